import type * as z from 'zod';
import { badInput } from './errors.ts';
import { shown } from './text.ts';

export interface Complaints {
  /** Names the place of a fault from the path of keys that leads to it. */
  place(path: string[]): string;
  remedy: string | ((path: string[]) => string);
}

/** Parses a value, or throws the first fault as bad input. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  complaints: Complaints,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  // A misspelt key also makes the right one missing, and the misspelling is the better clue.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...issue.path.map(String), ...(issue.code === 'unrecognized_keys' ? [issue.keys[0]] : [])];
  const { remedy } = complaints;
  throw badInput(complaints.place(path), issue.message, typeof remedy === 'string' ? remedy : remedy(path));
}

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  number: 'a finite number',
  boolean: 'true or false',
  string: 'text',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const found = `, not ${shown(issue.input)}`;
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}${found}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}${found}`;
    case 'too_small':
      return `must ${bound(issue.origin, issue.inclusive === false ? 'more than' : 'at least', issue.minimum)}${found}`;
    case 'too_big':
      return `must ${bound(issue.origin, issue.inclusive === false ? 'less than' : 'at most', issue.maximum)}${found}`;
    case 'unrecognized_keys': {
      const known = Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {});
      return `is not a known key (those are ${known.join(', ')})`;
    }
    default:
      return undefined;
  }
}

function bound(origin: string, relation: string, limit: number | bigint): string {
  const amount = `${relation} ${limit.toLocaleString('en')}`;
  if (origin === 'array') return `have ${amount} entries`;
  return origin === 'string' ? `have ${amount} characters` : `be ${amount}`;
}
