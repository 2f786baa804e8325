import { BUILTINS, memberOf } from './builtins.ts';
import { areEqual, isTrue, limited, toList, toNumber, toText, type Value } from './values.ts';

// The part of Python that robot files use: arithmetic, comparisons, conditions, text, lists and dictionaries.
// An expression is parsed into thunks, so that a branch that is not taken is never evaluated.

type Thunk = () => Value;
export type Lookup = (name: string) => Value | undefined;

const TOKEN =
  /\s*(?:(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+(?:e[+-]?\d+)?)|([a-z_]\w*)|('[^']*'|"[^"]*")|(\*\*|\/\/|[<>=!]=|[-+*/%<>()[\]{},.:=]))/iy;
const MAX_TOKENS = 1_000;

const arithmetic =
  (compute: (a: number, b: number) => number) =>
  (a: Value, b: Value): Value =>
    compute(toNumber(a), toNumber(b));
const division = (compute: (a: number, b: number) => number) =>
  arithmetic((a, b) => {
    if (b === 0) throw new Error('it divides by zero');
    return compute(a, b);
  });

function add(a: Value, b: Value): Value {
  if (typeof a === 'string' && typeof b === 'string') return limited(a + b);
  return Array.isArray(a) && Array.isArray(b) ? limited([...a, ...b]) : toNumber(a) + toNumber(b);
}

function contains(item: Value, whole: Value): boolean {
  return typeof whole === 'string'
    ? whole.includes(toText(item))
    : toList(whole).some((entry) => areEqual(entry, item));
}

type Operators = ReadonlyMap<string, (a: Value, b: Value) => Value>;
const order =
  (test: (difference: number) => boolean) =>
  (a: Value, b: Value): Value =>
    test(toNumber(a) - toNumber(b));
const COMPARISONS: Operators = new Map([
  ['==', areEqual],
  ['is', areEqual],
  ['!=', (a, b) => !areEqual(a, b)],
  ['is not', (a, b) => !areEqual(a, b)],
  ['in', contains],
  ['not in', (a, b) => !contains(a, b)],
  ['<', order((d) => d < 0)],
  ['<=', order((d) => d <= 0)],
  ['>', order((d) => d > 0)],
  ['>=', order((d) => d >= 0)],
]);
const SUMS: Operators = new Map([
  ['+', add],
  ['-', arithmetic((a, b) => a - b)],
]);
const PRODUCTS: Operators = new Map([
  ['*', arithmetic((a, b) => a * b)],
  ['/', division((a, b) => a / b)],
  ['//', division((a, b) => Math.floor(a / b))],
  ['%', division((a, b) => a - b * Math.floor(a / b))],
]);

/** Throws a plain Error that says what is wrong; the caller knows where. */
export function evaluate(source: string, lookup: Lookup): Value {
  return new Parser(tokenise(source), lookup).whole()();
}

function tokenise(source: string): string[] {
  const tokens: string[] = [];
  const text = source.trimEnd();
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[0].trim();
    if (token === undefined) throw new Error(`"${text.slice(at, at + 12).trim()}" is not understood`);
    if (tokens.length >= MAX_TOKENS) throw new Error('it is too long');
    const pair = `${tokens.at(-1) ?? ''} ${token}`;
    if (COMPARISONS.has(pair)) tokens[tokens.length - 1] = pair;
    else tokens.push(token);
  }
  return tokens;
}

