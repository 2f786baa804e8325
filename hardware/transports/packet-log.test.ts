import { expect, test, vi } from 'vitest';
import { PacketLog, forControl } from './packet-log.ts';

test('a stall of this program is not taken for a link that is stuck', async () => {
  const neverSends = {
    send: () => new Promise(() => undefined),
    listen: () => () => undefined,
    close: () => undefined,
  };
  const link = forControl(neverSends, 'the port', new PacketLog());
  const burst = [1, 2, 3, 4, 5, 6, 7, 8].map((byte) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
    return link.send([byte]);
  });
  await expect(Promise.all(burst)).resolves.toHaveLength(8);
  await vi.waitFor(() => expect(link.send([9])).rejects.toThrow('no buffer space'), { timeout: 60_000 });
  await link.close();
});
