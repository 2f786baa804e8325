import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sql } from '../../testing/duckdb.ts';
import { python, PYTHON } from '../../testing/python.ts';
import { skipsWithout } from '../../testing/programs.ts';
import { lateSpring, pole, pushing, swing } from '../../testing/rigs.ts';
import { slider } from '../../testing/scenarios.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { compareRuns } from '../compare/compare.ts';
import { createEnvironment, exportRuns, learn, predict, replay, resume } from '../index.ts';

const returnsOf = ({ episodes }) => episodes.map((episode) => episode.return);
const findingsOf = ({ episodes }) => episodes.at(-1).plan.choice.findings.join('\n');
const withoutTiming = ({ episodes }) => episodes.map((episode) => ({ ...episode, timing: null }));

async function fallingRun() {
  const out = join(await scratchFolder(), 'run');
  return { out, run: await learn(pole, { seed: 1, episodes: 3, out }) };
}

test('a plant that only pays for staying up is balanced, and its run resumes and replays exactly', async () => {
  const { out, run } = await fallingRun();
  expect(run.episodes[0].terminated).toBe(true);
  expect(run.episodes[3]).toMatchObject({ return: 200, policy: 'mpc' });
  expect(run.episodes[3].terminated).toBeUndefined();
  expect(findingsOf(run)).toMatch(
    /rate is the rate of lean[^]*The reward is 1\.[^]*ends in failure where \|lean\| ≥ 0\.[34]/,
  );

  const halves = join(await scratchFolder(), 'halves');
  await learn(pole, { seed: 1, episodes: 1, out: halves });
  expect(withoutTiming(await resume(halves, { scenario: pole, episodes: 3 }))).toEqual(withoutTiming(run));
  expect((await replay(out, { scenario: pole, episode: 4 })).actions).toEqual(run.episodes[3].actions);
  const next = await learn(pole, { seed: 2, episodes: 1, prior: out });
  expect(next.episodes[0]).toMatchObject({ fromPrior: true, return: 200 });
});

test.skipIf(skipsWithout(PYTHON))(
  'episodes of unequal length are exported and compared as they were',
  async () => {
    const { out, run } = await fallingRun();
    const expected = run.episodes.map(({ rewards, terminated }) => ({
      steps: rewards.length,
      terminated: Number(terminated === true),
      truncated: Number(terminated !== true),
    }));
    for (const ending of ['csv', 'parquet', 'h5', 'mcap'])
      await exportRuns([out], { out: `${out}.${ending}` });
    const query =
      'select count(*) as steps, sum(terminated)::int as terminated, sum(truncated)::int as truncated';
    for (const format of ['csv', 'parquet'])
      expect(
        await sql(`${query} from read_${format}($1) group by episode order by episode`, `${out}.${format}`),
      ).toEqual(expected);
    const code = `import h5py
result = [dict(steps=len(g["rewards"]), terminated=int(g["terminations"][-1]), truncated=int(g["truncations"][:].sum())) for g in h5py.File(sys.argv[1]).values()]`;
    expect(python(code, `${out}.h5`)).toEqual(expected);
    expect(await readFile(`${out}.mcap`, 'latin1')).toContain('"terminated":1');
    await exportRuns([out], { out: `${out}-lerobot`, format: 'lerobot' });
    expect(
      await sql(
        'select count(*) as steps, sum("next.terminated"::int)::int as terminated from read_parquet($1) group by episode_index order by episode_index',
        `${out}-lerobot/data/*/*.parquet`,
      ),
    ).toEqual(expected.map(({ steps, terminated }) => ({ steps, terminated })));

    const { x } = await compareRuns([out], { against: 'interaction' });
    const seconds = 0.05 * expected.reduce((total, { steps }) => total + steps, 0);
    expect(x.at(-1)).toBeCloseTo(seconds, 6);
  },
);

