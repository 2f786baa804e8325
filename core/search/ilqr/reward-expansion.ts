// A quadratic model of one step's cost, which is minus its reward. The reward is a black box, so its gradient and Hessian
// by (from, action, to) are central differences. The Hessian's eigenvalues are replaced by their magnitudes, which keeps
// the model convex, and the step's Jacobian then carries both over to (from, action), as in Gauss-Newton.
import { takeAbsoluteEigenvalues } from '../../math/dense.ts';
import { zeros } from '../../math/vectors.ts';
import type { Stage } from '../../optim/riccati.ts';
import type { ControlProblem } from './control-problem.ts';

/** Of a variable's scale. It is wide enough to round off a kink, such as a distance has at its goal. */
const DIFFERENCE_STEP = 0.01;

export class RewardExpansion {
  private readonly states: number;
  private readonly width: number;
  private readonly from: number[];
  private readonly action: number[];
  private readonly to: number[];
  /** Per variable: its list, its place in that list, and its difference step. */
  private readonly lists: number[][];
  private readonly places: Int32Array;
  private readonly steps: Float64Array;
  /** For each variable that the reward depends on, in units of its step. */
  private readonly active: Int32Array;
  private readonly slopes: Float64Array;
  private readonly bends: Float64Array;
  private readonly hessian: Float64Array;
  private readonly vectors: Float64Array;
  private readonly rows: Float64Array;

  constructor(private readonly problem: ControlProblem) {
    const { scales, bounds } = problem;
    this.states = scales.length;
    this.width = this.states + bounds.length;
    this.from = zeros(this.states);
    this.action = zeros(bounds.length);
    this.to = zeros(this.states);
    const lists = [this.from, this.action, this.to];
    this.lists = lists.flatMap((list) => list.map(() => list));
    this.places = Int32Array.from(lists.flatMap((list) => list.map((_, i) => i)));
    this.steps = Float64Array.from(
      [...scales, ...bounds.map(({ low, high }) => (high - low) / 2), ...scales],
      (scale) => DIFFERENCE_STEP * scale,
    );
    const size = this.lists.length;
    this.active = new Int32Array(size);
    this.slopes = new Float64Array(size);
    this.bends = new Float64Array(size);
    this.hessian = new Float64Array(size * size);
    this.vectors = new Float64Array(size * size);
    this.rows = new Float64Array(size * this.width);
  }

  /** The reward of a step from a point, which is a state followed by an action, to the `next` state. */
  reward(step: number, point: Float64Array, next: Float64Array): number {
    const { from, action, to, states } = this;
    for (let i = 0; i < states; i++) {
      from[i] = point[i];
      to[i] = next[i];
    }
    for (let j = 0; j < action.length; j++) action[j] = point[states + j];
    return this.problem.reward(step, from, action, to);
  }

  /** Sets a stage's cost, given its dynamics, to `weight` times that of the step of the latest `reward`. */
  expand(step: number, centre: number, weight: number, stage: Stage): void {
    const { active, slopes, bends, hessian } = this;
    let count = 0;
    for (let v = 0; v < active.length; v++) {
      const above = this.probe(step, v, v, 0.5);
      const below = this.probe(step, v, v, -0.5);
      if ((above === centre && below === centre) || !Number.isFinite(above + below)) continue;
      active[count] = v;
      slopes[count] = (below - above) / 2;
      bends[count++] = 2 * centre - above - below;
    }
    for (let a = 0; a < count; a++) {
      hessian[a * count + a] = bends[a];
      for (let b = 0; b < a; b++) {
        const diagonal =
          2 * centre - this.probe(step, active[a], active[b], 1) - this.probe(step, active[a], active[b], -1);
        const entry = (diagonal - bends[a] - bends[b]) / 2;
        hessian[a * count + b] = hessian[b * count + a] = Number.isFinite(entry) ? entry : 0;
      }
    }
    takeAbsoluteEigenvalues(hessian, count, this.vectors, bends);
    this.carryOver(count, weight, stage);
  }

  /** The reward with two variables each moved by so many of their steps. They may be the same one. */
  private probe(step: number, first: number, second: number, amount: number): number {
    const { lists, places, steps } = this;
    const firstValue = lists[first][places[first]];
    const secondValue = lists[second][places[second]];
    lists[first][places[first]] += amount * steps[first];
    lists[second][places[second]] += amount * steps[second];
    const reward = this.problem.reward(step, this.from, this.action, this.to);
    lists[first][places[first]] = firstValue;
    lists[second][places[second]] = secondValue;
    return reward;
  }

  private carryOver(count: number, weight: number, stage: Stage): void {
    const { width, active, slopes, hessian, rows, steps, vectors: product } = this;
    for (let a = 0; a < count; a++) {
      const v = active[a];
      for (let c = 0; c < width; c++)
        rows[a * width + c] =
          (v < width ? Number(v === c) : stage.dynamics[(v - width) * width + c]) / steps[v];
    }
    for (let a = 0; a < count; a++) {
      for (let c = 0; c < width; c++) {
        let total = 0;
        for (let b = 0; b < count; b++) total += hessian[a * count + b] * rows[b * width + c];
        product[a * width + c] = total;
      }
    }
    for (let r = 0; r < width; r++) {
      let slope = 0;
      for (let a = 0; a < count; a++) slope += slopes[a] * rows[a * width + r];
      stage.gradient[r] = weight * slope;
      for (let c = 0; c <= r; c++) {
        let total = 0;
        for (let a = 0; a < count; a++) total += rows[a * width + r] * product[a * width + c];
        stage.hessian[r * width + c] = stage.hessian[c * width + r] = weight * total;
      }
    }
  }
}
