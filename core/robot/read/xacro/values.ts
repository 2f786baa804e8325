// The values of xacro's Python expressions. None is a JavaScript object with a prototype to reach into.

export type Value = number | string | boolean | null | Value[] | Dictionary | Builtin;
export type Dictionary = Map<Value, Value>;
export type Builtin = (...args: Value[]) => Value;

/** No text or list that an expression makes may be longer. */
const MAX_LENGTH = 100_000;

export function limited<Sized extends { length: number }>(value: Sized): Sized {
  if (value.length > MAX_LENGTH)
    throw new Error(`it makes a value longer than ${MAX_LENGTH.toLocaleString('en')}`);
  return value;
}

export function isTrue(value: Value): boolean {
  if (value instanceof Map) return value.size > 0;
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

export function toText(value: Value, depth = 0): string {
  if (depth > 20) throw new Error('it nests lists too deeply');
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (value === null) return 'None';
  if (typeof value === 'string') return depth > 0 ? `'${value}'` : value;
  if (typeof value !== 'object') return typeof value === 'number' ? String(value) : '<function>';
  let text = '';
  for (const item of value)
    text = limited(
      `${text}${text && ', '}${value instanceof Map ? (item as Value[]).map((part) => toText(part, depth + 1)).join(': ') : toText(item, depth + 1)}`,
    );
  return value instanceof Map ? `{${text}}` : `[${text}]`;
}

export function toNumber(value: Value): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  throw new Error(`${toText(value, 1).slice(0, 60)} is not a number`);
}

export function toList(value: Value): Value[] {
  if (typeof value === 'string') return Array.from(value);
  if (value instanceof Map) return [...value.keys()];
  if (Array.isArray(value)) return value;
  throw new Error(`${toText(value)} is not a list`);
}

export function areEqual(a: Value, b: Value): boolean {
  if (typeof a === 'object' && typeof b === 'object') return toText(a) === toText(b);
  // In Python, True == 1.
  return (typeof a === 'boolean' ? Number(a) : a) === (typeof b === 'boolean' ? Number(b) : b);
}

/** What xacro makes of the text of a property or a parameter: a number or a truth value if it reads as one. */
export function literal(value: Value): Value {
  if (typeof value !== 'string') return value;
  if (/^'[^]*'$/.test(value)) return value.slice(1, -1);
  if (/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(value)) return Number(value);
  return /^(true|True|false|False)$/.test(value) ? value.toLowerCase() === 'true' : value;
}
