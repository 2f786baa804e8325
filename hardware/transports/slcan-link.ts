import type { CanFrame } from '../protocols/can.ts';
import { encodeSlcan, SLCAN_CLOSE, SlcanDecoder, slcanOpen } from '../protocols/slcan.ts';
import type { ByteLink, Link } from './link.ts';

/** CAN through an SLCAN adapter. Some acknowledge nothing, so only a motor's reply shows that it works. */
export async function openSlcan(serial: ByteLink, bitrate: number): Promise<Link<CanFrame>> {
  const write = (text: string): Promise<void> => serial.send([...Buffer.from(text, 'latin1')]);
  // The first line end finishes whatever the adapter was sent before.
  await write(`\r${slcanOpen(bitrate)}`);
  return {
    send: async (frame) => write(encodeSlcan(frame)),
    listen(onFrame, onLost) {
      const decoder = new SlcanDecoder();
      return serial.listen(
        (bytes) => decoder.push(Buffer.from(bytes).toString('latin1')).forEach(onFrame),
        onLost,
      );
    },
    /** The serial port stays open. */
    close: () => write(SLCAN_CLOSE),
  };
}
