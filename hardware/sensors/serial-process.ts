// The process that reads a sensor's serial port. Scenarios run on worker threads, where a serial port cannot be read.
import { DroplabError } from '../../core/errors.ts';
import type { SensorReading } from '../../core/scenario/sensors.ts';
import { Channel } from '../process/channel.ts';
import { openSerial } from '../transports/serial.ts';
import { LineReader } from './lines.ts';

export class SerialHost {
  private reader: LineReader | undefined;
  private lost: DroplabError | undefined;

  async open(
    port: string,
    baud: number,
    names: readonly string[],
    columns: readonly string[],
  ): Promise<void> {
    const reader = (this.reader = new LineReader(names, columns));
    const decoder = new TextDecoder();
    (await openSerial(port, baud)).listen(
      (bytes) => reader.push(decoder.decode(Uint8Array.from(bytes), { stream: true }), Date.now()),
      (error) => (this.lost = error),
    );
  }

  read(): SensorReading {
    if (this.lost) throw new DroplabError(this.lost.problem);
    return Object.fromEntries(this.reader?.latest ?? []);
  }
}

process.title = 'droplab-sensor';
const channel = new Channel((text) => process.send?.(text, () => undefined));
channel.serve('host', new SerialHost());
process.on('message', (text: string) => channel.receive(text));
process.on('disconnect', () => process.exit(0));
if (!process.connected) process.exit(0);
