import { clamp, range } from '../../math/vectors.ts';
import type { Transcription } from './transcription.ts';

/** A step may use up this share of the room to a bound. */
const TO_BOUNDARY = 0.95;
/** How far a bound's multiplier may stray from the central path, as a factor. */
const STRAY = 100;
const FIXED = 1e40;

/** Levenberg and Marquardt's method on a transcription, with a primal-dual barrier for its bounds. */
export class BarrierSolver {
  private damping = 1e-2;
  private readonly step: Float64Array;
  private readonly before: Float64Array;
  private readonly extra: Float64Array;
  /** Two per variable: of its lower bound, and of its upper. */
  private readonly multipliers: Float64Array;
  /** Each bound that there is: twice its variable, plus one if it is the upper. */
  private readonly bounds: Int32Array;

  /** It moves each value at least `inset` of its usual size inside its bounds. */
  constructor(
    private readonly problem: Transcription,
    public barrier: number,
    inset: number,
  ) {
    const { values, lower, upper, sizes } = problem;
    [this.step, this.before, this.extra] = range(3).map(() => new Float64Array(values.length));
    this.bounds = Int32Array.from(
      range(2 * values.length).filter(
        (bound) => sizes[bound >> 1] > 0 && Number.isFinite((bound & 1 ? upper : lower)[bound >> 1]),
      ),
    );
    sizes.forEach((size, i) => {
      const room = inset * Math.min(size, (upper[i] - lower[i]) / 2);
      if (size > 0) values[i] = clamp(values[i], lower[i] + room, upper[i] - room);
    });
    this.multipliers = Float64Array.from(this.bounds, (bound) => barrier / this.slackOf(bound, values));
  }

  /** Goes downhill until a step gains less than `enough`. Returns whether one did. */
  descend(most: number, enough: number): boolean {
    let merit = this.merit();
    for (let i = 0; i < most; i++) {
      const next = this.iterate(merit);
      if (merit - next < enough && this.damping < 10) return true;
      merit = next;
    }
    return false;
  }

  private slackOf(bound: number, values: Float64Array): number {
    const i = bound >> 1;
    return bound & 1 ? this.problem.upper[i] - values[i] : values[i] - this.problem.lower[i];
  }

  private merit(): number {
    const { bounds, problem } = this;
    // One logarithm of a product is far quicker than many.
    let [logarithm, product] = [0, 1];
    for (let b = 0; b < bounds.length; b++) {
      product *= this.slackOf(bounds[b], problem.values);
      if (product > 1e-200 && product < 1e200) continue;
      logarithm += Math.log(product);
      product = 1;
    }
    return problem.cost() - this.barrier * (logarithm + Math.log(product));
  }

  private findStep(): boolean {
    const { problem, step, extra, bounds, multipliers, barrier } = this;
    const { sizes, gradient, values } = problem;
    for (let i = 0; i < step.length; i++) {
      step[i] = sizes[i] > 0 ? -gradient[i] : 0;
      extra[i] = sizes[i] > 0 ? this.damping / (sizes[i] * sizes[i]) : FIXED;
    }
    extra[step.length - 1] *= problem.steps;
    for (let b = 0; b < bounds.length; b++) {
      const slack = this.slackOf(bounds[b], values);
      multipliers[b] = clamp(multipliers[b], barrier / (STRAY * slack), (STRAY * barrier) / slack);
      extra[bounds[b] >> 1] += multipliers[b] / slack;
      step[bounds[b] >> 1] += (bounds[b] & 1 ? -barrier : barrier) / slack;
    }
    return problem.hessian.solve(extra, step);
  }

  /** Each variable stops short of its bounds by itself, so that one does not hold up all. */
  private take(share: number): void {
    const { before, step } = this;
    const { values, lower, upper, sizes } = this.problem;
    for (let i = 0; i < step.length; i++)
      if (sizes[i] > 0)
        values[i] =
          before[i] +
          clamp(share * step[i], TO_BOUNDARY * (lower[i] - before[i]), TO_BOUNDARY * (upper[i] - before[i]));
  }

  /** Returns the new merit. */
  private iterate(merit: number): number {
    const { problem, before, bounds, multipliers, barrier, step } = this;
    problem.linearise();
    before.set(problem.values);
    const isSolved = this.findStep();
    for (let share = 1; isSolved && share > 1e-3; share *= 0.4) {
      this.take(share);
      const next = this.merit();
      if (!(next < merit)) continue;
      this.damping = clamp(this.damping * (share === 1 ? 0.4 : 0.8 / share), 1e-4, 1e6);
      for (let b = 0; b < bounds.length; b++) {
        const widening = bounds[b] & 1 ? -step[bounds[b] >> 1] : step[bounds[b] >> 1];
        const wanted = (barrier - multipliers[b] * widening) / this.slackOf(bounds[b], before);
        multipliers[b] = Math.max(0.05 * multipliers[b], multipliers[b] + share * (wanted - multipliers[b]));
      }
      return next;
    }
    problem.values.set(before);
    this.damping = Math.min(1e6, 100 * this.damping);
    return this.merit();
  }
}
