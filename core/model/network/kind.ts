// An ensemble of networks from the state and the action to the change of state, for plants with many states and long
// episodes. Its cost does not grow with the data. Where its members disagree, it has not seen enough to be believed.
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
import { stepsOf, type Step } from '../segments.ts';

const memberSchema = z.object({ network: networkSchema, noise: vector });
type Member = z.output<typeof memberSchema>;

const MEMBERS = 2;
/** A step is not believed at all once the members miss their mean by this share of the usual change. */
const DISTRUSTED = Number(process.env.TAU ?? 0.2);
/** Steps of training for each step of data, and the fewest and the most. */
const TRAINING = { perSample: 5, least: 2_000, most: 4_000 };
/** A step repeats the one before if no value differs by this share of its spread. */
const REPEAT = 0.03;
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

function ensembleBatch(layout: Layout, members: readonly Member[]): BatchPredictor {
  const runners = members.map((member) => new MemberRunner(member, anglesOf(layout), LANES));
  const size = layout.state.length;
  const { scales } = members[0].network.outputs;
  const means = new Float64Array(size * LANES);
  const doubts = new Float64Array(LANES);
  return {
    means,
    doubts,
    deviations: new Float64Array(size * LANES).map((_, at) => members[0].noise[Math.floor(at / LANES)]),
    predict(points, count) {
      for (const member of runners) {
        for (let lane = 0; lane < count; lane++) member.setPoint(lane, points[lane]);
        member.runner.run(count);
      }
      for (let lane = 0; lane < count; lane++) {
        let squares = 0;
        for (let i = 0; i < size; i++) {
          let middle = 0;
          for (const member of runners) middle += member.change(lane, i, points[lane]) / runners.length;
          for (const { runner } of runners) squares += ((runner.output(lane, i) - middle) / scales[i]) ** 2;
          means[i * LANES + lane] = middle;
        }
        doubts[lane] = Math.min(1, squares / (size * runners.length * DISTRUSTED ** 2));
      }
    },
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
  const operations = 4 * MEMBERS * HIDDEN_WIDTH * (inputWidth + HIDDEN_WIDTH + outputWidth);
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
    batch: () => ensembleBatch(layout, members),
    free: () => [...runners.map(({ runner }) => runner), ...backwards].forEach((part) => part.free()),
  };
}

/** A plant that is stuck repeats one step hundreds of times, which would crowd out the rest. */
function withoutRepeats(steps: readonly Step[]): Step[] {
  const points = steps.map(({ from, action }) => [...from, ...action]);
  const spreads = points[0].map((_, d) => standardDeviation(column(points, d)));
  let [last] = points;
  return steps.filter((_, k) => {
    const isNew = k === 0 || points[k].some((value, d) => Math.abs(value - last[d]) > REPEAT * spreads[d]);
    if (isNew) last = points[k];
    return isNew;
  });
}

export const networkKind: ModelKind<Member, Member> = {
  title: 'ensemble of networks',
  needsVelocities: false,
  isChosenBySize: true,
  errorShare: 1,
  partSchema: memberSchema,
  partCount: () => MEMBERS,
  fit({ layout, segments }, index, previous) {
    const steps = withoutRepeats(stepsOf(segments));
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
