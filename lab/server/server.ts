import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import * as z from 'zod';
import { badInput, codeOf, messageOf } from '../../core/errors.ts';
import type { LabEvent } from '../api/protocol.ts';
import type { Lab } from '../lab.ts';
import { rendererPage } from '../pages.ts';
import { loadTokens, type Tokens } from './tokens.ts';

export interface LabServer {
  /** With the token. */
  url: string;
  close(): Promise<void>;
}

const LOOPBACK = '127.0.0.1';
const MAX_MESSAGE_BYTES = 2 * 2 ** 20;
/** A page that has stopped reading is dropped before its backlog can fill the memory; it will reconnect. */
const MAX_BACKLOG_BYTES = 64 * 2 ** 20;
const POLICY_VIOLATION = 1008;

const requestSchema = z.object({ id: z.int(), method: z.unknown(), args: z.unknown() });

/** Hosts a lab on loopback: its pages over HTTP, and its API over a WebSocket at /api. */
export async function serveLab(lab: Lab, port: number): Promise<LabServer> {
  const tokens = await loadTokens(lab.root);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });
  const server = createServer((request, response) => void sendPage(request, response));

  // What was opened while no page was there is shown to the first that comes.
  let unseen: LabEvent | undefined;
  const unsubscribe = lab.subscribe((event) => {
    if (event.type === 'opened' && sockets.clients.size === 0) unseen = event;
    for (const socket of sockets.clients) send(socket, JSON.stringify({ event }));
  });

  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    const refusal = refusalOf(request, tokens);
    if (refusal) {
      stream.end(`HTTP/1.1 ${refusal}\r\nConnection: close\r\n\r\n`);
      return;
    }
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', () => socket.terminate());
      socket.on('close', () => sockets.clients.size === 0 && lab.bench.abandon());
      socket.on('message', (data: Buffer) => void answer(lab, socket, data));
      send(socket, JSON.stringify({ reconnectToken: tokens.reconnect }));
      if (unseen) send(socket, JSON.stringify({ event: unseen }));
      unseen = undefined;
    });
  });

  await once(server.listen(port, LOOPBACK), 'listening').catch((error: unknown) => {
    unsubscribe();
    throw badInput(
      `port ${port}`,
      codeOf(error) === 'EADDRINUSE' ? 'is in use' : messageOf(error),
      'Choose another with --port; 0 picks a free one.',
    );
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${tokens.fresh}`,
    async close() {
      unsubscribe();
      for (const socket of sockets.clients) socket.terminate();
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

/** Another name for this address would be a DNS rebinding. Any port will do, since a tunnel may change it. */
function isLocalHost(host: string | undefined): host is string {
  return /^(127\.0\.0\.1|localhost)(:\d{1,5})?$/.test(host ?? '');
}

function refusalOf({ headers, url = '' }: IncomingMessage, tokens: Tokens): string | undefined {
  const [path, query] = url.split('?');
  if (!isLocalHost(headers.host) || headers.origin !== `http://${headers.host}`) return '403 Forbidden';
  if (!tokens.accepts(new URLSearchParams(query).get('token'))) return '401 Unauthorized';
  return path === '/api' ? undefined : '404 Not Found';
}

async function sendPage(
  { method, headers, url = '' }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (!isLocalHost(headers.host)) response.writeHead(403).end('Forbidden');
  else if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
  else {
    const page = await rendererPage(url.split('?')[0], `ws://${headers.host}`);
    response.writeHead(page.status, page.headers).end(page.body);
  }
}

async function answer(lab: Lab, socket: WebSocket, data: Buffer): Promise<void> {
  let request: z.output<typeof requestSchema>;
  try {
    request = requestSchema.parse(JSON.parse(data.toString()));
  } catch {
    socket.close(POLICY_VIOLATION, 'a request is JSON with id, method and args');
    return;
  }
  send(socket, `{"id":${request.id},"reply":${await lab.call(request.method, request.args)}}`);
}

function send(socket: WebSocket, text: string): void {
  if (socket.bufferedAmount > MAX_BACKLOG_BYTES) socket.terminate();
  else socket.send(text);
}
