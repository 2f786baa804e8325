import { describe, expect, test } from 'vitest';
import { learn } from '../../core/index.ts';
import { YamlFile } from '../../core/io/yaml.ts';
import { Random } from '../../core/math/random.ts';
import { norm, subtract } from '../../core/math/vectors.ts';
import { armOf } from '../../testing/arms.ts';
import { droplabJson } from '../../testing/cli.ts';
import { expectClose } from '../../testing/numeric.ts';
import { scratchFile, scratchFolder } from '../../testing/scratch.ts';
import { DRIVEN_PRESETS } from '../arms/presets.ts';
import { contactOf, push } from '../plant/pushing.ts';
import { TipKinematics, tipOf } from '../plant/tip-kinematics.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { exampleTask } from './examples.ts';
import { taskCode, taskFamily, taskText } from './file.ts';
import { taskScenario } from './scenario.ts';
import { TASK_KINDS } from './schema.ts';
import { endCost, SOLVED_AT, stepCost } from './scoring.ts';

const arm = calibratedByDesign(await armOf('so101'));

test.each(DRIVEN_PRESETS)('the first plan does each example task on the twin of %s', async (preset) => {
  const twin = calibratedByDesign(await armOf(preset));
  for (const kind of TASK_KINDS) {
    const scenario = taskScenario(twin, exampleTask(twin, kind));
    const [{ states, return: earned }] = (await learn(scenario, { seed: 1, episodes: 0 })).episodes;
    if (kind === 'push') expect(states.at(-1)[5] - states[0][5]).toBeGreaterThan(0.06);
    else expect(earned, kind).toBeGreaterThan(scenario.solvedAt);
  }
});

test.each(['tip', 'positions', 'velocities'])(
  'a goal that is drawn anew is reached by %s',
  async (actions) => {
    const home = await scratchFolder();
    const goal = 'goal: { between: [[0.22, -0.1, 0.08], [0.26, 0.1, 0.14]] }';
    const joints = 'joints: [shoulder_pan, shoulder_lift, elbow_flex]';
    const file = await scratchFile(
      'drawn.yaml',
      `task: reach\nactions: ${actions}\n${goal}\n${joints}\nduration: 3\n`,
    );
    const summary = await droplabJson(home, 'run', file, '--seed', 1, '--episodes', 1, '--threads', 1);
    expect(summary).toMatchObject({
      scenario: 'drawn',
      episodes: [{ kind: 'first plan' }, { kind: 'learning' }],
    });
    expect(summary.returns[1]).toBeGreaterThan(SOLVED_AT);
  },
);

test('a task as code is the same task', async () => {
  const task = { ...exampleTask(arm, 'follow'), name: 'square "`${1}`"' };
  const home = await scratchFolder();
  const files = [
    await scratchFile('square.yaml', taskText(task)),
    await scratchFile('square.ts', taskCode(task)),
  ];
  const [written, coded] = await Promise.all(
    files.map((file) => droplabJson(home, 'run', file, '--seed', 1, '--episodes', 0)),
  );
  expect([coded.scenario, coded.returns]).toEqual([task.name, written.returns]);
});

test('the editor keeps the comments of a file that it changes', () => {
  const earlier = YamlFile.parse(
    '# Mine.\ntask: reach # The kind.\ngoal: [0.2, 0, 0.1]\nduration: 3\n',
    'a.yaml',
  );
  expect(taskText({ task: 'reach', goal: [0.2, 0.1, 0.1] }, earlier)).toBe(
    '# Mine.\ntask: reach # The kind.\ngoal: [0.2, 0.1, 0.1]\n',
  );
});

const CUBE = 'object: { name: cube, marker: 0, size: [0.05, 0.05, 0.04], at: [0.2, -0.05] }';
test.each([
  ['task: juggle', /a\.yaml:1.*must be one of reach, follow, push/],
  ['task: reach', /goal.*is missing/],
  ['task: reach\ngoal: [20, 0, 10]', /a\.yaml:2.*goal/],
  ['task: reach\ngoal: [0.2, 0, 0.1]\ntolerence: 0.1', /tolerence/],
  ['task: reach\ngoal: [0.2, 0, 0.1]\njoints: [elbow]', /a\.yaml:3.*elbow/],
  ['task: reach\ngoal: [0.05, 0.25, 0.2]\nduration: 1', /a\.yaml:3.*too short/],
  [`task: push\n${CUBE}\nmark: [0.2, -0.05]`, /a\.yaml:3.*already lies/],
  [`task: push\n${CUBE}\nmark: [0.2, 0.1]\nstart: [0.2, -0.06]`, /a\.yaml:4.*could come down on it/],
  ['format: 2\ntask: reach', /is in format 2/],
])('%j is refused', async (text, message) => {
  await expect((async () => taskFamily(text, 'a.yaml').forArm(undefined))()).rejects.toThrow(message);
});

test('an episode is solved just if it ends within the tolerance', () => {
  expect(-stepCost(1e9, 1e9, 1, 10) - endCost(1)).toBeGreaterThan(SOLVED_AT);
  expect(-stepCost(0, 0, 1) - endCost(1.001)).toBeLessThan(SOLVED_AT);
});

test('the tip is put at any point of the table, with the hand pointing down', () => {
  const random = new Random(1);
  const kinematics = TipKinematics.pointingDown(arm, [0, 1, 2, 3], arm.poseOf(arm.config.home));
  for (let trial = 0; trial < 30; trial++) {
    const point = [random.uniform(0.15, 0.24), random.uniform(-0.1, 0.1), random.uniform(0.02, 0.05)];
    const pose = kinematics.solve(point);
    expectClose(tipOf(arm, pose), point, 0, 3e-4);
    expect(pose[1] + pose[2] + pose[3]).toBeCloseTo(
      kinematics
        .solve([0.2, 0, 0.03])
        .slice(1, 4)
        .reduce((a, b) => a + b),
      1,
    );
  }
});

describe('pushing', () => {
  const example = exampleTask(arm, 'push');

  test('a push through the middle turns nothing, and one beside it turns the object away', () => {
    const hand = { base: [-1, 0], discs: [{ along: 0, across: 0, radius: 0.005 }] };
    const contact = contactOf({ shape: 'box', size: [0.05, 0.05, 0.04], friction: 0.5 });
    const [middle, left, right, past] = [0, 0.01, -0.01, 0.04].map((y) => {
      const place = [0, 0, 0];
      for (let k = 0; k <= 30; k++) push(place, hand, contact, -0.04 + k / 1000, y, 0.001, 0);
      return place;
    });
    expectClose(middle, [0.02, 0, 0], 0, 0.001);
    expect(left[2]).toBeLessThan(-0.1);
    expectClose(right, [left[0], -left[1], -left[2]], 1e-6);
    expect(past).toEqual([0, 0, 0]);
  });

  test('is learned on a table whose object is not as the task says', async () => {
    const object = { ...example.object, size: [0.042, 0.042, 0.04], mass: 0.1, friction: 0.3 };
    const mark = [0.16, 0.08];
    const table = taskScenario(arm, { ...example, object, mark });
    const scenario = { ...taskScenario(arm, { ...example, mark }), plant: table.plant };
    const { episodes } = await learn(scenario, { seed: 1, episodes: 2, threads: 1 });
    const misses = episodes.map(({ states }) => norm(subtract(states.at(-1).slice(4, 6), mark)));
    expect(misses[2]).toBeLessThan(Math.min(0.015, misses[0]));
    expect(episodes[2].plan.identified.values.size).toBeLessThan(0.95);
  });
});
