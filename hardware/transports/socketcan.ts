import { failure, messageOf, type DroplabError } from '../../core/errors.ts';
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

export function isCanInterface(port: string): boolean {
  return /^(v|sl)?can\d+$/.test(port);
}

/** It is optional: it exists only on Linux, and is compiled when it is installed. */
async function loadPackage(name: string): Promise<SocketCanModule> {
  try {
    const loaded = (await import(/* @vite-ignore */ PACKAGE)) as SocketCanModule & {
      default?: SocketCanModule;
    };
    return loaded.default ?? loaded;
  } catch {
    throw failure(
      name,
      'needs the socketcan package, which is not installed',
      'Install Droplab again on Linux with Node 22 or later and a C++ compiler, or use an SLCAN adapter.',
    );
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
