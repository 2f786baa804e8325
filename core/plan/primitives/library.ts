import { median } from '../../math/statistics.ts';
import type { Path } from '../path.ts';
import { KdTree } from '../search/kd-tree.ts';
import { embed, type Term } from '../systems/metric.ts';
import type { System } from '../systems/system.ts';
import { matchedStates } from './generate.ts';

/** A system's motion primitives, found by where they start. */
export class PrimitiveLibrary {
  readonly all: Path[] = [];
  /** How far a primitive usually goes, in the system's distance. */
  readonly reach: number;
  private readonly terms: readonly Term[];
  private readonly point: Float64Array;
  private readonly starts: KdTree;

  constructor(
    private readonly system: System,
    primitives: readonly Path[],
  ) {
    const matched = matchedStates(system);
    this.terms = system.metric.filter(({ indices }) => indices.every((i) => matched.includes(i)));
    this.point = new Float64Array(2 * system.nx + 1);
    this.starts = new KdTree(Math.max(1, embed(this.terms, new Float64Array(system.nx), this.point)));
    for (const primitive of primitives) this.add(primitive);
    this.reach = median(
      primitives.map(({ states }) => system.distance(states[0], states[states.length - 1])),
    );
  }

  /** The numbers of those that start nearest. The list is reused by the next call. */
  near(x: Float64Array, count: number): readonly number[] {
    embed(this.terms, x, this.point);
    return this.starts.nearest(this.point, count, Infinity, 40 * count);
  }

  /** Writes state k of a primitive that is moved to start at x's position and, for a rotor, with its velocity. */
  shift({ states }: Path, x: Float64Array, k: number, out: Float64Array): Float64Array {
    const { position, velocity, dt } = this.system;
    const first = states[0];
    out.set(states[k]);
    for (let i = 0; i < position.length; i++) out[position[i]] += x[position[i]] - first[position[i]];
    for (let i = 0; i < velocity.length; i++) {
      const boost = x[velocity[i]] - first[velocity[i]];
      out[velocity[i]] += boost;
      out[position[i]] += k * dt * boost;
    }
    return out;
  }

  /** Cuts a solution into pieces, from which later searches can build on it. */
  learnFrom({ states, actions, h }: Path, pieces = 8): void {
    const length = Math.ceil(actions.length / pieces);
    for (let k = 0; k + 2 < actions.length; k += length)
      this.add({ states: states.slice(k, k + length + 1), actions: actions.slice(k, k + length), h });
  }

  private add(primitive: Path): void {
    embed(this.terms, primitive.states[0], this.point);
    this.starts.add(this.point);
    this.all.push(primitive);
  }
}
