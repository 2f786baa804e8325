// An ensemble of networks from the state and the action to the change of state, for plants with many states and long
// episodes. Its cost does not grow with the data. Each rollout runs on one member, so a policy has to suit them all.
import * as z from 'zod';
import type { BatchPredictor } from '../../gp/batch-predictor.ts';
import { deriveSeed } from '../../math/random.ts';
import { vector } from '../../math/schemas.ts';
import { mean, median, standardDeviation } from '../../math/statistics.ts';
import { clamp, column, range, subtract, zeros, type Vector } from '../../math/vectors.ts';
import { Backward } from '../../network/backward.ts';
import { HIDDEN_WIDTH, NetworkRunner, networkSchema, widthsOf } from '../../network/network.ts';
import { outputsOf, trainNetwork } from '../../network/train.ts';
import { expandAngles } from '../../scenario/scenario.ts';
import { LANES } from '../../simd/arena.ts';
import type { Layout } from '../layout.ts';
import type { DynamicsModel, ModelKind } from '../model.ts';
import { stepsOf } from '../segments.ts';

const memberSchema = z.object({ network: networkSchema, noise: vector });
type Member = z.output<typeof memberSchema>;

const MEMBERS = 3;
/** Steps of training for each step of data, and the fewest and the most. */
const TRAINING = { perSample: 5, least: 2_000, most: 4_000 };
/** The median size of a normal error, in standard deviations. */
const MEDIAN_ERROR = 0.6745;

/** One member, on points that are a state followed by an action. */
class MemberRunner {
  readonly runner: NetworkRunner;
  /** Per entry of a point, its first input of the network. An angle has two. */
  readonly inputOf: number[];
  private readonly inputs: number[];

  constructor(
    { network }: Member,
    readonly isAngle: readonly boolean[],
    rows: number,
  ) {
    this.runner = new NetworkRunner(network, rows);
    this.inputOf = isAngle.map((_, i) => i + isAngle.slice(0, i).filter(Boolean).length);
    this.inputs = zeros(network.inputs.scales.length);
  }

  setPoint(row: number, point: ArrayLike<number>): void {
    expandAngles(point, this.isAngle, this.inputs);
    this.runner.setInput(row, this.inputs);
  }

  /** A network knows nothing far beyond its data, and would go on pushing a state further out. So a step stops there. */
  change(row: number, i: number, point: ArrayLike<number>): number {
    const change = this.runner.output(row, i);
    const { low, high } = this.runner.network.inputs;
    return this.isAngle[i]
      ? change
      : clamp(change, low[this.inputOf[i]] - point[i], high[this.inputOf[i]] - point[i]);
  }
}

function anglesOf({ state, actions }: Layout): boolean[] {
  return [...state.map(({ isAngle }) => isAngle), ...actions.map(() => false)];
}

/** Without deviations, one member stands in for the mean, unless that has to be `exact`. */
function ensembleBatch(layout: Layout, members: readonly Member[], exact: boolean): BatchPredictor {
  const runners = members.map((member) => new MemberRunner(member, anglesOf(layout), LANES));
  const size = layout.state.length;
  const means = new Float64Array(size * LANES);
  const deviations = new Float64Array(size * LANES).map((_, at) => members[0].noise[Math.floor(at / LANES)]);
  const memberOf = new Int32Array(LANES);
  const lanes = new Int32Array(LANES);
  return {
    means,
    deviations,
    predict(points, count, withDeviations) {
      const isAveraged = exact && !withDeviations;
      const share = isAveraged ? 1 / members.length : 1;
      means.fill(0);
      runners.forEach((member, index) => {
        let rows = 0;
        for (let lane = 0; lane < count; lane++)
          if (isAveraged || memberOf[lane] === index) lanes[rows++] = lane;
        for (let row = 0; row < rows; row++) member.setPoint(row, points[lanes[row]]);
        member.runner.run(rows);
        for (let row = 0; row < rows; row++)
          for (let i = 0; i < size; i++)
            means[i * LANES + lanes[row]] += share * member.change(row, i, points[lanes[row]]);
      });
    },
    beginLane: (lane, seed) => void (memberOf[lane] = seed % members.length),
    free: () => runners.forEach(({ runner }) => runner.free()),
  };
}

