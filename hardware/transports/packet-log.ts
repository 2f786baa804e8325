import type { Bytes } from '../protocols/bytes.ts';
import type { CanFrame } from '../protocols/can.ts';
import { notLeaving, type Link } from './link.ts';

export interface LoggedPacket {
  /** Since the arm was connected. */
  seconds: number;
  direction: 'out' | 'in';
  /** Hexadecimal bytes, after the id of a CAN frame. */
  text: string;
}

const KEPT = 200;
/** With this many messages waiting through this many looks, the link is stuck. A stall of this program is only one look. */
const BACKLOG = { messages: 4, looks: 5, lookMilliseconds: 20 };

function hex(values: Bytes): string {
  return values.map((value) => value.toString(16).padStart(2, '0').toUpperCase()).join(' ');
}

/** The latest traffic of a link. */
export class PacketLog {
  private readonly began = performance.now();
  private readonly listeners = new Set<PacketLog['add']>();
  private readonly entries: {
    time: number;
    direction: LoggedPacket['direction'];
    message: Bytes | CanFrame;
  }[] = [];

  add(direction: LoggedPacket['direction'], message: Bytes | CanFrame): void {
    if (this.entries.push({ time: performance.now(), direction, message }) > KEPT) this.entries.shift();
    for (const listener of this.listeners) listener(direction, message);
  }

  /** Returns the function that stops it. */
  listen(listener: PacketLog['add']): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  list(): LoggedPacket[] {
    return this.entries.map(({ time, direction, message }) => ({
      seconds: (time - this.began) / 1000,
      direction,
      text:
        'id' in message
          ? `${hex([message.id])}: ${message.remoteLength ? 'remote' : hex(message.data)}`
          : hex(message),
    }));
  }
}

/**
 * A link for a control loop. Its traffic is logged, and sending never waits: a failure is told by the next send,
 * and when the link is stuck, commands are dropped, since they would arrive stale.
 */
export function forControl<Message extends Bytes | CanFrame>(
  link: Link<Message>,
  place: string,
  log: PacketLog,
): Link<Message> {
  let waiting = 0;
  let idleLooks = 0;
  let looking: NodeJS.Timeout | undefined;
  let failure: Error | undefined;
  link.listen(
    (message) => log.add('in', message),
    () => undefined,
  );
  return {
    send(message) {
      const isStuck = waiting >= BACKLOG.messages && idleLooks >= BACKLOG.looks;
      const error = failure ?? (isStuck ? notLeaving(place) : undefined);
      failure = undefined;
      if (error) return Promise.reject(error);
      if (waiting++ === 0) looking = setInterval(() => idleLooks++, BACKLOG.lookMilliseconds).unref();
      log.add('out', message);
      void link
        .send(message)
        .catch((reason: unknown) => (failure = reason as Error))
        .then(() => {
          idleLooks = 0;
          if (--waiting === 0) clearInterval(looking);
        });
      return Promise.resolve();
    },
    listen: (onMessage, onLost) => link.listen(onMessage, onLost),
    close() {
      clearInterval(looking);
      return link.close();
    },
  };
}