test('an environment tells termination from truncation', async () => {
  const environment = await createEnvironment({ ...slider, terminated: ([x]) => x > 0.5 });
  const lastStepOf = async (action) => {
    await environment.reset({ seed: 1 });
    for (let steps = 1; ; steps++) {
      const { terminated, truncated } = await environment.step([action]);
      if (terminated || truncated) return { steps, terminated, truncated };
    }
  };
  expect(await lastStepOf(3)).toEqual({ steps: 7, terminated: true, truncated: false });
  expect(await lastStepOf(0)).toEqual({ steps: 20, terminated: false, truncated: true });
  await environment.close();
});

test.each(['auto', 'neural'])('under %s, a prize that no rollout finds is looked for', async (policy) => {
  const run = await learn(
    { ...swing, reward: undefined, terminated: undefined, plant: paying(swing) },
    { seed: 1, episodes: 3, policy, effort: 0.3 },
  );
  expect(returnsOf(run)[0]).toBeLessThan(0);
  expect(run.episodes[1].plan.choice.policy.reason).toContain('states that have not been tried');
  expect(returnsOf(run)[3]).toBeGreaterThan(swing.solvedAt);
  expect(findingsOf(run)).toMatch(/ends at a goal where x ≥ 1\.[45]\d*, which pays 20/);
});

/** The same task, with the reward and the ending hidden in the plant. */
function paying({ plant, reward, terminated }) {
  return () => {
    const inner = plant();
    return {
      reset: inner.reset,
      step(action) {
        const state = inner.step(action);
        return { state, reward: reward([], action, state), terminated: terminated(state) };
      },
    };
  };
}

test("rollouts end by a scenario's own function", async () => {
  const run = await learn(swing, { seed: 1, episodes: 3, policy: 'auto', effort: 0.3 });
  const { plan, terminated } = run.episodes[3];
  expect(terminated).toBe(true);
  expect(plan.mean.states.findIndex(([x]) => x > 1.5)).toBe(plan.mean.rewards.length);
  expect(plan.predictedReturn).toBeLessThan(20);
});

test('a late rig without speeds is learned, and its model can be asked', async () => {
  const out = join(await scratchFolder(), 'run');
  const scenario = lateSpring(2);
  const run = await learn(scenario, { seed: 1, episodes: 2, policy: 'auto', out });
  expect(returnsOf(run)[2]).toBeGreaterThan(scenario.solvedAt);
  expect(findingsOf(run)).toMatch(/rate of x is not measured[^]*2 steps late/);
  const { states, rewards } = run.episodes[2].plan.mean;
  expect([states.length, states[0].length, rewards.length]).toEqual([61, 1, 60]);
  const { outputs, mean } = await predict(join(out, 'model_learn_1'), [[0, 0, 2]]);
  expect(outputs).toEqual(['x', 'rate(x)']);
  expect(mean[0][1]).toBeCloseTo(0.2, 1);
});

test('an action is held for as many steps as were asked for', async () => {
  const run = await learn(
    { ...slider, duration: 2.1 },
    { seed: 1, policy: 'auto', actionRepeat: 2, episodes: 2 },
  );
  for (const { actions } of run.episodes)
    expect(actions.filter((_, k) => k % 2 === 1)).toEqual(actions.filter((_, k) => k % 2 === 0).slice(0, -1));
  expect(returnsOf(run)[2]).toBeGreaterThan(slider.solvedAt);
  await expect(learn({ ...slider, learnedReward: true }, { actionRepeat: 2 })).rejects.toThrow(
    /cannot go with the scenario's learnedReward/,
  );
});

test('pushing is learned in three episodes, and stays good', async () => {
  const run = await learn(pushing(0.2), { seed: 1, episodes: 5, policy: 'auto' });
  expect(findingsOf(run)).toContain('(discX, discY) moves only when (handX, handY) pushes it');
  expect(Math.min(...returnsOf(run).slice(2))).toBeGreaterThan(returnsOf(run)[0] / 3);
});
