// An ensemble of networks from the state and the action to the change of state, for plants with many states and long
// episodes. Its cost does not grow with the data. Where its members disagree, it has not seen enough to be believed.
import type { BatchPredictor } from '../../gp/batch-predictor.ts';
import { deriveSeed } from '../../math/random.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import { column } from '../../math/vectors.ts';
import { Backward } from '../../network/backward.ts';
import { HIDDEN_WIDTH, widthsOf } from '../../network/network.ts';
import { LANES } from '../../simd/arena.ts';
import type { Layout } from '../layout.ts';
import type { DynamicsModel, ModelKind } from '../model.ts';
import { stepsOf, type Step } from '../segments.ts';
import { fitMember, MemberRunner, memberSchema, type Member } from './member.ts';

const MEMBERS = 2;
/** A step is not believed at all once the members miss their mean by this many usual changes. */
const DISTRUSTED = 1;
/** A step repeats the one before if no value differs by this share of its spread. */
const REPEAT = 0.03;

function anglesOf({ state, actions }: Layout): boolean[] {
  return [...state.map(({ isAngle }) => isAngle), ...actions.map(() => false)];
}

function ensembleBatch(layout: Layout, members: readonly Member[]): BatchPredictor {
  const runners = members.map((member) => new MemberRunner(member, anglesOf(layout), LANES));
  const [{ changes: usual, noise }] = members;
  const means = new Float64Array(usual.length * LANES);
  const doubts = new Float64Array(LANES);
  return {
    means,
    doubts,
    deviations: means.map((_, at) => noise[Math.floor(at / LANES)]),
    predict(points, count) {
      for (const runner of runners) runner.run(points, count);
      for (let lane = 0; lane < count; lane++) {
        let variance = 0;
        for (let i = 0; i < usual.length; i++) {
          let middle = 0;
          let square = 0;
          for (const runner of runners) {
            const change = runner.change(lane, i);
            middle += change / runners.length;
            square += (change * change) / runners.length;
          }
          const bounded = (means[i * LANES + lane] = runners[0].bounded(middle, i, points[lane][i]));
          variance += (square - middle * middle + usual.length * (bounded - middle) ** 2) / usual[i] ** 2;
        }
        doubts[lane] = Math.min(1, variance / (usual.length * DISTRUSTED ** 2));
      }
    },
    free: () => runners.forEach(({ runner }) => runner.free()),
  };
}

function ensembleModel(layout: Layout, members: readonly Member[]): DynamicsModel {
  const { noise, network } = members[0];
  const [inputWidth, , , outputWidth] = widthsOf(network);
  const operations = 4 * members.length * HIDDEN_WIDTH * (inputWidth + HIDDEN_WIDTH + outputWidth);
  const runners = members.map((member) => new MemberRunner(member, anglesOf(layout), 1));
  const backwards = runners.map(({ runner }) => new Backward(runner, outputWidth));
  const changesAt = (point: ArrayLike<number>): number[][] => {
    for (const runner of runners) runner.run([point], 1);
    return noise.map((_, i) => runners.map((runner) => runner.change(0, i)));
  };
  const predict: DynamicsModel['predict'] = (point) =>
    changesAt(point).map((changes, i) => {
      const bounded = runners[0].bounded(mean(changes), i, point[i]);
      return {
        mean: bounded,
        variance: noise[i] ** 2 + standardDeviation(changes) ** 2 + (bounded - mean(changes)) ** 2,
      };
    });
  return {
    takes: 'state',
    overPrior: false,
    cost: { stochastic: operations, mean: operations },
    noise,
    change(point, change, jacobian) {
      const means = changesAt(point).map(mean);
      jacobian?.fill(0);
      if (jacobian)
        runners.forEach((runner, m) => runner.addJacobian(backwards[m], 1 / members.length, jacobian));
      means.forEach((middle, i) => {
        change[i] = runners[0].bounded(middle, i, point[i]);
        if (jacobian && change[i] !== middle)
          jacobian.fill(0, i * point.length, (i + 1) * point.length)[i * (point.length + 1)] = -1;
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
  fit({ layout, segments }, index) {
    const steps = withoutRepeats(stepsOf(segments));
    return fitMember(steps, layout, anglesOf(layout), deriveSeed(index, 'network', steps.length));
  },
  condition: (_data, _index, member) => member,
  assemble: ensembleModel,
};
