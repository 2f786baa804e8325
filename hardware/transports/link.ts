import { failure, type DroplabError } from '../../core/errors.ts';
import type { Bytes } from '../protocols/bytes.ts';

/** Carries messages to and from motors: bytes over a serial port, or frames over CAN. */
export interface Link<Message> {
  /** Rejects once the link is lost. */
  send(message: Message): Promise<void>;
  /** Returns the function that stops listening. */
  listen(onMessage: (message: Message) => void, onLost: (error: DroplabError) => void): () => void;
  close(): Promise<void>;
}

export interface ServoLink extends Link<Bytes> {
  readonly baud: number;
}

export interface ByteLink extends ServoLink {
  setBaud(baud: number): Promise<void>;
}

/** Those who listen to a link. */
export class Listeners<Message> {
  private readonly all = new Set<Parameters<Link<Message>['listen']>>();

  readonly add: Link<Message>['listen'] = (...pair) => {
    this.all.add(pair);
    return () => void this.all.delete(pair);
  };

  readonly emit = (message: Message): void => {
    for (const [onMessage] of this.all) onMessage(message);
  };

  readonly lose = (error: DroplabError): void => {
    for (const [, onLost] of this.all) onLost(error);
  };
}

export function notLeaving(place: string): DroplabError {
  return failure(
    place,
    'has no buffer space: what is sent does not leave',
    "Check the motors' power and wiring and, on CAN, the termination and the bit rate.",
  );
}

/** Sends, if there is a request, then passes on what arrives until `isDone` says so or the time is up. */
export function converse<Message>(
  link: Link<Message>,
  request: Message | undefined,
  milliseconds: number,
  isDone: (message: Message) => boolean,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const end = (error?: Error): void => {
      clearTimeout(timer);
      stop();
      if (error) reject(error);
      else resolve();
    };
    // Timers run before input is polled, so after a stall of ours a reply may be waiting: it gets one more turn.
    const timer = setTimeout(() => setImmediate(end), milliseconds);
    const stop = link.listen((message) => {
      if (isDone(message)) end();
    }, end);
    if (request !== undefined) link.send(request).catch(end);
  });
}
