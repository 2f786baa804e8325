import { packageFile } from '../../core/package-files.ts';
import { serveTasks, ThreadPool } from '../../core/threads/pool.ts';

type Methods<Self> = { [Name in keyof Self]: (request: never) => unknown };

interface Query {
  name: string;
  request: unknown;
}

/** A value that is already JSON text. */
export class Json<Value> {
  constructor(readonly text: string) {}

  parse(): Value {
    return JSON.parse(this.text) as Value;
  }
}

/** A service that keeps state on a thread of its own. That starts at the first question, and again if it is lost. */
export class ServiceClient<Service extends Methods<Service>> {
  private pool: ThreadPool<{ answer(query: Query): Promise<string> }> | undefined;
  private closed = false;

  /** `entry` is a file of dist/ that calls `serveAsJson`. */
  constructor(private readonly entry: string) {}

  async ask<Name extends keyof Service & string>(
    name: Name,
    request: Parameters<Service[Name]>[0],
  ): Promise<Json<Awaited<ReturnType<Service[Name]>>>> {
    if (this.closed) throw new Error('the lab is closing');
    if (!this.pool || this.pool.isBroken)
      this.pool = new ThreadPool(['reserved'], packageFile('dist', this.entry), null);
    return new Json(await this.pool.run('answer', { name, request }));
  }

  /** Ends the thread, whatever it is doing. */
  async rest(): Promise<void> {
    await this.pool?.close();
  }

  close(): Promise<void> {
    this.closed = true;
    return this.rest();
  }
}

/** Answers leave as JSON text, which the main thread passes on without the cost of copying objects. */
export function serveAsJson<Service extends Methods<Service>>(service: Service): Promise<void> {
  const answer = async ({ name, request }: Query): Promise<string> =>
    JSON.stringify(await service[name as keyof Service](request as never));
  return serveTasks(() => Promise.resolve({ answer }));
}
