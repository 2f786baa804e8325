import type { Bytes } from './bytes.ts';

export interface CanFrame {
  id: number;
  data: Bytes;
  /** Whether the id has 29 bits, not 11. */
  extended?: boolean;
  /** Set for a remote frame, which has no data: the number of bytes that it asks for. */
  remoteLength?: number;
  /** CAN FD with a rate switch. Up to 8 bytes, like the others. */
  fast?: boolean;
}
