// Against the output of resibots/blackdrops 5343ea2.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rolloutModelOf } from '../../../testing/models.ts';
import { expectClose } from '../../../testing/numeric.ts';
import { readReference, referencePath, withoutReference } from '../../../testing/reference.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { fitHyperparameters } from '../../gp/fit.ts';
import { marginalLikelihood, penalisedLikelihood } from '../../gp/likelihood.ts';
import { posteriorOf } from '../../gp/model.ts';
import { openRun, predict, replay, summariseRun } from '../../index.ts';
import { Rollouts } from '../../learn/rollouts.ts';
import { zeros } from '../../math/vectors.ts';
import { createPolicy } from '../../policy/create.ts';
import { loadScenario } from '../../scenario/load.ts';
import { recogniseScenario } from '../scenario-of-run.ts';
import { decodeMatrix, readVector } from './binary.ts';
import { formatTrajectory } from './dat.ts';
import { readModelFolder, writeModelFolder } from './model-folder.ts';

const reference = (file, name) => readReference('blackdrops', file)[name];
const path = (...parts) => referencePath('blackdrops', ...parts);

describe.skipIf(withoutReference).each(['planar_arm', 'pendulum', 'cartpole'])('%s', (name) => {
  test('steps and rewards', async () => {
    const scenario = await loadScenario(name);
    const plant = await scenario.definition.plant();
    const { dt, steps, episode } = reference('dynamics.json', name);
    expect(scenario.description).toMatchObject({ dt, steps: episode.actions.length });
    const ofEpisode = episode.actions.map((action, i) => ({
      state: episode.states[i],
      action,
      next: episode.states[i + 1],
      reward: episode.rewards[i],
      seconds: episode.stepSeconds[i],
    }));
    for (const { state, action, next, reward, seconds = dt } of [...steps, ...ofEpisode]) {
      await plant.reset(state, {});
      const reached = await plant.step(action, { time: 0, dt: seconds });
      expectClose(reached, next, 1e-7, 1e-9);
      expectClose(scenario.reward(state, action, reached, {}), reward, 1e-6);
    }
  });

  test('policies', async () => {
    const scenario = await loadScenario(name);
    const { limits, maxU, nn, gp, linear, linearWithIndexBug } = reference('policies.json', name);
    expect(scenario.description.featureScale).toEqual(limits);
    expect(scenario.description.actions.map(({ high }) => high)).toEqual(maxU);
    // The original reads row i of W from index i·A, not i·S. Laying its weights out so gives its outputs.
    const rowsAsRead = ({ params }) => [
      ...maxU.flatMap((_, i) => params.slice(i * maxU.length, i * maxU.length + limits.length)),
      ...params.slice(-maxU.length),
    ];
    const cases = {
      neural: nn,
      gp,
      linear: linear ?? { ...linearWithIndexBug, params: rowsAsRead(linearWithIndexBug) },
    };
    for (const [kind, { params, inputs, outputs, hidden, pseudoSamples }] of Object.entries(cases)) {
      const policy = createPolicy(scenario, { policy: kind, hiddenNeurons: hidden, pseudoSamples });
      expect(policy.size).toBe(params.length);
      const actions = inputs.map(() => zeros(maxU.length));
      inputs.forEach((input, i) => policy.bind(params)(input, {}, actions[i]));
      expectClose(actions, outputs, 1e-9);
    }
  });
});

describe.skipIf(withoutReference).each(['planar_arm', 'cartpole'])('the saved run of %s', (name) => {
  const saved = async () => {
    const expected = reference('gp.json', name);
    return { expected, model: await readModelFolder(path(expected.model)) };
  };

  test('likelihoods and gradients, and a fit that is as good', async () => {
    const { expected, model } = await saved();
    expected.outputs.forEach(({ logHyper, logMarginalLikelihood, penalisedObjective, probe }, output) => {
      const samples = { inputs: model.inputs, targets: model.targets[output] };
      const objective = penalisedLikelihood(samples);
      expect(model.logHyper[output]).toEqual(logHyper);
      expectClose(
        [marginalLikelihood(samples)(logHyper).value, objective(logHyper).value],
        [logMarginalLikelihood, penalisedObjective],
        1e-8,
      );
      expectClose(
        [objective(probe.logHyper).value, objective(probe.logHyper).gradient],
        [probe.penalisedObjective, probe.gradient],
        1e-6,
      );
      expect(objective(fitHyperparameters(samples)).value).toBeGreaterThan(penalisedObjective - 1);
    });
  });

  test('predictions and the mean rollout', async () => {
    const { expected, model } = await saved();
    const { mean, variance } = await predict(
      path(expected.model),
      expected.queries.map(({ x }) => x),
    );
    expectClose(
      [mean, variance],
      [expected.queries.map((query) => query.mean), expected.queries.map((query) => query.variance)],
      1e-6,
    );

    const { policy, states, actions, rewards } = expected.meanRollout;
    const scenario = await loadScenario(name);
    scenario.drawStart = () => ({ state: states[0] });
    const dynamics = model.targets.map((_, output) => posteriorOf(model, output, Infinity));
    const engine = new Rollouts(
      scenario,
      createPolicy(scenario, { policy: 'neural', hiddenNeurons: 10 }),
      rolloutModelOf(scenario, dynamics, true),
    );
    const [rollout] = engine.record(await readVector(path(policy)), 0, 1, false);
    expectClose([rollout.states, rollout.actions, rollout.rewards], [states, actions, rewards], 1e-6, 1e-6);
  });

  test('a model written again has the same files', async () => {
    const { expected, model } = await saved();
    const copy = join(await scratchFolder(), 'model');
    await writeModelFolder(copy, model);
    const both = (file) =>
      Promise.all([copy, path(expected.model)].map((folder) => readFile(join(folder, file))));
    for (const file of [
      'dims.bin',
      'mean_params.bin',
      'observations.bin',
      'gp_3/kernel_params.bin',
      'gp_3/samples.bin',
      'gp_3/observations.bin',
    ]) {
      const [ours, theirs] = await both(file);
      expect(ours.equals(theirs), file).toBe(true);
    }
    for (const file of ['gp_1/matrixL.bin', 'gp_1/alpha.bin']) {
      const [ours, theirs] = (await both(file)).map((bytes) => decodeMatrix(bytes, file).values);
      expectClose(ours, theirs, 1e-6, 1e-7 * Math.max(...theirs.map(Math.abs)));
    }
  });

  test('it opens, is recognised, and replays', async () => {
    const run = await openRun(path('runs', name));
    const { description } = await recogniseScenario(run.episodes);
    const summary = summariseRun(run, description);
    const expected = {
      planar_arm: ['planar-arm', 'finished', 6, 6],
      cartpole: ['cartpole', 'interrupted', 9, 3],
    }[name];
    expect([summary.scenario, summary.status, summary.returns.length, summary.solvedEpisode]).toEqual(
      expected,
    );
    expect(formatTrajectory(run.episodes[1], description.actions.length)).toBe(
      await readFile(path('runs', name, 'traj_real_1.dat'), 'utf8'),
    );
    expectClose((await replay(run.folder)).return, summary.bestReturn, 0.03);
  });
});
