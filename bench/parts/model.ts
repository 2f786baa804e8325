import { exactPredictor, fastPredictor } from '../../core/gp/batch-predictor.ts';
import { fitHyperparameters } from '../../core/gp/fit.ts';
import { penalisedLikelihood } from '../../core/gp/likelihood.ts';
import { posteriorOf, type GpModel } from '../../core/gp/model.ts';
import type { Posterior } from '../../core/gp/posterior.ts';
import { Rollouts } from '../../core/learn/rollouts.ts';
import { Random } from '../../core/math/random.ts';
import { maximum, quantile, sum } from '../../core/math/statistics.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import { neuralPolicy } from '../../core/policy/neural.ts';
import { readVector } from '../../core/runs/blackdrops/binary.ts';
import { loadScenario } from '../../core/scenario/load.ts';
import { LANES, withArrays } from '../../core/simd/arena.ts';
import { rolloutModelOf } from '../../testing/models.ts';
import { referencePath } from '../../testing/reference.ts';
import { NO_DATA, originalModel } from '../cartpole-data.ts';
import { atLeast, atMost, cpuSeconds, plain, rate, type Figure, type Part } from '../figure.ts';
import { profilePeer, RECORDED } from '../peer.ts';

const scenario = await loadScenario('cartpole');
const policy = neuralPolicy(scenario.description, 10);
const { steps } = scenario.description;
const SPEED_UP_TARGETS = new Map([
  [200, 6],
  [600, 15],
]);

function posteriors(model: GpModel, exact: boolean): Posterior[] {
  return model.targets.map((_, output) => posteriorOf(model, output, exact ? Infinity : 0));
}

function rolloutsPerSecond(dynamics: Posterior[], stochastic: boolean): number {
  const random = new Random(1);
  const engine = new Rollouts(scenario, policy, rolloutModelOf(scenario, dynamics));
  const seeds = Uint32Array.from(range(32));
  const candidates = Float64Array.from({ length: seeds.length * policy.size }, () => random.uniform(-5, 5));
  const batches = rate(() => engine.evaluate({ candidates, seeds, steps, stochastic }));
  engine.free();
  return seeds.length * batches;
}

/** The kernel's arithmetic a second, over that of a loop that does nothing but multiply and add. */
function shareOfPeak(model: GpModel, dynamics: Posterior[]): number {
  const predictor = fastPredictor(dynamics);
  // Per point: 3 operations per input, 18 for the exponential, 2 for the mean; then the triangular product.
  const operations = sum(
    dynamics.map(({ points, side }) => points.length * (3 * points[0].length + 20) + side * (side + 6)),
  );
  const kernel = LANES * operations * rate(() => predictor.predict(model.inputs, LANES, true));
  predictor.free();
  const rounds = 2e4;
  const loops = withArrays(Float32Array, {}, ({ kernels }) => rate(() => kernels.multiplyAddLoop(rounds, 1)));
  return kernel / (2 * 512 * rounds * loops);
}

export const rollouts: Part = async ({ peer }) => {
  if (NO_DATA) return NO_DATA;
  const searches = peer ? (await profilePeer(peer)).searches : undefined;
  return [...RECORDED.rolloutsPerSecond].flatMap(([size, recorded]) => {
    const model = originalModel(size);
    const dynamics = posteriors(model, false);
    const search = searches?.[size / steps - 1];
    const original = search ? search.rollouts / search.seconds : recorded;
    const ours = rolloutsPerSecond(dynamics, true);
    const target = SPEED_UP_TARGETS.get(size);
    const name = `  against the original's ${Math.round(original)} (${search ? 'measured now' : 'recorded'})`;
    return [
      plain(`${size} points: rollouts a second with variance`, ours),
      target ? atLeast(name, ours / original, target, '×') : plain(name, ours / original, '×'),
      plain('  mean only', rolloutsPerSecond(dynamics, false)),
      {
        name: '  points kept for the mean/variance',
        value: dynamics.map(({ points, side }) => `${points.length}/${side}`).join(' '),
      },
      ...(target
        ? [plain('  kernel, as a share of a multiply-add loop', 100 * shareOfPeak(model, dynamics), '%')]
        : []),
    ];
  });
};

export const accuracy: Part = async () => {
  if (NO_DATA) return NO_DATA;
  const learned = await readVector(referencePath('blackdrops', 'runs', 'cartpole', 'policy_params_8.bin'));
  const random = new Random(1);
  const policies = {
    'random policies': range(50).map(() => learned.map(() => random.uniform(-5, 5))),
    'policies near a good one': range(50).map(() => learned.map((value) => random.normal(value, 0.1))),
  };
  return [200, 600].flatMap((size) =>
    Object.entries(policies).flatMap(([name, parameters]) =>
      errors(originalModel(size), parameters, `${size} points, ${name}`),
    ),
  );
};

/** The 99th percentile over visited states, of the worst output. */
function errors(model: GpModel, policies: Vector[], name: string): Figure[] {
  const dynamics = posteriors(model, false);
  const engine = new Rollouts(scenario, policy, rolloutModelOf(scenario, dynamics));
  const [fast, exact] = [fastPredictor(dynamics), exactPredictor(posteriors(model, true))];
  const gaps = dynamics.map(() => ({ mean: [] as number[], deviation: [] as number[] }));
  policies.forEach((parameters, seed) => {
    const [{ states, actions }] = engine.record(parameters, seed, 1, true);
    const queries = actions.map((action, step) => [...scenario.features(states[step]), ...action]);
    for (const predictor of [fast, exact]) predictor.predict(queries, steps, true);
    gaps.forEach(({ mean, deviation }, output) => {
      for (let at = output * LANES; at < output * LANES + steps; at++) {
        mean.push(Math.abs(fast.means[at] - exact.means[at]) / exact.deviations[at]);
        deviation.push(Math.abs(fast.deviations[at] / exact.deviations[at] - 1));
      }
    });
  });
  engine.free();
  fast.free();
  return [
    atMost(`${name}: mean, in deviations`, maximum(gaps.map(({ mean }) => quantile(mean, 0.99))), 0.15),
    atMost('  deviation', 100 * maximum(gaps.map(({ deviation }) => quantile(deviation, 0.99))), 10, '%'),
  ];
}

export const fit: Part = async ({ peer }) => {
  if (NO_DATA) return NO_DATA;
  const { inputs, targets, logHyper } = originalModel(600);
  const samples = targets.map((column) => ({ inputs, targets: column }));
  let fitted: Vector[] = [];
  const seconds = cpuSeconds(() => (fitted = samples.map((one) => fitHyperparameters(one))));
  const shortfalls = samples.map((one, output) => {
    const objective = penalisedLikelihood(one);
    return objective(logHyper[output]).value - objective(fitted[output]).value;
  });
  // The original's programs offer no cold fit at this size, and its warm one is no slower.
  const warm = peer ? (await profilePeer(peer)).fitSeconds.at(-1) : undefined;
  return [
    plain('cold fit of four GPs on 600 points, CPU', seconds, 's'),
    atLeast(
      `  against the original's ${RECORDED.coldFitSeconds} s (recorded)`,
      RECORDED.coldFitSeconds / seconds,
      5,
      '×',
    ),
    ...(warm
      ? [atLeast(`  against its warm fit's ${warm.toFixed(1)} s (measured now)`, warm / seconds, 5, '×')]
      : []),
    atMost("  worst shortfall from the original's objective", maximum(shortfalls), 1, 'nats'),
  ];
};
