import { range } from '../../math/vectors.ts';
import { Skyline } from '../../optim/skyline.ts';
import type { Path } from '../path.ts';
import type { Task } from '../task.ts';
import { scalesOf, type Scales } from './scales.ts';

/** Metres: the clearance that is asked for, and the overlap that counts like a step of twice the usual speed. */
const CLEARANCE = 0.002;
const LENGTH = 0.1;
/** Against a step's own time. It only decides among equally quick paths. */
const EFFORT = 2e-3;
const NUDGE = 1e-6;

/**
 * A path as the variables x₀, u₀, x₁, …, x_K, τ, where a step lasts τ·h. Its cost is the time, with an augmented
 * Lagrangian for the dynamics and the margins. Every term is per step, and in units of what is usual for the system.
 */
export class Transcription {
  readonly steps: number;
  readonly values: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A usual size of each variable; 0 for one that is fixed. */
  readonly sizes: Float64Array;
  /** Gauss-Newton's. */
  readonly hessian: Skyline;
  readonly gradient: Float64Array;
  /** Multipliers: per step and state, and per step and margin. */
  readonly costates: Float64Array;
  readonly pressures: Float64Array;
  penalty = 1;
  /** The greatest defect or overlap at the last `cost`. */
  violation = 0;

  private readonly h: number;
  private readonly stride: number;
  private readonly scales: Scales;
  private readonly clearance: number;
  private readonly states: Float64Array[];
  private readonly actions: Float64Array[];
  private readonly defects: Float64Array;
  private readonly overlaps: Float64Array;
  /** The row that is being added: its columns, rising, and its entries. */
  private readonly columns: Int32Array;
  private readonly entries: Float64Array;
  private readonly work: Record<'next' | 'later' | 'a' | 'b', Float64Array>;

  /** `stretch` is the range of τ; without one the time is fixed. `haste` is the weight of the time. */
  constructor(
    private readonly task: Task,
    { states, actions, h }: Path,
    private readonly stretch?: readonly [number, number],
    private readonly haste = 1,
  ) {
    const { space, start, goal } = task;
    const { system } = space;
    const { nx, nu } = system;
    const [steps, stride] = [(this.steps = actions.length), (this.stride = nx + nu)];
    const size = steps * stride + nx + 1;
    this.h = h;
    this.scales = scalesOf(space);
    this.clearance = Math.min(CLEARANCE, space.signedDistance(start), space.signedDistance(goal));
    [this.values, this.lower, this.upper, this.sizes, this.gradient] = range(5).map(
      () => new Float64Array(size),
    );
    [this.costates, this.defects] = range(2).map(() => new Float64Array(steps * nx));
    [this.pressures, this.overlaps] = range(2).map(() => new Float64Array(steps * space.margins));
    this.states = range(steps + 1).map((k) => this.values.subarray(k * stride, k * stride + nx));
    this.actions = range(steps).map((k) => this.values.subarray(k * stride + nx, (k + 1) * stride));
    this.columns = new Int32Array(stride + 2);
    this.entries = new Float64Array(stride + 2);
    this.work = {
      next: new Float64Array(nx),
      later: new Float64Array(nx),
      a: new Float64Array(nx * nx),
      b: new Float64Array(nx * nu),
    };
    // A state's row reaches back to the state before, a control's to its own state, and τ's to everything.
    this.hessian = new Skyline(
      Int32Array.from(this.values, (_, i) =>
        i === size - 1 ? (stretch ? 0 : i) : Math.max(0, i - (i % stride) - (i % stride < nx ? stride : 0)),
      ),
    );

    // The start or the goal may lie on a bound, and the first steps cannot leave it at once.
    const lower = space.lower.map((low, i) => Math.min(low, start[i] - 1e-3, goal[i] - 1e-3));
    const upper = space.upper.map((high, i) => Math.max(high, start[i] + 1e-3, goal[i] + 1e-3));
    const controlSizes = system.controlLower.map((low, i) => (system.controlUpper[i] - low) / 2);
    for (let k = 0; k <= steps; k++) {
      this.states[k].set(k === 0 ? start : k === steps ? goal : states[k]);
      if (k > 0) system.align(this.states[k], this.states[k - 1]);
      if (k > 0 && k < steps) this.describe(k * stride, lower, upper, this.scales.sizes);
      if (k === steps) break;
      this.actions[k].set(actions[k]);
      this.describe(k * stride + nx, system.controlLower, system.controlUpper, controlSizes);
    }
    this.values[size - 1] = 1;
    if (stretch) this.describe(size - 1, [stretch[0]], [stretch[1]], [1]);
  }

  get path(): Path {
    const { system } = this.task.space;
    return {
      states: this.states.map((x) => system.normalise(x.slice())),
      actions: this.actions.map((u) => u.slice()),
      h: this.stepSeconds,
    };
  }

  get stepSeconds(): number {
    return this.h * this.values[this.values.length - 1];
  }

