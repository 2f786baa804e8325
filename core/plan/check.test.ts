import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFile, scratchFolder } from '../../testing/scratch.ts';
import { wallProblem } from '../../testing/systems.ts';
import { Random } from '../math/random.ts';
import { minimum } from '../math/statistics.ts';
import { range } from '../math/vectors.ts';
import { faultOfEnds } from './ends.ts';
import { builtInProblemNames } from './files/built-in.ts';
import { formatProblem, loadProblem, parseProblem } from './files/problem-file.ts';
import { between, Solid } from './solids.ts';
import { tasksOf } from './task.ts';
import { checkTrajectory, readTrajectory, writeTrajectory } from './trajectories.ts';

const problemOf = (text) => parseProblem(text, 'wall.yaml');
/** Straight ahead at full speed, for 3 m. */
const straight = (y) => ({
  states: range(61).map((k) => [1 + 0.05 * k, y, 0]),
  actions: range(60).map(() => [0.5, 0]),
});
const along = (y) => problemOf(wallProblem('unicycle1_v0', `[1, ${y}, 0]`, `[4, ${y}, 0]`));

describe('the checker', () => {
  test('passes a way over the wall, and gives its clearance', async () => {
    expect(await checkTrajectory(await along(2), straight(2))).toMatchObject({
      feasible: true,
      cost: 6,
      clearance: 0.375,
      violations: [],
    });
  });

  test('measures the depth of a collision, and says when it is', async () => {
    const verdict = await checkTrajectory(await along(1.5), straight(1.5));
    expect(verdict).toMatchObject({
      feasible: false,
      col_feas: false,
      traj_feas: true,
      max_collision: 0.125,
    });
    expect(verdict.violations).toEqual([{ figure: 'max_collision', from: 22, to: 38 }]);
  });

  test('applies the bounds of the workspace', async () => {
    expect(await checkTrajectory(await along(3.25), straight(3.25))).toMatchObject({
      feasible: false,
      x_bounds_feas: false,
      x_bound_distance: 0.25,
    });
  });

  test.each([
    [0.5005, { feasible: true, max_jump: expect.closeTo(0.00005, 10) }],
    [
      0.7,
      {
        feasible: false,
        traj_feas: false,
        u_bounds_feas: false,
        max_jump: expect.closeTo(0.02, 10),
        u_bound_distance: expect.closeTo(0.2, 10),
      },
    ],
  ])('measures the jump after a control of %d, however small', async (speed, wanted) => {
    const motion = straight(2);
    expect(
      await checkTrajectory(await along(2), { ...motion, actions: motion.actions.with(9, [speed, 0]) }),
    ).toMatchObject(wanted);
  });

  test("takes a trajectory's own times", async () => {
    const motion = {
      states: [
        [1, 2, 0],
        [4, 2, 0],
      ],
      actions: [[0.25, 0]],
      times: [1, 13],
    };
    expect(await checkTrajectory(await along(2), motion)).toMatchObject({ feasible: true, cost: 12 });
  });
});

test('the distance between boxes is that between their outlines', () => {
  const random = new Random(1);
  const box = () => {
    const yaw = random.uniform(-3, 3);
    return Object.assign(new Solid({ kind: 'box', size: [random.uniform(0.2, 1), random.uniform(0.2, 1)] }), {
      x: random.uniform(0, 3),
      y: random.uniform(0, 3),
      cos: Math.cos(yaw),
      sin: Math.sin(yaw),
    });
  };
  const outline = ({ x, y, cos, sin, hx, hy }) =>
    range(41)
      .flatMap((i) => [
        [i / 20 - 1, 1],
        [i / 20 - 1, -1],
        [1, i / 20 - 1],
        [-1, i / 20 - 1],
      ])
      .map(([a, b]) => [x + cos * a * hx - sin * b * hy, y + sin * a * hx + cos * b * hy]);
  const apart = range(40)
    .map(() => [box(), box()])
    .filter(([a, b]) => between(a, b, Infinity) > 0.1);
  expect(apart.length).toBeGreaterThan(20);
  for (const [a, b] of apart) {
    const others = outline(b);
    expect(between(a, b, Infinity)).toBeCloseTo(
      minimum(outline(a).flatMap(([x, y]) => others.map(([u, v]) => Math.hypot(x - u, y - v)))),
      2,
    );
  }
});

