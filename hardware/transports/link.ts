import type { DroplabError } from '../../core/errors.ts';
import type { Bytes } from '../protocols/bytes.ts';

/** Carries messages to and from motors: bytes over a serial port, or frames over CAN. */
export interface Link<Message> {
  /** Rejects once the link is lost. */
  send(message: Message): Promise<void>;
  /** Returns the function that stops listening. */
  listen(onMessage: (message: Message) => void, onLost: (error: DroplabError) => void): () => void;
  close(): Promise<void>;
}

export interface ByteLink extends Link<Bytes> {
  readonly baud: number;
  setBaud(baud: number): Promise<void>;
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
