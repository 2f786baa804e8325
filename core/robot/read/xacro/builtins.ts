import { range } from '../../../math/vectors.ts';
import { isTrue, limited, literal, toList, toNumber, toText, type Builtin, type Value } from './values.ts';

const numeric =
  (compute: (...args: number[]) => number): Builtin =>
  (...args) =>
    compute(...args.map(toNumber));
const spread =
  (compute: (...args: number[]) => number): Builtin =>
  (...args) =>
    (args.length === 1 ? toList(args[0]) : args).map(toNumber).reduce((a, b) => compute(a, b));

const MATH = new Map<string, Value>([
  ...(
    [
      'sin',
      'cos',
      'tan',
      'asin',
      'acos',
      'atan',
      'atan2',
      'sinh',
      'cosh',
      'tanh',
      'sqrt',
      'exp',
      'log10',
      'floor',
      'ceil',
      'trunc',
      'hypot',
      'pow',
    ] as const
  ).map((name): [string, Value] => [name, numeric(Math[name].bind(Math))]),
  ['pi', Math.PI],
  ['tau', 2 * Math.PI],
  ['e', Math.E],
  ['inf', Infinity],
  ['fabs', numeric(Math.abs)],
  ['log', numeric((x, base = Math.E) => Math.log(x) / Math.log(base))],
  ['fmod', numeric((x, y) => x % y)],
  ['copysign', numeric((x, sign) => (sign < 0 ? -1 : 1) * Math.abs(x))],
  ['radians', numeric((degrees) => (degrees * Math.PI) / 180)],
  ['degrees', numeric((radians) => (radians * 180) / Math.PI)],
]);

const PYTHON = new Map<string, Value>([
  ['True', true],
  ['False', false],
  ['None', null],
  ['abs', numeric(Math.abs)],
  ['min', spread(Math.min)],
  ['max', spread(Math.max)],
  ['round', numeric((x, digits = 0) => Math.round(x * 10 ** digits) / 10 ** digits)],
  ['float', (value) => toNumber(literal(value))],
  ['int', (value) => Math.trunc(toNumber(literal(value)))],
  ['str', (value) => toText(value)],
  ['bool', isTrue],
  ['len', (value) => toList(value).length],
  ['list', (value = []) => toList(value)],
  ['sum', (value) => toList(value).reduce((total: number, item) => total + toNumber(item), 0)],
  [
    'dict',
    (pairs = new Map<Value, Value>()) =>
      pairs instanceof Map ? pairs : new Map(toList(pairs).map((pair) => [toList(pair)[0], toList(pair)[1]])),
  ],
  [
    'range',
    (...args) => {
      const [start, stop] = (args.length === 1 ? [0, ...args] : args).map(toNumber);
      return range(limited({ length: stop - start }).length).map((i) => start + i);
    },
  ],
]);

/** The names that every expression knows. */
export const BUILTINS = new Map<string, Value>([...MATH, ...PYTHON, ['math', MATH], ['python', PYTHON]]);

/** `value.name`: an entry of a dictionary, or one of a few harmless methods. */
export function memberOf(value: Value, name: string): Value | undefined {
  if (value instanceof Map) {
    const methods = new Map<string, Builtin>([
      ['get', (key, fallback = null) => (value.has(key) ? (value.get(key) ?? null) : fallback)],
      ['keys', () => [...value.keys()]],
      ['values', () => [...value.values()]],
    ]);
    return value.has(name) ? value.get(name) : methods.get(name);
  }
  if (typeof value !== 'string') return undefined;
  return new Map<string, Builtin>([
    ['split', (at = null) => (at === null ? value.split(/\s+/).filter(Boolean) : value.split(toText(at)))],
    [
      'join',
      (items) =>
        toList(items)
          .map((item) => toText(item))
          .reduce((text, item, i) => limited(text + (i > 0 ? value : '') + item), ''),
    ],
    ['strip', () => value.trim()],
    ['lower', () => value.toLowerCase()],
    ['upper', () => value.toUpperCase()],
    ['startswith', (start) => value.startsWith(toText(start))],
    ['endswith', (end) => value.endsWith(toText(end))],
    [
      'replace',
      (old, replacement) =>
        value.split(toText(old)).reduce((text, part) => limited(text + toText(replacement) + part)),
    ],
  ]).get(name);
}
