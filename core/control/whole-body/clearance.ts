import { dot } from '../../math/vectors.ts';
import type { BoxQp } from '../../optim/box-qp.ts';
import { SelfDistances } from '../../robot/dynamics/distances.ts';
import type { Freedoms } from '../freedoms.ts';

/** Metres. Pairs further apart than this are of no concern yet. */
const WATCHED = 0.15;
/** Against the stiffest direction of the targets. */
const STIFFNESS = 1e4;
const ROUNDS = 4;

/** Keeps capsules apart, by stiff rows that are added to a problem where its solution would bring them too near. */
export class Clearance {
  private readonly distances: SelfDistances;
  private readonly all: Float64Array;
  private readonly whole: Float64Array;
  private readonly rows: Float64Array[] = [];
  private near: number[] = [];

  constructor(
    private readonly freedoms: Freedoms,
    private readonly least: number,
  ) {
    this.distances = new SelfDistances(freedoms.state);
    this.all = new Float64Array(this.distances.pairs.length);
    this.whole = new Float64Array(freedoms.state.size);
  }

  /** The pairs of links that are at the clearance. */
  get touching(): [string, string][] {
    return this.distances
      .nearest(Infinity)
      .flatMap(({ distance, links }) => (distance < this.least + 1e-3 ? [links] : []));
  }

  measure(): void {
    const { distances, freedoms, all } = this;
    distances.all(all);
    this.near = [];
    for (let pair = 0; pair < all.length; pair++) {
      if (all[pair] > this.least + WATCHED) continue;
      distances.gradient(pair, this.whole);
      freedoms.reduce(this.whole, 1, (this.rows[this.near.length] ??= new Float64Array(freedoms.size)));
      this.near.push(pair);
    }
  }

  /** Solves with row·x ≥ floor for each near pair. `gap` is what it has to spare. The problem is left as it was. */
  solve(qp: BoxQp, floorOf: (gap: number, row: Float64Array) => number): void {
    const floors = this.near.map((pair, i) => floorOf(this.all[pair] - this.least, this.rows[i]));
    const added = new Map<number, number>();
    let stiffest = 0;
    for (let i = 0; i < qp.size; i++) stiffest = Math.max(stiffest, qp.hessian[i * (qp.size + 1)]);
    qp.solve();
    for (let round = 0; round < ROUNDS; round++) {
      const { size } = added;
      floors.forEach((floor, i) => {
        const squared = dot(this.rows[i], this.rows[i]);
        if (added.has(i) || squared < 1e-8 || dot(this.rows[i], qp.x) >= floor) return;
        added.set(i, (STIFFNESS * stiffest) / Math.max(squared, 1e-2));
        qp.addRow(this.rows[i], 0, -floor, added.get(i) ?? 0);
      });
      if (added.size === size) break;
      qp.solve();
    }
    for (const [i, weight] of added) qp.addRow(this.rows[i], 0, -floors[i], -weight);
  }
}