/** Adds a share of the Jacobian at the point of the member's latest run. */
function addJacobian(
  member: MemberRunner,
  backward: Backward,
  point: Float64Array,
  share: number,
  jacobian: Float64Array,
): void {
  const { network, widths } = member.runner;
  const { scales, low, high } = network.inputs;
  network.outputs.scales.forEach((scale, i) => (backward.slopes[3][i * (widths[3] + 1)] = share * scale));
  backward.run(true);
  for (let i = 0; i < network.outputs.scales.length; i++) {
    if (member.change(0, i, point) !== member.runner.output(0, i)) {
      jacobian[i * (point.length + 1)] -= share;
      continue;
    }
    const slopeBy = (q: number, value: number): number =>
      value >= low[q] && value <= high[q] ? backward.slopes[0][i * widths[0] + q] / scales[q] : 0;
    member.inputOf.forEach((q, c) => {
      const [cos, sin] = member.isAngle[c] ? [Math.cos(point[c]), Math.sin(point[c])] : [0, 0];
      jacobian[i * point.length + c] += member.isAngle[c]
        ? cos * slopeBy(q + 1, sin) - sin * slopeBy(q, cos)
        : slopeBy(q, point[c]);
    });
  }
}

function ensembleModel(layout: Layout, members: readonly Member[]): DynamicsModel {
  const { noise, network } = members[0];
  const [inputWidth, , , outputWidth] = widthsOf(network);
  const operations = 4 * HIDDEN_WIDTH * (inputWidth + HIDDEN_WIDTH + outputWidth);
  const runners = members.map((member) => new MemberRunner(member, anglesOf(layout), 1));
  const backwards = runners.map(({ runner }) => new Backward(runner, outputWidth));
  const runAt = (point: ArrayLike<number>): void =>
    runners.forEach((member) => {
      member.setPoint(0, point);
      member.runner.run(1);
    });
  const predict: DynamicsModel['predict'] = (point) => {
    runAt(point);
    return noise.map((deviation, i) => {
      const changes = runners.map((member) => member.change(0, i, point));
      return { mean: mean(changes), variance: deviation ** 2 + standardDeviation(changes) ** 2 };
    });
  };
  return {
    takes: 'state',
    overPrior: false,
    cost: { stochastic: operations, mean: operations },
    noise,
    change(point, change, jacobian) {
      runAt(point);
      change.fill(0);
      jacobian?.fill(0);
      runners.forEach((member, m) => {
        for (let i = 0; i < noise.length; i++) change[i] += member.change(0, i, point) / members.length;
        if (jacobian) addJacobian(member, backwards[m], point, 1 / members.length, jacobian);
      });
    },
    meanAt: (point) => predict(point).map((prediction) => prediction.mean),
    predict,
    batch: (exact) => ensembleBatch(layout, members, exact),
    free: () => [...runners.map(({ runner }) => runner), ...backwards].forEach((part) => part.free()),
  };
}

export const networkKind: ModelKind<Member, Member> = {
  title: 'ensemble of networks',
  needsVelocities: false,
  isChosenBySize: true,
  errorShare: 1,
  partSchema: memberSchema,
  partCount: () => MEMBERS,
  fit({ layout, segments }, index, previous) {
    const steps = stepsOf(segments);
    const inputs = steps.map(({ from, action }) => expandAngles([...from, ...action], anglesOf(layout), []));
    const targets = steps.map(({ from, to }) => subtract(to, from));
    const network = trainNetwork(
      { inputs, targets },
      {
        seed: deriveSeed(index, 'network', steps.length),
        steps: clamp(TRAINING.perSample * steps.length, TRAINING.least, TRAINING.most),
        start: previous?.network,
      },
    );
    const misses = outputsOf(network, inputs).map((output, k) => subtract(output, targets[k]).map(Math.abs));
    return {
      network,
      noise: range(layout.state.length).map((i) => median(column(misses, i)) / MEDIAN_ERROR),
    };
  },
  condition: (_data, _index, member) => member,
  assemble: ensembleModel,
};
