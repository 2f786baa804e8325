import { serveTasks } from '../../core/threads/pool.ts';
import { Reader } from './reader.ts';
import type { Query } from './reader-client.ts';

const reader = new Reader();

// Answers leave as JSON text, which the main thread passes on without the cost of copying objects.
await serveTasks(() =>
  Promise.resolve({
    answer: async ({ name, request }: Query) => JSON.stringify(await reader[name](request as never)),
  }),
);
