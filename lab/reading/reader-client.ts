import { packageFile } from '../../core/package-files.ts';
import { ThreadPool } from '../../core/threads/pool.ts';
import type { Reader } from './reader.ts';

export interface Query {
  name: keyof Reader;
  request: unknown;
}

/** A value that is already JSON text. */
export class Json<Value> {
  constructor(readonly text: string) {}

  parse(): Value {
    return JSON.parse(this.text) as Value;
  }
}

/** A Reader on its own thread, which starts at the first question, and again if it is lost. */
export class ReaderClient {
  private pool: ThreadPool<{ answer(query: Query): Promise<string> }> | undefined;
  private closed = false;

  async ask<Name extends keyof Reader>(
    name: Name,
    request: Parameters<Reader[Name]>[0],
  ): Promise<Json<Awaited<ReturnType<Reader[Name]>>>> {
    if (this.closed) throw new Error('the lab is closing');
    if (!this.pool || this.pool.isBroken)
      this.pool = new ThreadPool(1, packageFile('dist', 'reader-thread.js'), null);
    return new Json(await this.pool.run('answer', { name, request }));
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.pool?.close();
  }
}
