import { once } from 'node:events';
import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { scratchFolder } from '../../testing/scratch.ts';
import { Lab } from '../lab.ts';
import { Workspace } from '../workspace.ts';
import { serveLab } from './server.ts';

async function serve(root) {
  const lab = await Lab.open(new Workspace(root ?? (await scratchFolder())));
  const server = await serveLab(lab, 0);
  onTestFinished(() => Promise.all([server.close(), lab.close()]));
  const url = new URL(server.url);
  return { lab, url, token: url.searchParams.get('token') };
}

/** The status of the handshake, with the socket and its first message if it was let in. */
function shake(url, token, headers = { origin: url.origin }) {
  const socket = new WebSocket(`ws://${url.host}/api${token === undefined ? '' : `?token=${token}`}`, {
    headers,
  });
  return new Promise((resolve) => {
    socket.once('message', (data) => resolve({ status: 101, socket, hello: JSON.parse(data) }));
    socket.once('unexpected-response', (_request, response) => resolve({ status: response.statusCode }));
  });
}

async function get(url, path, headers = {}) {
  const [response] = await once(
    request({ host: url.hostname, port: url.port, path, headers }).end(),
    'response',
  );
  return response.resume();
}

test('the handshake demands the token, and a matching Origin and Host', async () => {
  const { url, token } = await serve();
  expect(url.hostname).toBe('127.0.0.1');
  const statusOf = async (...args) => (await shake(url, ...args)).status;
  expect(await statusOf(token)).toBe(101);
  for (const wrong of [undefined, '', token.slice(1), `${token}x`]) expect(await statusOf(wrong)).toBe(401);
  const rebound = `lab.example:${url.port}`;
  for (const headers of [
    {},
    { origin: 'null' },
    { origin: 'https://lab.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: `http://${rebound}`, host: rebound },
  ]) {
    expect(await statusOf(token, headers)).toBe(403);
  }
});

test('each start has a new token, and a page that was let in may come back to the same workspace only', async () => {
  const first = await serve();
  const { reconnectToken } = (await shake(first.url, first.token)).hello;
  const [again, other] = [await serve(first.lab.root), await serve()];
  expect((await shake(again.url, first.token)).status).toBe(401);
  expect((await shake(again.url, reconnectToken)).status).toBe(101);
  expect((await shake(other.url, reconnectToken)).status).toBe(401);
});

test('a bad request gets its problem, and a message that is no request ends only its own socket', async () => {
  const { url, token } = await serve();
  const [{ socket }, { socket: rude }] = [await shake(url, token), await shake(url, token)];
  rude.send('{not json');
  expect((await once(rude, 'close'))[0]).toBe(1008);
  socket.send(JSON.stringify({ id: 5, method: 'getRun', args: { folder: 1 } }));
  expect(JSON.parse((await once(socket, 'message'))[0])).toMatchObject({
    id: 5,
    reply: { problem: { kind: 'input', place: 'getRun: folder' } },
  });
});

test('only the built pages are served, under a strict policy', async () => {
  const { url } = await serve();
  const { statusCode, headers } = await get(url, '/');
  expect(statusCode).toBe(200);
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  for (const path of [
    '/../cli.js',
    '/assets/../../cli.js',
    '/..%2fcli.js',
    '/assets/..\\..\\cli.js',
    '//cli.js',
  ])
    expect((await get(url, path)).statusCode, path).toBe(404);
  expect((await get(url, '/', { host: 'lab.example' })).statusCode).toBe(403);
});

test('a port in use is explained', async () => {
  const { lab, url } = await serve();
  await expect(serveLab(lab, Number(url.port))).rejects.toThrow('is in use\nChoose another with --port');
});
