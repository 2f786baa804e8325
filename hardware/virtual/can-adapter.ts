import type { Bytes } from '../protocols/bytes.ts';
import type { CanFrame } from '../protocols/can.ts';
import { encodeSlcan, SlcanDecoder, slcanOpen } from '../protocols/slcan.ts';
import type { FarEnd } from './far-end.ts';

export interface CanDevice {
  receive(frame: CanFrame): CanFrame[];
  volunteer?(): CanFrame[];
}

/** An SLCAN adapter with virtual motors behind it. Like a CANable, it acknowledges nothing. */
export class CanAdapter implements FarEnd {
  private readonly decoder = new SlcanDecoder();
  private readonly rightRate: string;
  private unfinished = '';
  private rate = '';
  private isOpen = false;

  constructor(
    bitrate: number,
    private readonly present: () => readonly CanDevice[],
  ) {
    this.rightRate = slcanOpen(bitrate).split('\r')[1];
  }

  receive(bytes: Bytes): Bytes[] {
    const lines = (this.unfinished + Buffer.from(bytes).toString('latin1')).split('\r');
    this.unfinished = (lines.pop() ?? '').slice(0, 64);
    return lines.flatMap((line) => {
      if (/^S\d$/.test(line)) this.rate = line;
      if (line === 'O' || line === 'C') this.isOpen = line === 'O';
      return this.decoder
        .push(`${line}\r`)
        .flatMap((frame) => this.gather((device) => device.receive(frame)));
    });
  }

  volunteer(): Bytes[] {
    return this.gather((device) => device.volunteer?.() ?? []);
  }

  private gather(framesOf: (device: CanDevice) => CanFrame[]): Bytes[] {
    if (!this.isOpen || this.rate !== this.rightRate) return [];
    return this.present()
      .flatMap(framesOf)
      .map((frame) => [...Buffer.from(encodeSlcan(frame), 'latin1')]);
  }
}
