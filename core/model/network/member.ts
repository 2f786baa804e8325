// One member of the ensemble: a linear regression, and a network for what that leaves. Far from its data a network alone
// lets a speed keep whatever value it has, where the regression has found the damping that brings it back.
import * as z from 'zod';
import { Random } from '../../math/random.ts';
import { regress } from '../../math/regression.ts';
import { rows, vector } from '../../math/schemas.ts';
import { median, standardDeviation } from '../../math/statistics.ts';
import { clamp, column, dot, range, subtract, zeros, type Vector } from '../../math/vectors.ts';
import type { Backward } from '../../network/backward.ts';
import { NetworkRunner, networkSchema } from '../../network/network.ts';
import { outputsOf, trainNetwork } from '../../network/train.ts';
import { expandAngles } from '../../scenario/scenario.ts';
import type { Layout } from '../layout.ts';
import type { Step } from '../segments.ts';
import { findHeading, turnedTo } from './heading.ts';

export const memberSchema = z.object({
  /** Per state, a weight for each input and then a constant. */
  linear: rows,
  network: networkSchema,
  /** Per state, the standard deviations of its change, and of what the member misses of that. */
  changes: vector,
  noise: vector,
});

export type Member = z.output<typeof memberSchema>;

/** Steps of training for each step of data, and the fewest and the most. */
const TRAINING = { perSample: 5, least: 2_000, most: 5_000 };
/** As a share of a state's usual change. */
const JITTER = { share: 0.25, copies: 4 };
/** In radians, around the heading at the start. A policy that strays much further is not believed. */
const HEADING_SPREAD = 0.7;
/** The median size of a normal error, in standard deviations. */
const MEDIAN_ERROR = 0.6745;

/**
 * The steps, and copies that begin at slightly wrong speeds and still end where the step did. They teach the model to
 * forget a small error, which it would otherwise carry along for a whole rollout (Sanchez-Gonzalez and others, 2020).
 */
function withJitter(steps: readonly Step[], joints: Layout['joints'], random: Random): Step[] {
  const spreads = steps[0].from.map((_, i) =>
    joints.some(({ position }) => position === i)
      ? 0
      : JITTER.share * standardDeviation(steps.map(({ from, to }) => to[i] - from[i])),
  );
  const copies = range(JITTER.copies).flatMap(() =>
    steps.map((step) => ({ ...step, from: step.from.map((value, i) => random.normal(value, spreads[i])) })),
  );
  return [...steps, ...copies];
}

/** `isAngle` is of a point, which is a state followed by an action. */
export function fitMember(
  given: readonly Step[],
  layout: Layout,
  isAngle: readonly boolean[],
  seed: number,
): Member {
  const random = new Random(seed);
  const heading = findHeading(layout, given);
  const steps = withJitter(given, layout.joints, random).map((step) =>
    heading ? turnedTo(step, heading, random.normal(given[0].from[heading.angle], HEADING_SPREAD)) : step,
  );
  const inputs = steps.map(({ from, action }) => expandAngles([...from, ...action], isAngle, []));
  const changes = steps.map(({ from, to }) => subtract(to, from));
  const states = range(changes[0].length);
  const columns = [...inputs[0].map((_, d) => column(inputs, d)), inputs.map(() => 1)];
  const linear = states.map((i) => regress(columns, column(changes, i)).weights);
  const targets = changes.map((change, k) =>
    change.map((value, i) => value - dot([...inputs[k], 1], linear[i])),
  );
  const network = trainNetwork(
    { inputs, targets },
    { seed, steps: clamp(TRAINING.perSample * given.length, TRAINING.least, TRAINING.most) },
  );
  const misses = outputsOf(network, inputs.slice(0, given.length)).map((output, k) =>
    subtract(output, targets[k]).map(Math.abs),
  );
  return {
    linear,
    network,
    changes: states.map((i) => standardDeviation(column(changes, i)) || 1),
    noise: states.map((i) => median(column(misses, i)) / MEDIAN_ERROR),
  };
}

export class MemberRunner {
  readonly runner: NetworkRunner;
  /** Per entry of a point, its first input. An angle has two. */
  private readonly inputOf: number[];
  /** Per row, the inputs and a 1. */
  private readonly inputs: number[][];

  constructor(
    private readonly member: Member,
    private readonly isAngle: readonly boolean[],
    rowCount: number,
  ) {
    this.runner = new NetworkRunner(member.network, rowCount);
    this.inputOf = isAngle.map((_, i) => i + isAngle.slice(0, i).filter(Boolean).length);
    this.inputs = range(rowCount).map(() => zeros(member.linear[0].length).fill(1));
  }

  run(points: readonly ArrayLike<number>[], count: number): void {
    for (let row = 0; row < count; row++)
      this.runner.setInput(row, expandAngles(points[row], this.isAngle, this.inputs[row]));
    this.runner.run(count);
  }

  change(row: number, i: number): number {
    return dot(this.inputs[row], this.member.linear[i]) + this.runner.output(row, i);
  }

  /** The nearest change that keeps a state within reach of the data. */
  bounded(change: number, i: number, value: number): number {
    const { low, high } = this.member.network.inputs;
    return this.isAngle[i]
      ? change
      : clamp(change, low[this.inputOf[i]] - value, high[this.inputOf[i]] - value);
  }

  /** Adds a share of the Jacobian at the first row of the latest run. */
  addJacobian(backward: Backward, share: number, jacobian: Float64Array): void {
    const { network, widths } = this.runner;
    const { scales, low, high } = network.inputs;
    const inputs: Vector = this.inputs[0];
    network.outputs.scales.forEach((scale, i) => (backward.slopes[3][i * (widths[3] + 1)] = scale));
    backward.run(true);
    this.member.linear.forEach((weights, i) => {
      const slopeBy = (q: number): number =>
        weights[q] +
        (inputs[q] >= low[q] && inputs[q] <= high[q] ? backward.slopes[0][i * widths[0] + q] / scales[q] : 0);
      this.inputOf.forEach((q, c) => {
        const slope = this.isAngle[c] ? inputs[q] * slopeBy(q + 1) - inputs[q + 1] * slopeBy(q) : slopeBy(q);
        jacobian[i * this.inputOf.length + c] += share * slope;
      });
    });
  }
}
