import fc from 'fast-check';
import { expect, test } from 'vitest';
import { badInput, DroplabError, STOPPED } from '../../core/errors.ts';
import { Channel } from './channel.ts';
import { decode, encode } from './encoding.ts';

function joined(served) {
  const near = new Channel((text) => setImmediate(() => far.receive(text)));
  const far = new Channel((text) => setImmediate(() => near.receive(text)));
  far.serve('it', served);
  return { near, remote: near.remote('it') };
}

test('plain data crosses unchanged, with what JSON lacks', () => {
  const number = fc.double().filter((value) => !Object.is(value, -0));
  const floats = fc.array(number).map((values) => Float64Array.from(values));
  const leaf = fc.oneof(
    number,
    floats,
    fc.string(),
    fc.boolean(),
    fc.constantFrom(undefined, null, NaN, -Infinity),
  );
  const data = fc.anything({ values: [leaf], maxDepth: 3 });
  fc.assert(
    fc.property(data, (value) => void expect(decode(encode(value))).toEqual(value)),
    { seed: 1 },
  );
  expect(decode(encode({ key: undefined, list: [undefined] }))).toStrictEqual({
    key: undefined,
    list: [undefined],
  });
});

test('a call reports progress before its result, and can wait for an answer', async () => {
  const { remote } = joined({
    async count(to, onProgress, ask) {
      for (let i = 1; i <= to; i++) onProgress(i);
      return `${await ask('name?')} ${to}`;
    },
  });
  const heard = [];
  const result = await remote.count(
    3,
    (i) => void heard.push(i),
    async (question) => question.length,
  );
  expect([heard, result]).toEqual([[1, 2, 3], '5 3']);
});

test('an error keeps its class and its problem', async () => {
  const refusal = badInput('here', 'is wrong', 'Mend it.');
  const { remote } = joined({ refuse: () => Promise.reject(refusal), slip: (value) => value.length });
  const error = await remote.refuse().catch((thrown) => thrown);
  expect([error instanceof DroplabError, error.problem]).toEqual([true, refusal.problem]);
  await expect(remote.slip(undefined)).rejects.toBeInstanceOf(TypeError);
});

test('closing fails the calls under way, and all later ones', async () => {
  const { near, remote } = joined({ never: () => new Promise(() => {}) });
  const waiting = remote.never();
  near.close(STOPPED);
  await expect(waiting).rejects.toThrow(STOPPED.cause);
  await expect(remote.never()).rejects.toThrow(STOPPED.cause);
});
