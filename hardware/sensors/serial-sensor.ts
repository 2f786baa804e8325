import { spawn } from 'node:child_process';
import * as z from 'zod';
import { failure } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';
import type { OpenSensor, Sensor } from '../../core/scenario/sensors.ts';
import { validate } from '../../core/validate.ts';
import { Channel } from '../process/channel.ts';
import { nodeProgram } from '../process/launch.ts';
import type { ArmSensor } from './arm-sensor.ts';
import type { SerialHost } from './serial-process.ts';

const names = z.array(z.string().min(1)).min(1).max(128).readonly();
const optionsSchema = z.strictObject({
  port: z.string().min(1),
  baud: z.int().positive().default(115_200),
  /** The values to take, as the device calls them. */
  names,
  /** All the numbers of a bare line, if it has more than those and the device prints no header. */
  columns: names.optional(),
  staleAfter: z.number().positive().optional(),
  lostAfter: z.number().positive().optional(),
  simulate: z.custom<NonNullable<ArmSensor['simulate']>>((value) => typeof value === 'function').optional(),
});

export type SerialSensorOptions = z.input<typeof optionsSchema>;

async function openPort({
  port,
  baud,
  names: wanted,
  columns,
}: z.output<typeof optionsSchema>): Promise<OpenSensor> {
  // In a session of its own, it is not ended by the Ctrl-C that stops a run.
  const child = spawn(nodeProgram(), [packageFile('dist', 'serial-process.js')], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    env: { ...process.env, NODE_OPTIONS: undefined },
  });
  const channel = new Channel((text) => child.connected && child.send(text, () => undefined));
  child.on('message', (text: string) => channel.receive(text));
  const ended = new Promise((resolve) => child.once('exit', resolve).on('error', resolve)).then(() =>
    channel.close(failure(port, 'is no longer read: its process has ended', 'Start the run again.').problem),
  );
  const close = async (): Promise<void> => {
    if (child.connected) child.disconnect();
    await ended;
  };
  const host = channel.remote<SerialHost>('host');
  await host.open(port, baud, wanted, columns ?? wanted).catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return { read: () => host.read(), close };
}

/** A device that prints a line of CSV or JSON for each measurement. */
export function serialSensor(given: SerialSensorOptions): Sensor & Pick<ArmSensor, 'simulate'> {
  const options = validate(optionsSchema, given, {
    place: (keys) => ['serialSensor', ...keys].join(': '),
    remedy: 'docs/sensors.md describes its options.',
  });
  const { port, baud, staleAfter, lostAfter, simulate } = options;
  return {
    ...{ names: options.names, staleAfter, lostAfter, simulate },
    remedy: `Check that the device on ${port} prints it at ${baud} baud, as CSV or JSON, and ends each line.`,
    open: () => openPort(options),
  };
}
