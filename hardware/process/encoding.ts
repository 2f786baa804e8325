// Messages between processes are JSON, with a tag for each value that JSON lacks. Node's structured serialisation would
// not do: Electron and the Node that it starts have different V8s, and an older one refuses a newer one's format.

const TAG = '$value';

type Tagged = Partial<Record<typeof TAG, string | number[]>> | null;

function tag(_key: string, value: unknown): unknown {
  if (value === undefined) return { [TAG]: 'undefined' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { [TAG]: String(value) };
  if (value instanceof Float64Array) return { [TAG]: [...value] };
  return value;
}

/** Not a reviver, since that would drop the keys whose value is undefined. */
function untag(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(untag);
  const tagged = (value as Tagged)?.[TAG];
  if (Array.isArray(tagged)) return Float64Array.from(tagged.map(untag) as number[]);
  if (typeof tagged === 'string') return tagged === 'undefined' ? undefined : Number(tagged);
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, untag(each)]));
}

/** Plain data, which may hold undefined, NaN, infinities and Float64Arrays. An instance loses its class. */
export function encode(value: unknown): string {
  return JSON.stringify(value, tag);
}

export function decode(text: string): unknown {
  return untag(JSON.parse(text));
}
