import type { Problem } from '../../errors.ts';
import { foldName, listed } from '../../text.ts';

const SPELLINGS = new Map([['centre', 'center']]);

/** A map with its keys spelt as the known ones are. Any other key is left out, and `warn` is told. */
export function foldKeys(
  value: unknown,
  known: readonly string[],
  warn?: (key: string, problem: Problem) => void,
): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value as Record<string, unknown>).flatMap(([key, item]) => {
    const wanted = SPELLINGS.get(foldName(key)) ?? foldName(key);
    const name = known.includes(key) ? key : known.find((each) => foldName(each) === wanted);
    if (name === undefined)
      warn?.(key, {
        kind: 'input',
        cause: 'is not a known key, and is ignored',
        remedy: `The keys here are: ${listed(known)}.`,
      });
    return name === undefined ? [] : [[name, item] as const];
  });
  return Object.fromEntries(entries);
}