/** Recursive descent, from the loosest binding to the tightest. */
class Parser {
  private at = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly lookup: Lookup,
  ) {}

  whole(): Thunk {
    const result = this.conditional();
    if (this.at < this.tokens.length) throw this.unexpected();
    return result;
  }

  private conditional(): Thunk {
    const value = this.logical('or');
    if (!this.accept('if')) return value;
    const condition = this.logical('or');
    this.expect('else');
    const otherwise = this.conditional();
    return () => (isTrue(condition()) ? value() : otherwise());
  }

  private logical(word: 'or' | 'and'): Thunk {
    const first = word === 'or' ? this.logical('and') : this.negation();
    if (!this.accept(word)) return first;
    const rest = this.logical(word);
    return () => {
      const value = first();
      return isTrue(value) === (word === 'or') ? value : rest();
    };
  }

  private negation(): Thunk {
    if (!this.accept('not')) return this.comparison();
    const operand = this.negation();
    return () => !isTrue(operand());
  }

  /** a < b < c means a < b and b < c. */
  private comparison(): Thunk {
    const sum = (): Thunk => this.leftToRight(SUMS, () => this.leftToRight(PRODUCTS, () => this.signed()));
    const operands = [sum()];
    const tests: ((a: Value, b: Value) => Value)[] = [];
    for (
      let test = COMPARISONS.get(this.tokens[this.at]);
      test;
      test = COMPARISONS.get(this.tokens[this.at])
    ) {
      this.at++;
      tests.push(test);
      operands.push(sum());
    }
    if (tests.length === 0) return operands[0];
    return () => {
      const values = operands.map((operand) => operand());
      return tests.every((test, i) => test(values[i], values[i + 1]));
    };
  }

  private leftToRight(operators: Operators, operand: () => Thunk): Thunk {
    let result = operand();
    for (;;) {
      const apply = operators.get(this.tokens[this.at]);
      if (!apply) return result;
      this.at++;
      const [left, right] = [result, operand()];
      result = () => apply(left(), right());
    }
  }

  private signed(): Thunk {
    const sign = this.accept('-') ? -1 : Number(this.accept('+'));
    if (sign !== 0) {
      const operand = this.signed();
      return () => sign * toNumber(operand());
    }
    const base = this.suffixed(this.atom());
    if (!this.accept('**')) return base;
    const exponent = this.signed();
    return () => toNumber(base()) ** toNumber(exponent());
  }

  private suffixed(subject: Thunk): Thunk {
    if (this.accept('.')) {
      const name = this.tokens[this.at++];
      return this.suffixed(() => found(memberOf(subject(), name), `there is no entry "${name}"`));
    }
    if (this.accept('[')) return this.suffixed(this.subscript(subject));
    if (!this.accept('(')) return subject;
    const named: [Value, Thunk][] = [];
    const args = this.items(')', () => {
      if (this.tokens[this.at + 1] !== '=') return [this.conditional()];
      named.push([this.tokens[(this.at += 2) - 2], this.conditional()]);
      return [];
    }).flat();
    return this.suffixed(() => {
      const callee = subject();
      if (typeof callee !== 'function') throw new Error(`${toText(callee).slice(0, 60)} is not a function`);
      const keywords = named.length > 0 ? [new Map(named.map(([key, value]) => [key, value()]))] : [];
      return callee(...args.map((argument) => argument()), ...keywords);
    });
  }

  private subscript(subject: Thunk): Thunk {
    const part = (): Thunk | undefined =>
      [':', ']'].includes(this.tokens[this.at]) ? undefined : this.conditional();
    const [start, isSlice] = [part(), this.accept(':')];
    const end = part();
    this.expect(']');
    return () => {
      const [whole, key] = [subject(), start?.() ?? 0];
      if (isSlice)
        return (typeof whole === 'string' ? whole : toList(whole)).slice(
          toNumber(key),
          end && toNumber(end()),
        );
      return found(
        whole instanceof Map ? whole.get(key) : toList(whole).at(toNumber(key)),
        `there is no entry ${toText(key, 1)}`,
      );
    };
  }

  private atom(): Thunk {
    const token = this.tokens.at(this.at) ?? '';
    if (!/^(\.?\d|[\w'"([{])/.test(token)) throw this.unexpected();
    this.at++;
    if (/^[\d.]/.test(token)) return () => Number(token);
    if (/^['"]/.test(token)) return () => token.slice(1, -1);
    if (token === '{') {
      const pairs = this.items('}', () => [this.conditional(), (this.expect(':'), this.conditional())]);
      return () => new Map(pairs.map(([key, value]) => [key(), value()]));
    }
    if (token === '(' || token === '[') {
      const items = this.items(token === '(' ? ')' : ']', () => this.conditional());
      return token === '(' && items.length === 1 && this.tokens[this.at - 2] !== ','
        ? items[0]
        : () => items.map((item) => item());
    }
    return () => {
      const own = this.lookup(token);
      return own === undefined ? found(BUILTINS.get(token), `"${token}" is not defined`) : own;
    };
  }

  private items<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(closer)) {
      items.push(item());
      if (this.tokens[this.at] !== closer) this.expect(',');
    }
    return items;
  }

  private accept(token: string): boolean {
    const matches = this.tokens[this.at] === token;
    if (matches) this.at++;
    return matches;
  }

  private expect(token: string): boolean {
    if (!this.accept(token)) throw this.unexpected();
    return true;
  }

  private unexpected(): Error {
    return new Error(
      this.at < this.tokens.length ? `"${this.tokens[this.at]}" is not expected there` : 'it ends too soon',
    );
  }
}

function found(value: Value | undefined, complaint: string): Value {
  if (value === undefined) throw new Error(complaint);
  return value;
}
