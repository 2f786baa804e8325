// An ensemble of networks from the features and the action to the change of state, for plants with many states and long
// episodes. Its cost does not grow with the data. Each rollout runs on one member, so a policy has to suit them all.
import * as z from 'zod';
import type { BatchPredictor } from '../../gp/batch-predictor.ts';
import { deriveSeed } from '../../math/random.ts';
import { vector } from '../../math/schemas.ts';
import { mean, median, standardDeviation } from '../../math/statistics.ts';
import { clamp, column, range, type Vector } from '../../math/vectors.ts';
import { Backward } from '../../network/backward.ts';
import { HIDDEN_WIDTH, NetworkRunner, networkSchema, widthsOf } from '../../network/network.ts';
import { outputsOf, trainNetwork } from '../../network/train.ts';
import { LANES } from '../../simd/arena.ts';
import type { DynamicsModel, ModelKind } from '../model.ts';
import { unexpectedChanges } from '../segments.ts';

const memberSchema = z.object({ network: networkSchema, noise: vector });
type Member = z.output<typeof memberSchema>;

const MEMBERS = 3;
/** Steps of training for each step of data, and the fewest and the most. */
const TRAINING = { perSample: 6, least: 2_000, most: 6_000 };
/** The median size of a normal error, in standard deviations. */
const MEDIAN_ERROR = 0.6745;

/** Without deviations, one member stands in for the mean, unless that has to be `exact`. */
function ensembleBatch(members: readonly Member[], exact: boolean): BatchPredictor {
  const runners = members.map(({ network }) => new NetworkRunner(network, LANES));
  const size = members[0].noise.length;
  const means = new Float64Array(size * LANES);
  const deviations = new Float64Array(size * LANES).map((_, at) => members[0].noise[Math.floor(at / LANES)]);
  const memberOf = new Int32Array(LANES);
  const lanes = new Int32Array(LANES);
  return {
    means,
    deviations,
    predict(queries, count, withDeviations) {
      const isAveraged = exact && !withDeviations;
      if (isAveraged) means.fill(0);
      runners.forEach((runner, member) => {
        let rows = 0;
        for (let lane = 0; lane < count; lane++)
          if (isAveraged || memberOf[lane] === member) lanes[rows++] = lane;
        for (let row = 0; row < rows; row++) runner.setInput(row, queries[lanes[row]]);
        if (rows > 0) runner.run(rows);
        for (let row = 0; row < rows; row++)
          for (let d = 0, at = lanes[row]; d < size; d++, at += LANES)
            means[at] = isAveraged
              ? means[at] + runner.output(row, d) / runners.length
              : runner.output(row, d);
      });
    },
    beginLane: (lane, seed) => void (memberOf[lane] = seed % members.length),
    free: () => runners.forEach((runner) => runner.free()),
  };
}

function ensembleModel(members: readonly Member[]): DynamicsModel {
  const { noise, network } = members[0];
  const [inputWidth, , , outputWidth] = widthsOf(network);
  const operations = 2 * HIDDEN_WIDTH * (inputWidth + HIDDEN_WIDTH + outputWidth);
  let passes: { runner: NetworkRunner; backward: Backward }[] | undefined;
  const outputsAt = (query: Vector): Vector[] =>
    members.map((member) => outputsOf(member.network, [query])[0]);
  const predict: DynamicsModel['predict'] = (query) => {
    const outputs = outputsAt(query);
    return noise.map((deviation, d) => ({
      mean: mean(column(outputs, d)),
      variance: deviation ** 2 + standardDeviation(column(outputs, d)) ** 2,
    }));
  };
  return {
    takes: 'features',
    overPrior: true,
    cost: { stochastic: 2 * operations, mean: 2 * operations },
    noise,
    change(query, change, jacobian) {
      passes ??= members.map((member) => {
        const runner = new NetworkRunner(member.network, 1);
        return { runner, backward: new Backward(runner, outputWidth) };
      });
      change.fill(0);
      jacobian?.fill(0);
      for (const { runner, backward } of passes) {
        runner.setInput(0, query);
        runner.run(1);
        for (let d = 0; d < noise.length; d++) change[d] += runner.output(0, d) / members.length;
        if (!jacobian) continue;
        const { inputs, outputs } = runner.network;
        for (let d = 0; d < noise.length; d++)
          backward.slopes[3][d * (outputWidth + 1)] = outputs.scales[d] / members.length;
        backward.run(true);
        for (let q = 0; q < query.length; q++)
          if (query[q] >= inputs.low[q] && query[q] <= inputs.high[q])
            for (let d = 0; d < noise.length; d++)
              jacobian[d * query.length + q] += backward.slopes[0][d * inputWidth + q] / inputs.scales[q];
      }
    },
    meanAt: (query) => predict(query).map((prediction) => prediction.mean),
    predict,
    batch: (exact) => ensembleBatch(members, exact),
    free: () => passes?.forEach(({ runner, backward }) => [runner, backward].forEach((part) => part.free())),
  };
}

export const networkKind: ModelKind<Member, Member> = {
  title: 'ensemble of networks',
  needsVelocities: false,
  isChosenBySize: true,
  errorShare: 1,
  partSchema: memberSchema,
  partCount: () => MEMBERS,
  fit({ segments }, index, previous) {
    const data = { inputs: segments.flatMap(({ inputs }) => inputs), targets: unexpectedChanges(segments) };
    const { length } = data.inputs;
    const network = trainNetwork(data, {
      seed: deriveSeed(index, 'network', length),
      steps: clamp(TRAINING.perSample * length, TRAINING.least, TRAINING.most),
      start: previous?.network,
    });
    const fitted = outputsOf(network, data.inputs);
    const noise = data.targets[0].map(
      (_, d) => median(data.targets.map((target, k) => Math.abs(target[d] - fitted[k][d]))) / MEDIAN_ERROR,
    );
    return { network, noise };
  },
  condition: (_data, _index, member) => member,
  assemble: (_layout, members) => ensembleModel(members),
};