  /** Measures the defects and overlaps at the present values. */
  cost(): number {
    const { space } = this.task;
    const { system, margins } = space;
    const { nx, nu, idle } = system;
    const { penalty, defects, overlaps, costates, pressures, stepSeconds, sizes, clearance, h } = this;
    const [{ next }, { rates }] = [this.work, this.scales];
    let total = this.stretch ? (this.haste * this.steps * stepSeconds) / h : 0;
    let violation = 0;
    for (let k = 0; k < this.steps; k++) {
      const u = this.actions[k];
      system.subtract(system.step(this.states[k], u, next, stepSeconds), this.states[k + 1], next);
      for (let i = 0; i < nx; i++) {
        const defect = (defects[k * nx + i] = next[i] / (h * rates[i]));
        total += defect * (costates[k * nx + i] + 0.5 * penalty * defect);
        violation = Math.max(violation, Math.abs(defect));
      }
      for (let i = 0; i < nu; i++) total += 0.5 * EFFORT * ((u[i] - idle[i]) / sizes[nx + i]) ** 2;
      if (k === 0 || margins === 0) continue;
      space.place(this.states[k]);
      for (let i = 0, at = k * margins; i < margins; i++, at++) {
        const overlap = (overlaps[at] =
          (clearance - space.margin(i, clearance + (LENGTH * pressures[at]) / penalty)) / LENGTH);
        total += Math.max(0, pressures[at] + penalty * overlap) ** 2 / (2 * penalty);
        violation = Math.max(violation, overlap);
      }
    }
    this.violation = violation;
    return total;
  }

  /** After a `cost` at these values. */
  updateMultipliers(): void {
    const { costates, pressures, defects, overlaps, penalty } = this;
    for (let i = 0; i < costates.length; i++) costates[i] += penalty * defects[i];
    for (let i = 0; i < pressures.length; i++)
      pressures[i] = Math.max(0, pressures[i] + penalty * overlaps[i]);
  }

  /** Takes those of a solution of the same path in other steps. */
  inheritMultipliers(other: Transcription): void {
    for (const key of ['costates', 'pressures'] as const) {
      const width = this[key].length / this.steps;
      for (let k = 1; k < this.steps; k++) {
        const from = width * Math.min(other.steps - 1, Math.round((k * other.steps) / this.steps));
        this[key].set(other[key].subarray(from, from + width), width * k);
      }
    }
  }

  /** Fills `hessian` and `gradient`, after a `cost` at these values. */
  linearise(): void {
    this.hessian.values.fill(0);
    this.gradient.fill(0);
    if (this.stretch) this.gradient[this.gradient.length - 1] = this.haste * this.steps;
    for (let k = 0; k < this.steps; k++) {
      this.addDynamics(k);
      if (k > 0) this.addMargins(k);
    }
  }

  private describe(
    at: number,
    lower: ArrayLike<number>,
    upper: ArrayLike<number>,
    sizes: ArrayLike<number>,
  ): void {
    this.lower.set(lower, at);
    this.upper.set(upper, at);
    this.sizes.set(sizes, at);
  }

  private addDynamics(k: number): void {
    const { system } = this.task.space;
    const { nx, nu, idle } = system;
    const { columns, entries, stepSeconds, stride, penalty, h } = this;
    const { a, b, next, later } = this.work;
    const [x, u, first] = [this.states[k], this.actions[k], k * stride];
    system.stepJacobians(x, u, a, b, stepSeconds);
    if (this.stretch)
      system.subtract(
        system.step(x, u, later, stepSeconds + h * NUDGE),
        system.step(x, u, next, stepSeconds),
        later,
      );
    for (let row = 0; row < nx; row++) {
      const scale = 1 / (h * this.scales.rates[row]);
      let count = 0;
      for (let i = 0; i < stride; i++) {
        const entry = i < nx ? a[row * nx + i] : b[row * nu + i - nx];
        if (entry === 0) continue;
        columns[count] = first + i;
        entries[count++] = scale * entry;
      }
      columns[count] = first + stride + row;
      entries[count++] = -scale;
      columns[count] = this.values.length - 1;
      entries[count] = (scale * later[row]) / NUDGE;
      this.addRow(
        this.stretch ? count + 1 : count,
        this.costates[k * nx + row] + penalty * this.defects[k * nx + row],
        penalty,
      );
    }
    for (let i = 0; i < nu; i++) {
      columns[0] = first + nx + i;
      entries[0] = 1 / this.sizes[nx + i];
      this.addRow(1, EFFORT * (u[i] - idle[i]) * entries[0], EFFORT);
    }
  }

  private addMargins(k: number): void {
    const { space } = this.task;
    const { shaping } = this.scales;
    const x = this.work.next;
    for (let i = 0, at = k * space.margins; i < space.margins; i++, at++) {
      const force = this.pressures[at] + this.penalty * this.overlaps[at];
      if (force <= 1e-9) continue;
      x.set(this.states[k]);
      const margin = space.place(x).margin(i, Infinity);
      for (let j = 0; j < shaping.length; j++) {
        x[shaping[j]] += NUDGE;
        this.columns[j] = k * this.stride + shaping[j];
        this.entries[j] = (margin - space.place(x).margin(i, Infinity)) / (NUDGE * LENGTH);
        x[shaping[j]] -= NUDGE;
      }
      this.addRow(shaping.length, force, this.penalty);
    }
  }

  private addRow(count: number, force: number, stiffness: number): void {
    const { columns, entries, gradient } = this;
    const { values, origins } = this.hessian;
    for (let i = 0; i < count; i++) {
      const origin = origins[columns[i]];
      const weighted = stiffness * entries[i];
      gradient[columns[i]] += force * entries[i];
      for (let j = 0; j <= i; j++) values[origin + columns[j]] += weighted * entries[j];
    }
  }
}
