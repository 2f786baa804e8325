import { readFileSync, statSync } from 'node:fs';
import { codeOf, failure, messageOf, type DroplabError } from '../../core/errors.ts';
import type { CanFrame } from '../protocols/can.ts';
import { Listeners, notLeaving, type Link } from './link.ts';

interface RawMessage {
  id: number;
  data: Buffer;
  ext?: boolean;
  rtr?: boolean;
  err?: boolean;
}

/** The part of the `socketcan` package that is used. */
export interface SocketCanModule {
  createRawChannelWithOptions(
    name: string,
    options: { non_block_send: boolean },
  ): {
    addListener(event: 'onMessage' | 'onStopped', listener: (message: RawMessage) => void): void;
    start(): void;
    stop(): void;
    /** Typed void by the package, but −1 on failure. */
    send(message: RawMessage): unknown;
  };
}

const PACKAGE = 'socketcan';

/** ARPHRD_CAN, from Linux's if_arp.h. */
const CAN_TYPE = '280';

/** Whether Linux lists a CAN interface of that name. */
export function isListedAsCan(name: string, interfaces = '/sys/class/net'): boolean {
  try {
    return !/[/\\]/.test(name) && readFileSync(`${interfaces}/${name}/type`, 'utf8').trim() === CAN_TYPE;
  } catch {
    return false;
  }
}

/** Of an arm on CAN. An interface may have any name of up to 15 characters, so this rules out what names a serial port. */
export function isCanInterface(port: string): boolean {
  if (isListedAsCan(port)) return true;
  if (!/^[^\s/\\:]{1,15}$/.test(port) || /^(COM\d+$|tty)/i.test(port)) return false;
  return !statSync(port, { throwIfNoEntry: false })?.isCharacterDevice();
}

/** The package is optional, exists only on Linux, and is not compiled by `npm start` or for the desktop app. */
export function explainLoadError(name: string, error: unknown): DroplabError {
  const isMissing = codeOf(error) === 'ERR_MODULE_NOT_FOUND';
  const commands = isMissing
    ? '`npm install --include=optional` and `npm rebuild socketcan`'
    : '`npm rebuild socketcan`';
  return failure(
    name,
    `is taken for a SocketCAN interface, and the socketcan package is not ${isMissing ? 'installed' : 'compiled for this Node'}`,
    `On Linux, with Node 22.22 or later, Python and a C++ compiler, run ${commands} in Droplab's folder. The packaged app cannot use it. Or give the serial port of an SLCAN adapter.`,
  );
}

async function loadPackage(name: string): Promise<SocketCanModule> {
  try {
    const loaded = (await import(/* @vite-ignore */ PACKAGE)) as SocketCanModule & {
      default?: SocketCanModule;
    };
    return loaded.default ?? loaded;
  } catch (error) {
    throw explainLoadError(name, error);
  }
}

export async function openSocketCan(
  name: string,
  bitrate: number,
  module?: SocketCanModule,
): Promise<Link<CanFrame>> {
  const socketcan = module ?? (await loadPackage(name));
  const bringUp = `Bring it up with \`sudo ip link set ${name} up type can bitrate ${bitrate}\`.`;
  const listeners = new Listeners<CanFrame>();
  let lost: DroplabError | undefined;
  try {
    const channel = socketcan.createRawChannelWithOptions(name, { non_block_send: true });
    channel.addListener('onMessage', ({ id, data, ext, rtr, err }) => {
      if (!err && !rtr) listeners.emit({ id, data: [...data], extended: ext ?? false });
    });
    channel.addListener('onStopped', () =>
      listeners.lose((lost ??= failure(name, 'has gone down', bringUp))),
    );
    channel.start();
    return {
      send({ id, data, extended = false, remoteLength }) {
        const message = {
          id,
          ext: extended,
          rtr: remoteLength !== undefined,
          data: Buffer.from(remoteLength ? Array<number>(remoteLength).fill(0) : data),
        };
        const error = lost ?? (channel.send(message) === -1 ? notLeaving(name) : undefined);
        return error ? Promise.reject(error) : Promise.resolve();
      },
      listen: listeners.add,
      close() {
        if (!lost) channel.stop();
        return Promise.resolve();
      },
    };
  } catch (error) {
    throw failure(name, `cannot be opened: ${messageOf(error)}`, bringUp);
  }
}
