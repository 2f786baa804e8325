import { DroplabError, isDroplabError, messageOf, type Problem } from '../../core/errors.ts';
import { decode, encode } from './encoding.ts';

/** An object of the other process. Its methods take and return plain data, and may take callbacks. */
export type Remote<Served> = {
  [Name in keyof Served]: Served[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

type Methods = Record<string, (...args: unknown[]) => unknown>;

interface Call {
  id: number;
  target: string;
  method: string;
  args: unknown[];
  /** Which arguments are functions. The caller serves them until the call is over. */
  callbacks: number[];
}

type Thrown = { problem: Problem } | { name: string; message: string };
type Reply = { id: number } & ({ value: unknown } | { thrown: Thrown });

export interface ChannelHooks {
  /** Called before a call is answered. What it sends arrives first. */
  beforeReply?: () => void;
  /** Called when a call has been made or answered. */
  onPendingChange?: () => void;
}

const ERROR_CLASSES = [TypeError, RangeError, SyntaxError];

function thrownOf(error: unknown): Thrown {
  if (isDroplabError(error)) return { problem: error.problem };
  return { name: error instanceof Error ? error.name : 'Error', message: messageOf(error) };
}

function errorOf(thrown: Thrown): Error {
  if ('problem' in thrown) return new DroplabError(thrown.problem);
  const ErrorClass = ERROR_CLASSES.find(({ name }) => name === thrown.name) ?? Error;
  return new ErrorClass(thrown.message);
}

function callbacksOf(id: number): string {
  return `callbacks of call ${id}`;
}

/** Lets a promise fail unheard. Whoever awaits it is still told. */
export function unawaited<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => undefined);
  return promise;
}

/** One end of a link between two processes, each of which serves objects by name. Calls begin in the order sent. */
export class Channel {
  /** The ids of the latest call made from here, and of the latest begun here. Ids count up from 1. */
  lastSent = 0;
  lastReceived = 0;
  private readonly served = new Map<string, object>();
  private readonly pending = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private closedBy: Problem | undefined;

  constructor(
    private readonly send: (text: string) => void,
    private readonly hooks: ChannelHooks = {},
  ) {}

  get hasPendingCalls(): boolean {
    return this.pending.size > 0;
  }

  /** Returns the function that stops serving it. */
  serve(name: string, object: object): () => void {
    this.served.set(name, object);
    return () => void this.served.delete(name);
  }

  remote<Served>(name: string): Remote<Served> {
    return new Proxy({} as Remote<Served>, {
      // Without a `then`, it can be the result of a promise.
      get: (_, method) =>
        typeof method === 'string' && method !== 'then'
          ? (...args: unknown[]) => this.call(name, method, args)
          : undefined,
    });
  }

  receive(text: string): void {
    const message = decode(text) as Call | Reply;
    if ('method' in message) {
      void this.answer(message);
      return;
    }
    const caller = this.pending.get(message.id);
    this.pending.delete(message.id);
    this.served.delete(callbacksOf(message.id));
    if ('thrown' in message) caller?.reject(errorOf(message.thrown));
    else caller?.resolve(message.value);
    this.hooks.onPendingChange?.();
  }

  /** The calls under way, and all later ones, fail with that problem. */
  close(problem: Problem): void {
    this.closedBy ??= problem;
    for (const caller of this.pending.values()) caller.reject(new DroplabError(this.closedBy));
    this.pending.clear();
    this.served.clear();
  }

  private call(target: string, method: string, args: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.closedBy) throw new DroplabError(this.closedBy);
      const id = this.lastSent + 1;
      const callbacks = args.flatMap((arg, i) => (typeof arg === 'function' ? i : []));
      const text = encode({ id, target, method, args, callbacks } satisfies Call);
      this.lastSent = id;
      if (callbacks.length > 0) this.served.set(callbacksOf(id), args);
      this.pending.set(id, { resolve, reject });
      this.send(text);
      this.hooks.onPendingChange?.();
    });
  }

  private async answer({ id, target, method, args, callbacks }: Call): Promise<void> {
    this.lastReceived = id;
    // A report of progress is not awaited, and must not end this process if its listener has gone.
    for (const i of callbacks)
      args[i] = (...values: unknown[]) => unawaited(this.call(callbacksOf(id), String(i), values));
    let reply: string;
    try {
      const object = this.served.get(target) as Methods | undefined;
      if (!object) throw new Error(`${method} was called on ${target}, which is closed`);
      reply = encode({ id, value: await object[method](...args) } satisfies Reply);
    } catch (error) {
      reply = encode({ id, thrown: thrownOf(error) } satisfies Reply);
    }
    if (this.closedBy) return;
    this.hooks.beforeReply?.();
    this.send(reply);
  }
}