describe('a problem', () => {
  test('reads the same as JSON, in other spellings, and as we write it', async () => {
    const clean = await problemOf(wallProblem());
    const { name, environment, robots } = clean;
    const odd = wallProblem('Unicycle1_V0', '[1., 1, .0]')
      .replace('center', 'Centre')
      .replace('type: box', 'type : BOX')
      .replaceAll('\n', '\r\n');
    expect((await problemOf(odd)).environment).toEqual(environment);
    expect(await problemOf(formatProblem(clean))).toEqual(clean);
    expect(
      await problemOf(
        JSON.stringify({
          name,
          environment,
          robots: robots.map(({ type, start, goal }) => ({ type, start, goal })),
        }),
      ),
    ).toEqual(clean);
  });

  test('warns of a misspelt key', async () => {
    const { warnings } = await problemOf(wallProblem().replace('obstacles', 'obstacels'));
    expect(warnings).toMatchObject([
      {
        place: expect.stringMatching(/wall.yaml:\d: environment.obstacels/),
        remedy: expect.stringContaining('obstacles'),
      },
    ]);
  });

  test.each([
    [wallProblem('unicycle9'), /wall.yaml:10: robots.0.type.*Choose from: unicycle1_v0/s],
    [
      wallProblem('unicycle2_v0'),
      /wall.yaml:11.*has 3 numbers, and a state of unicycle2_v0 has 5\nGive: x, y, theta, v, omega/,
    ],
    [wallProblem().replace('box', 'cone'), /wall.yaml:6.*box.*sphere/],
    [wallProblem().replace('[0.4, 1.5]', '[0.4]'), /wall.yaml:8.*moves in 2 dimensions/],
    [wallProblem().replace('[5, 3]', '[5, -3]'), /wall.yaml:4.*not above min/],
    [`${wallProblem()}  - { type: quad2d_v0, start: [], goal: [] }`, /wall.yaml:13.*step of 0.01 s/],
  ])('is refused with the line: %#', async (text, message) => {
    await expect(problemOf(text)).rejects.toThrow(message);
  });

  test('that is built in has no warning, and free ends', async () => {
    const names = await builtInProblemNames();
    expect(names.length).toBeGreaterThan(30);
    for (const name of names) {
      const problem = await loadProblem(name);
      expect([name, problem.warnings, faultOfEnds((await tasksOf(problem)).whole, name)]).toEqual([
        name,
        [],
        undefined,
      ]);
    }
  });
});

describe('a trajectory', () => {
  test.each(['yaml', 'json', 'msgpack'])(
    'comes back whole from %s, for one robot and for two',
    async (ending) => {
      const path = join(await scratchFolder(), `plan.${ending}`);
      const two = await problemOf(
        `${wallProblem()}  - { type: integrator1_2d_v0, start: [4, 2], goal: [1, 2] }`,
      );
      const both = {
        states: straight(2).states.map((x) => [...x, Math.PI, 1e-9]),
        actions: straight(2).actions.map((u) => [...u, 0, -1 / 3]),
      };
      for (const [problem, motion] of [
        [await along(2), straight(2)],
        [two, both],
      ]) {
        await writeTrajectory(problem, motion, path);
        expect(await readTrajectory(problem, path)).toEqual(motion);
      }
    },
  );

  test.each([
    ['states:\nactions:', /states: is empty or missing/],
    [
      'result:\n  - states:\n      - [1, 2, 0]\n      - [1, 2]\n    actions: [[0, 0]]',
      /plan.yaml:4: result.0.states.1: has 2 numbers/,
    ],
    ['states: [[1, 2, 0]]\nactions: [[0, 0]]', /plan.yaml:2: actions: has 1 row for 1 state/],
    ['states: [[1, 2, .nan]]', /plan.yaml:1: states.0.2/],
  ])('is refused with the place: %#', async (text, message) => {
    await expect(readTrajectory(await along(2), await scratchFile('plan.yaml', text))).rejects.toThrow(
      message,
    );
  });
});
