import { execFileSync } from 'node:child_process';
import { chmod, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openRun } from '../core/index.ts';
import { blocksOf, commandsIn } from '../scripts/manual.mjs';
import { droplab, droplabJson, startDroplab, words } from '../testing/cli.ts';
import { WITH_PYTHON, withoutGym, writeCart } from '../testing/gym.ts';
import { GYM_PYTHON, runPython } from '../testing/python.ts';
import { scratchFolder } from '../testing/scratch.ts';

async function withCart() {
  const home = await scratchFolder();
  const cart = await writeCart(home);
  return { home, run: ['run', cart, ...WITH_PYTHON, ...words('--seed 1 --threads 1 --out run')] };
}

/** The environment's process, and the one that it started. One that nobody has waited for yet counts as gone. */
async function expectNoneLeft(home) {
  const pids = (await readFile(join(home, 'pids'), 'utf8')).trim().split(/\s+/);
  const stateOf = (pid) =>
    readFile(`/proc/${pid}/stat`, 'utf8').then(
      (text) => /\) (\w)/.exec(text)[1],
      () => 'Z',
    );
  await expect.poll(() => Promise.all(pids.map(stateOf)), { timeout: 20_000 }).toEqual(pids.map(() => 'Z'));
}

test('a Python that is not there is named, with the remedy', async () => {
  const { status, stderr } = await droplab(
    await scratchFolder(),
    ...words('run gym:Pendulum-v1 --python ./nothing'),
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(/nothing: was not found, and a Gymnasium environment needs Python\n.*--python/);
});

describe.skipIf(withoutGym)('with Gymnasium', () => {
  test('Pendulum is learned in two episodes, and show says what was found, without Python', async () => {
    const home = await scratchFolder();
    const flags = words('--seed 1 --episodes 1 --evaluations 2 --out run');
    const { episodes } = await droplabJson(home, 'run', 'gym:Pendulum-v1', ...WITH_PYTHON, ...flags);
    expect(episodes[1].evaluatedReturn).toBeGreaterThan(-400);

    const manifest = join(home, 'run', 'run.json');
    await writeFile(join(home, 'spy'), '#!/bin/sh\ntouch started\n');
    await chmod(join(home, 'spy'), 0o755);
    await writeFile(
      manifest,
      (await readFile(manifest, 'utf8')).replaceAll(
        /"python": "[^"]*"/g,
        `"python": ${JSON.stringify(join(home, 'spy'))}`,
      ),
    );
    const { stdout } = await droplab(home, 'show', 'run');
    expect(stdout).toContain('obs0 and obs1 are the cosine and sine of angle0');
    expect(stdout).toContain('The reward is −wrap(angle0)² − 0.1·obs2² − 0.001·action²');
    await droplabJson(home, ...words('export run --out run.csv'));
    await expect(readFile(join(home, 'started'))).rejects.toThrow('ENOENT');
    expect((await droplabJson(home, 'replay', 'run', ...WITH_PYTHON)).return).toBe(episodes[1].return);
  });

  test('CartPole, with its two actions, comes back as a Python file that balances it', async () => {
    const home = await scratchFolder();
    const flags = words('--seed 2 --episodes 6 --until-solved --env-arg max_episode_steps=500 --out run');
    expect((await droplabJson(home, 'run', 'gym:CartPole-v1', ...WITH_PYTHON, ...flags)).solved).toBe(true);
    const { warnings } = await droplabJson(home, ...words('export run --out balance.py'));
    expect(warnings[0].remedy).toMatch(
      /mean return over 10 new episodes in the environment is (500|4[89]\d)/,
    );
    const code = `sys.path.insert(0, sys.argv[1])
import balance, gymnasium
result = [balance.run(gymnasium.make("CartPole-v1"), seed) for seed in range(3)]`;
    expect(runPython(GYM_PYTHON, code, home)).toEqual([500, 500, 500]);
  });

  test("a user's class that prints gets its arguments and seeds, and its policy takes its Dict", async () => {
    const { home, run } = await withCart();
    const flags = words('--env-arg mass=0.5 --policy neural --effort 0.1 --episodes 3');
    const { returns, choice } = await droplabJson(home, ...run, ...flags);
    const { manifest, episodes } = await openRun(join(home, 'run'));
    expect(manifest.scenario.state.map(({ name }) => name)).toEqual(['cart0', 'cart1', 'goal']);
    expect(episodes[0].states[1][1]).toBeCloseTo(0.2 * episodes[0].actions[0][0], 6);
    expect(new Set(episodes.map(({ states }) => states[0][2])).size).toBe(4);
    expect(choice.findings).toContain('The target is (goal).');
    expect((await droplabJson(home, ...words('replay run --episode 4'))).return).toBe(returns[3]);

    await droplabJson(home, ...words('export run --episode 4 --out policy.py'));
    const observations = episodes[3].states
      .slice(0, -1)
      .map(([x, v, goal]) => ({ goal: [goal], cart: [x, v] }));
    const code = `sys.path.insert(0, sys.argv[1])
import policy
result = [policy.policy(each).tolist() for each in json.loads(sys.argv[2])]`;
    expect(runPython(GYM_PYTHON, code, home, JSON.stringify(observations))).toEqual(
      episodes[3].actions.map(([action]) => [expect.closeTo(action, 6)]),
    );
  });

  test('the tutorial works as it is written', async () => {
    const home = await scratchFolder();
    const blocks = blocksOf('docs/tutorial-gym.md');
    for (const { title, code } of blocks) if (title) await writeFile(join(home, title), code);
    const [run, show, save] = blocks.flatMap(({ language, code }) =>
      language === 'sh' ? commandsIn(code) : [],
    );
    await droplabJson(home, ...run, ...WITH_PYTHON);
    expect((await droplab(home, ...show)).stdout).toContain(
      blocks.find(({ language }) => language === 'text').code,
    );
    await droplabJson(home, ...save);
    expect(Number(execFileSync(GYM_PYTHON, ['use.py'], { cwd: home }))).toBeGreaterThan(190);
  });

  test('a scenario adds names and a known reward', async () => {
    const { home } = await withCart();
    await writeFile(
      join(home, 'named.ts'),
      `import { defineScenario, gym } from 'droplab';
export default defineScenario({
  name: 'named', state: ['x', 'v', 'goal'], velocities: { x: 'v' }, actions: { force: 2 }, dt: 0.1, duration: 4,
  plant: gym('./cart.py:Cart', { args: { mass: 0.5 } }),
  reward: (_from, _action, [x, , goal]) => -((x - goal) ** 2),
});`,
    );
    const { episodes, choice } = await droplabJson(
      home,
      ...words('run named.ts --seed 1 --episodes 1'),
      ...WITH_PYTHON,
    );
    expect(choice.findings).toEqual(['goal stays the same through an episode.']);
    expect(episodes[1].return).toBeCloseTo(episodes[1].predictedReturn, 1);
  });

  test.each([
    [
      'raise',
      /in episode 2, its step raised ValueError \(step 4 of 1000\)\nTraceback[^]*cart\.py", line \d+, in step[^]*the belt has snapped/,
    ],
    ['nan', /in episode 2, it gave NaN as its reward[^]*division by zero/],
    [
      'hang',
      /in episode 2, its step hung: there was no answer in 5 s[^]*cart\.py", line \d+ in step[^]*--env-timeout/,
    ],
    ['crash', /in episode 2, Python ended by SIGABRT during its step/],
  ])(
    'a step that goes wrong by %s keeps the finished episodes, and leaves no process',
    async (fault, message) => {
      const { home, run } = await withCart();
      const { status, stderr } = await droplab(
        home,
        ...run,
        '--env-arg',
        `fault=${fault}`,
        ...words('--env-timeout 5 --random-episodes 2'),
      );
      expect(status).not.toBe(0);
      expect(stderr).toMatch(message);
      expect((await openRun(join(home, 'run'))).episodes).toHaveLength(1);
      await expectNoneLeft(home);
    },
  );

  test.each(['SIGINT', 'SIGKILL'])(
    'no process is left when Droplab gets %s during a step that hangs',
    async (signal) => {
      const { home, run } = await withCart();
      const started = startDroplab(
        home,
        ...run,
        ...words('--env-arg fault=hang --env-timeout 5 --random-episodes 2'),
      );
      await started.saying(/episode +1\//);
      started.child.kill(signal);
      await started.finished;
      await expectNoneLeft(home);
    },
  );

  test.each([
    ['gym:Pendulm-v1', /is not a registered environment: .*Did you mean: `Pendulum`[^]*scenarios --gym/],
    ['gym:nothing:Cart-v0', /Python has no module nothing/],
    ['gym:./cart.py:Kart', /the file has no such class\nChoose from: Cart\./],
    ['gym:./kart.py:Cart', /kart\.py: is not there/],
    ['gym:cart:Cart --env-arg fault=image', /observations are images, of shape \(64, 64, 3\)/],
    ['gym:cart:Cart --env-arg weight=2', /unexpected keyword argument 'weight'[^]*--env-arg/],
    ['gym:FrozenLake-v1', /its observation space is Discrete\(16\)/],
  ])('run %s is refused', async (line, message) => {
    const { home } = await withCart();
    const { status, stderr } = await droplab(home, 'run', ...words(line), ...WITH_PYTHON);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });

  test('a Python without gymnasium is told how to get it', async () => {
    const home = await scratchFolder();
    execFileSync(GYM_PYTHON, ['-m', 'venv', '--without-pip', join(home, 'bare')]);
    const { stderr } = await droplab(home, ...words('scenarios --gym --python ./bare'));
    expect(stderr).toMatch(/has no gymnasium\nInstall it with .* -m pip install gymnasium/);
    expect((await droplab(home, 'scenarios', '--gym', ...WITH_PYTHON)).stdout).toMatch(
      /gym:Pendulum-v1 +200/,
    );
  });

  test('a sweep passes its arguments on, and refuses other ones for the same folder', async () => {
    const { home } = await withCart();
    const write = (mass) =>
      writeFile(
        join(home, 'carts.yaml'),
        `scenario: gym:cart.py:Cart\nseeds: 2\nsettings: { episodes: 0 }\ngym: { python: ${GYM_PYTHON}, args: { mass: ${mass} } }\n`,
      );
    await write(4);
    const { runs } = await droplabJson(home, 'sweep', 'carts.yaml');
    const [{ states, actions }] = (await openRun(runs[1].folder)).episodes;
    expect(states[1][1]).toBeCloseTo(0.025 * actions[0][0], 6);
    await write(2);
    expect((await droplab(home, 'sweep', 'carts.yaml')).stderr).toContain(
      'was run with the arguments {"mass":4}',
    );
  });
});
