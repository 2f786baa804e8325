import type { CanFrame } from '../protocols/can.ts';
import { encodeSlcan, SLCAN_CLOSE, SlcanDecoder, slcanOpen } from '../protocols/slcan.ts';
import { Listeners, type ByteLink, type Link } from './link.ts';

/** A USB adapter ignores its serial rate; one behind a UART usually has this. */
export const SLCAN_BAUD = 115_200;

/** CAN through an SLCAN adapter. Some acknowledge nothing, so only a motor's reply shows that it works. */
export async function openSlcan(serial: ByteLink, bitrate: number): Promise<Link<CanFrame>> {
  const write = (text: string): Promise<void> => serial.send([...Buffer.from(text, 'latin1')]);
  // The first line finishes whatever the adapter was sent before. It is no command, but must not be empty:
  // a CANable 2 would parse its buffer again, and send the last frame once more.
  await write(`?\r${slcanOpen(bitrate)}`);
  const [decoder, listeners] = [new SlcanDecoder(), new Listeners<CanFrame>()];
  const stop = serial.listen(
    (bytes) => decoder.push(Buffer.from(bytes).toString('latin1')).forEach(listeners.emit),
    listeners.lose,
  );
  return {
    send: async (frame) => write(encodeSlcan(frame)),
    listen: listeners.add,
    /** The serial port stays open. */
    close() {
      stop();
      return write(SLCAN_CLOSE);
    },
  };
}
