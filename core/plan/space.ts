import { range } from '../math/vectors.ts';
import type { PlanningProblem } from './problem.ts';
import { between, Solid, Solids } from './solids.ts';
import type { System } from './systems/system.ts';

/** A system among obstacles, with the workspace's bounds on its position. */
export class Space {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly obstacles: readonly Solid[];
  readonly bodies: Solids;
  /** What may not touch. The system's own `limits` count as further margins, after these. */
  readonly pairs: readonly (readonly [Solid, Solid])[];
  readonly margins: number;
  private placed: Float64Array;

  constructor(
    readonly system: System,
    readonly environment: PlanningProblem['environment'],
  ) {
    const { bodies, collidesWithItself, limits = [] } = system.definition;
    [this.lower, this.upper] = [system.stateLower.slice(), system.stateUpper.slice()];
    system.position.forEach((index, k) => {
      this.lower[index] = Math.max(this.lower[index], environment.min.at(k % system.dimensions) ?? -Infinity);
      this.upper[index] = Math.min(this.upper[index], environment.max.at(k % system.dimensions) ?? Infinity);
    });
    this.obstacles = environment.obstacles.map(({ type, size, center: [x, y, z = 0] }) =>
      Object.assign(new Solid(type === 'box' ? { kind: 'box', size } : { kind: 'sphere', radius: size[0] }), {
        x,
        y,
        z,
      }),
    );
    this.bodies = new Solids(bodies);
    const { all } = this.bodies;
    this.pairs = all.flatMap((body, i) =>
      [...this.obstacles, ...range(collidesWithItself ? i : 0).map((j) => all[j])].map(
        (other) => [body, other] as const,
      ),
    );
    this.margins = this.pairs.length + limits.length;
    this.placed = new Float64Array(system.nx);
  }

  /** Puts the bodies where this state has them. */
  place(x: Float64Array): this {
    this.placed = x;
    this.system.place(x, this.bodies.begin());
    return this;
  }

  /** One of the margins, at the state that was placed last. One above `enough` may be understated. */
  margin(index: number, enough: number): number {
    const { pairs } = this;
    if (index < pairs.length) return between(pairs[index][0], pairs[index][1], enough);
    return this.system.definition.limits?.[index - pairs.length](this.placed) ?? Infinity;
  }

  /** The clearance, up to `most`, or minus the deepest overlap. */
  signedDistance(x: Float64Array, most = Infinity): number {
    let least = most;
    this.place(x);
    for (let i = 0; i < this.pairs.length; i++) least = Math.min(least, this.margin(i, least));
    return least;
  }

  /** Whether nothing overlaps, and the system's limits hold. */
  isFree(x: Float64Array): boolean {
    this.place(x);
    for (let i = 0; i < this.margins; i++) if (this.margin(i, 0) < 0) return false;
    return true;
  }

  /** The most by which one state is beyond its bounds. */
  excess(x: Float64Array): number {
    return excessOf(x, this.lower, this.upper);
  }
}

export function excessOf(values: Float64Array, lower: Float64Array, upper: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) most = Math.max(most, lower[i] - values[i], values[i] - upper[i]);
  return most;
}
