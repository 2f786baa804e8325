import { expect, onTestFinished, test, vi } from 'vitest';
import { forControl, PacketLog } from './packet-log.ts';

test('a stall of this program is not taken for a link that is stuck', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const neverSends = { send: () => new Promise(() => undefined), listen: () => () => undefined };
  const link = forControl(neverSends, 'the port', new PacketLog());
  for (let i = 0; i < 6; i++) await link.send([i]);
  vi.advanceTimersByTime(400);
  await expect(link.send([6])).resolves.toBeUndefined();
  vi.advanceTimersByTime(35);
  await link.send([7]);
  vi.advanceTimersByTime(35);
  await expect(link.send([8])).rejects.toThrow('no buffer space');
});
