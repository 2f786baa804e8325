import { existsSync } from 'node:fs';
import { readdir, readFile, rm, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { slider, writeSlider } from '../../testing/scenarios.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { learn, openRun, predict, replay, resume, summariseRun } from '../index.ts';
import { subtract } from '../math/vectors.ts';
import { readVector } from './blackdrops/binary.ts';
import { lockRun } from './lock.ts';

async function newRun(settings = {}, scenario = slider) {
  const out = join(await scratchFolder(), 'run');
  return { out, ...(await learn(scenario, { seed: 1, out, ...settings })) };
}

const withoutTiming = (episodes) => episodes.map((episode) => ({ ...episode, timing: null }));

describe('a run folder', () => {
  test('has the files of the original, and opens with the episodes that were learned', async () => {
    const { out, episodes } = await newRun({ exploration: 'policy' });
    expect((await readdir(out)).sort().join(' ')).toBe(
      'episodes estimates.dat expected.dat model_learn_0 model_learn_1 policy_params_1.bin policy_params_2.bin ' +
        'policy_params_starting_1.bin policy_params_starting_2.bin random_policy_params_0.bin real.dat results.dat run.json ' +
        'times.dat times_model.dat traj_dummy_1.dat traj_dummy_2.dat traj_real_0.dat traj_real_1.dat traj_real_2.dat',
    );
    expect((await readdir(join(out, 'model_learn_1', 'gp_1'))).sort().join(' ')).toBe(
      'alpha.bin kernel_params.bin matrixL.bin observations.bin samples.bin',
    );
    expect(await openRun(out)).toMatchObject({ status: 'finished', episodes, warnings: [] });
    expect(await readVector(join(out, 'policy_params_2.bin'))).toEqual(episodes[2].parameters);
  });

  test("reads, without run.json, as one of the original's, even cut off in an episode", async () => {
    const { out, episodes } = await newRun({ randomEpisodes: 2 });
    await rm(join(out, 'run.json'));
    const whole = await openRun(out);
    expect(whole.status).toBe('finished');
    expect(summariseRun(whole).episodes.map(({ kind }) => kind)).toEqual([
      'random',
      'random',
      'learning',
      'learning',
    ]);
    expectClose(
      whole.episodes.map(({ states, actions, rewards }) => [states, actions, rewards]),
      episodes.map(({ states, actions, rewards }) => [states, actions, rewards]),
      1e-5,
    );
    expectClose(whole.episodes[3].plan.mean.states, episodes[3].plan.mean.states, 1e-5);
    await expect(resume(out)).rejects.toThrow('stores too little to resume');

    await writeFile(join(out, 'traj_real_4.dat'), '');
    await writeFile(join(out, 'policy_params_2.bin'), 'cut');
    const cut = await openRun(out);
    expect([cut.status, cut.episodes.length]).toEqual(['interrupted', 4]);
    expect(cut.warnings[0].cause).toContain('truncated');
  });

  test('holds a model that gives the mean rollout, and one of a learned reward', async () => {
    const { out, episodes } = await newRun(
      {},
      { ...slider, learnedReward: { input: (_from, _action, to) => [to[0]], prior: -1 } },
    );
    const { states, actions, rewards } = episodes[2].plan.mean;
    const changes = await predict(
      join(out, 'model_learn_1'),
      actions.map((action, step) => [...states[step], ...action]),
    );
    expect(changes.outputs).toEqual(['x', 'v']);
    expectClose(
      changes.mean,
      actions.map((_, step) => subtract(states[step + 1], states[step])),
      1e-9,
      1e-12,
    );
    expectClose(
      (
        await predict(
          join(out, 'model_reward_1'),
          states.slice(1).map(([x]) => [x]),
        )
      ).mean,
      rewards,
      1e-9,
    );
  });

  test('leaves out matrixL.bin above 2,000 points, and still predicts', async () => {
    const { out, episodes } = await newRun({ randomEpisodes: 101, episodes: 1 });
    expect(existsSync(join(out, 'model_learn_0', 'gp_0', 'matrixL.bin'))).toBe(false);
    expect(await readVector(join(out, 'model_learn_0', 'gp_0', 'alpha.bin'))).toHaveLength(2_020);
    expectClose(
      (await predict(join(out, 'model_learn_0'), [[0, 0, 1]])).mean[0][1],
      1 - Math.exp(-0.1),
      0.01,
    );
    expect(episodes[101].return).toBeGreaterThan(slider.solvedAt);
  });

  test('is never written over', async () => {
    const { out } = await newRun({ episodes: 0 });
    await expect(learn(slider, { out })).rejects.toThrow('already holds a run');
    await expect(learn(slider, { out: join(out, 'episodes') })).rejects.toThrow('is not empty');
  });

  test('of a newer format is refused', async () => {
    const { out, manifest } = await newRun({ episodes: 0 });
    await writeFile(join(out, 'run.json'), JSON.stringify({ ...manifest, format: 3 }));
    await expect(openRun(out)).rejects.toThrow('is in format 3');
  });

  test('opens without running its scenario', async () => {
    const folder = await scratchFolder();
    const { out } = await newRun({ episodes: 0, threads: 1 }, await writeSlider(folder));
    await writeFile(join(folder, 'slider.ts'), 'throw new Error("ran")');
    expect((await openRun(out)).episodes).toHaveLength(1);
  });
});

describe('resuming', () => {
  test('after a stop, and with more episodes, gives the run that never stopped', async () => {
    const out = join(await scratchFolder(), 'run');
    const stopping = new AbortController();
    const onEvent = (event) => event.episode === 3 && event.progress > 0.3 && stopping.abort();
    await expect(learn(slider, { seed: 1, out, signal: stopping.signal, onEvent })).rejects.toMatchObject({
      problem: { kind: 'interrupted' },
    });
    expect(summariseRun(await openRun(out))).toMatchObject({ status: 'stopped', episodes: { length: 2 } });
    const resumed = await resume(out, { scenario: slider, episodes: 3 });
    expect(withoutTiming(resumed.episodes)).toEqual(withoutTiming((await newRun({ episodes: 3 })).episodes));
  });

  test('makes missing files again', async () => {
    const { out } = await newRun();
    const names = ['results.dat', 'traj_real_1.dat', 'model_learn_1/gp_0/matrixL.bin'];
    const contents = () => Promise.all(names.map((name) => readFile(join(out, name))));
    const before = await contents();
    for (const name of names) await rm(join(out, name.split('/')[0]), { recursive: true });
    await resume(out, { scenario: slider });
    expect(await contents()).toEqual(before);
  });

  test('refuses a damaged episode, and goes on once it is taken out', async () => {
    const { out } = await newRun();
    const file = join(out, 'episodes', '0003.json');
    await writeFile(file, '{"states": [[');
    expect(await openRun(out)).toMatchObject({ episodes: { length: 2 }, warnings: [{ place: file }] });
    await expect(resume(out, { scenario: slider })).rejects.toThrow('0003.json: is not valid JSON');
    await rm(file);
    const { episodes } = await resume(out, { scenario: slider, effort: 0.5 });
    expect(await readVector(join(out, 'policy_params_2.bin'))).toEqual(episodes[2].parameters);
  });

  test('refuses a scenario of another shape, and leaves the run as it was', async () => {
    const { out } = await newRun({ episodes: 0 });
    await expect(resume(out, { scenario: { ...slider, dt: 0.2 }, episodes: 1 })).rejects.toThrow(
      'in its dt and duration',
    );
    expect((await openRun(out)).status).toBe('finished');
  });
});

describe('the lock', () => {
  test('lets in one of many at a time', async () => {
    const folder = await scratchFolder();
    const attempts = await Promise.allSettled([1, 2, 3].map(() => lockRun(folder)));
    const held = attempts.filter(({ status }) => status === 'fulfilled');
    expect(held.length).toBeLessThanOrEqual(1);
    await held[0]?.value.release();
    await lockRun(folder);
    await expect(lockRun(folder)).rejects.toThrow(`is being written by process ${process.pid}`);
  });

  test('of another computer holds until it falls silent', async () => {
    const folder = await scratchFolder();
    const foreign = join(folder, '.lock-1-0-5-ab-node17');
    await writeFile(foreign, '');
    await expect(lockRun(folder)).rejects.toThrow('process 1 on node17');
    await utimes(foreign, new Date(0), new Date(0));
    await lockRun(folder);
    expect(existsSync(foreign)).toBe(false);
  });
});

test('a replay repeats the best episode exactly, and another seed varies it', async () => {
  const { out, episodes } = await newRun({ policy: 'linear' });
  const best = episodes.toSorted((a, b) => b.return - a.return)[0];
  expect(await replay(out, { scenario: slider })).toMatchObject({
    episode: best.number,
    return: best.return,
    states: best.states,
    solved: true,
  });
  expect((await replay(join(out, 'policy_params_1.bin'), { scenario: slider })).return).toBe(
    episodes[1].return,
  );
  expect((await replay(out, { scenario: slider, seed: 9 })).return).not.toBe(best.return);
  await expect(replay(out, { scenario: slider, episode: 1 })).rejects.toThrow('Choose from: 2, 3');
});
