import { expect, test } from 'vitest';
import { rolloutModelOf } from '../../testing/models.ts';
import { expectClose } from '../../testing/numeric.ts';
import { slider } from '../../testing/scenarios.ts';
import { sparsePosterior } from '../gp/sparse-posterior.ts';
import { learn } from '../index.ts';
import { Random } from '../math/random.ts';
import { neuralPolicy } from '../policy/neural.ts';
import { compileScenario } from '../scenario/compile.ts';
import { drawSeeds } from '../search/candidates.ts';
import { newClimb } from '../search/climb.ts';
import { localPool } from '../threads/pool.ts';
import { dynamicsData } from './datasets.ts';
import { Rollouts } from './rollouts.ts';
import { searchService } from './search-service.ts';
import { SharedRollouts } from './shared-rollouts.ts';

const scenario = compileScenario(slider);
const policy = neuralPolicy(scenario.description, 4);
const { episodes, manifest } = await learn(slider, { seed: 1, episodes: 1 });
const { inputs, targets } = dynamicsData(episodes);
const dynamics = targets.map((column, output) =>
  sparsePosterior({ inputs, targets: column }, episodes[1].plan.logHyper[output]),
);
const model = rolloutModelOf(scenario, dynamics);

test.each([true, false])('fast rollouts give the returns of exact ones (stochastic: %s)', (stochastic) => {
  const random = new Random(2);
  const batch = {
    candidates: Float64Array.from({ length: 50 * policy.size }, () => random.normal()),
    seeds: drawSeeds(random, 150),
    steps: 20,
    stochastic,
  };
  const [fast, exact] = [false, true].map(
    (choice) => new Rollouts(scenario, policy, { ...model, exact: choice }).evaluate(batch).returns,
  );
  expectClose(fast, exact, 2e-3);
});

test('a climb ends at the same point however it is cut up and shared out', async () => {
  const task = {
    generations: 60,
    sigma: 0.5,
    firstHorizon: 0.3,
    sketch: 0.2,
    start: policy.initial,
    scales: policy.initial.map(() => 1),
    bound: 5,
    population: 13,
    draws: 3,
    steps: 20,
    tolerance: 0.5,
    seed: 4,
  };
  const finish = async (threads, stepCost) => {
    const pool = { ...localPool(searchService(scenario, manifest.settings)), threads };
    pool.broadcast('useModel', model);
    const tally = { rollouts: 0, failures: 0 };
    const shared = new SharedRollouts(pool, { policy: 'neural', parameters: policy.size, stepCost }, tally);
    let climb = newClimb(task);
    while (climb.position < task.generations)
      climb = structuredClone(await shared.climb(climb, task.generations));
    return [climb.parameters, tally.rollouts];
  };
  const inOneGo = await finish(1, 1);
  expect(inOneGo[0]).not.toEqual(policy.initial);
  expect(await finish(2, 1e9)).toEqual(inOneGo);
  expect(await finish(7, 1e9)).toEqual(inOneGo);
});
