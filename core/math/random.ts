/** MurmurHash3's finaliser: every bit of the result depends on every bit of the input. */
function scramble(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

const GOLDEN_RATIO = 0x9e3779b9;

/** The seed of a named sub-stream. No stream depends on how much of another was used. */
export function deriveSeed(seed: number, ...path: (string | number)[]): number {
  let hash = scramble(seed + GOLDEN_RATIO);
  for (const part of path) {
    const words = typeof part === 'number' ? [part] : Array.from(part, (letter) => letter.charCodeAt(0));
    for (const word of words) hash = scramble(scramble(hash ^ word) + GOLDEN_RATIO);
  }
  return hash;
}

// Marsaglia and Tsang's ziggurat: 128 layers of equal area under the normal density.
const LAYERS = 128;
const TAIL_START = 3.442619855899;
const LAYER_AREA = 9.91256303526217e-3;
const density = (x: number): number => Math.exp(-0.5 * x * x);
const edges = new Float64Array(LAYERS + 1);
edges[0] = LAYER_AREA / density(TAIL_START);
edges[1] = TAIL_START;
for (let i = 2; i < LAYERS; i++) {
  edges[i] = Math.sqrt(-2 * Math.log(LAYER_AREA / edges[i - 1] + density(edges[i - 1])));
}

/** A seeded stream of random numbers (xoshiro128**). */
export class Random {
  private readonly words = new Int32Array(4);

  /** From a seed, or from the `state` of another stream. */
  constructor(seed: number | Int32Array) {
    for (let i = 0; i < 4; i++)
      this.words[i] = typeof seed === 'number' ? scramble(seed + (i + 1) * GOLDEN_RATIO) : seed[i];
  }

  /** @internal */
  get state(): Int32Array {
    return this.words.slice();
  }

  /** Uniform in [low, high). */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (((this.next() >>> 0) + 0.5) / 2 ** 32);
  }

  /** A whole number from 0 to count − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform(0, count));
  }

  normal(mean = 0, deviation = 1): number {
    return mean + deviation * this.standardNormal();
  }

  /** Writes `count` standard normal draws from `offset` on. */
  fillNormal(values: Float64Array, offset: number, count: number): void {
    for (let i = offset; i < offset + count; i++) values[i] = this.standardNormal();
  }

  private standardNormal(): number {
    const bits = this.next();
    const layer = bits & (LAYERS - 1);
    const x = ((bits >> 7) + 0.5) * 2 ** -24 * edges[layer];
    return Math.abs(x) < edges[layer + 1] ? x : this.atEdge(x, layer);
  }

  /** The one draw in forty that may lie above the density. */
  private atEdge(x: number, layer: number): number {
    if (layer === 0) return Math.sign(x) * this.tail();
    return this.uniform(density(edges[layer]), density(edges[layer + 1])) < density(x)
      ? x
      : this.standardNormal();
  }

  private tail(): number {
    for (;;) {
      const excess = -Math.log(this.uniform()) / TAIL_START;
      if (-2 * Math.log(this.uniform()) > excess * excess) return TAIL_START + excess;
    }
  }

  private next(): number {
    const s = this.words;
    const product = Math.imul(s[1], 5);
    const result = Math.imul((product << 7) | (product >>> 25), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return result;
  }
}

export function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const result = [...items];
  for (let i = result.length - 1; i > 0; i--) {
    const j = random.integer(i + 1);
    [result[i], result[j]] = [result[j], result[i]];
  }
  return result;
}
