/** Runs tasks one after another, in the order given. One that fails does not hold up the rest. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.catch(() => undefined);
    return result;
  }
}

/** Files open at once, well under the usual limit of a process. */
const BATCH = 32;

/** Like Promise.all over a map, a few at a time. */
export async function inBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let first = 0; first < items.length; first += BATCH)
    results.push(...(await Promise.all(items.slice(first, first + BATCH).map(work))));
  return results;
}
