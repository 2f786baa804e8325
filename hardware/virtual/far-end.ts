import type { Bytes } from '../protocols/bytes.ts';

/** What is on the other side of a virtual arm's serial port. Each list of bytes that it returns is one reply. */
export interface FarEnd {
  /** `baud` is undefined on a pty, which has no rate. */
  receive(bytes: Bytes, baud: number | undefined): Bytes[];
  /** What it says without being asked. */
  volunteer?(): Bytes[];
}
