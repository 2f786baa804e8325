import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectClose } from '../../testing/numeric.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { wallProblem } from '../../testing/systems.ts';
import { Random } from '../math/random.ts';
import { maximum } from '../math/statistics.ts';
import { norm, range } from '../math/vectors.ts';
import { loadProblem, parseProblem } from './files/problem-file.ts';
import { track } from './learning/track.ts';
import { cachedPrimitives } from './primitives/cache.ts';
import { generatePrimitives } from './primitives/generate.ts';
import { Rounds } from './rounds.ts';
import { KdTree } from './search/kd-tree.ts';
import { MODELS } from './systems/catalogue.ts';
import { loadSystem } from './systems/load.ts';
import { checkTrajectory } from './trajectories.ts';

/** The first motion that rounds of that kind find. They are seeded, and know no clock. */
async function solve(problem, kind, setup = {}) {
  const rounds = await Rounds.create({ problem, seed: 1, ...setup });
  for (const number of range(12)) {
    const { motion } = await rounds.round({ number, kind, best: undefined });
    if (motion) return { motion, verdict: await checkTrajectory(problem, motion) };
  }
  throw new Error('nothing was found');
}

test('the optimiser finds the quickest motion of a double integrator', async () => {
  const problem = await parseProblem(
    wallProblem('integrator2_2d_v0', '[1, 2.5, 0, 0]', '[4, 2.5, 0, 0]'),
    'a.yaml',
  );
  // 3 m at 0.5 m/s, and a quarter of a second more for starting and stopping.
  expect((await solve(problem, 'direct')).verdict).toMatchObject({ feasible: true, cost: 6.3 });
});

test('it repairs a guess that goes through a wall, in a fixed time', async () => {
  const guess = {
    states: [
      [1, 1.4, 0],
      [4, 1.4, 0],
    ],
    actions: [[0, 0]],
    times: [0, 3],
  };
  const { verdict } = await solve(await parseProblem(wallProblem(), 'a.yaml'), 'direct', {
    guess,
    duration: 12,
  });
  expect(verdict).toMatchObject({ feasible: true, cost: 12 });
  expect(verdict.clearance).toBeGreaterThan(-1e-5);
});

test.each([
  ['rrt', 'unicycle1_v0/dead-end'],
  ['a-star', 'unicycle2_v0/dead-end'],
  ['a-star', 'car1_v0/slalom'],
  ['rrt', 'quad2d_v0/chimney'],
  ['direct', 'quad3d_v0/right-itself'],
  ['a-star', 'team/doorway'],
  ['rrt', 'team/crossing'],
])('%s solves %s', async (kind, name) => {
  expect((await solve(await loadProblem(name), kind)).verdict.violations).toEqual([]);
});

test.each(['unicycle1_v2', 'car1_v0', 'acrobot_v0', 'quad3d_v0'])(
  'the primitives of %s are canonical, exact and seeded',
  async (name) => {
    const system = await loadSystem(name);
    const primitives = generatePrimitives(system, 30, 7);
    expect(primitives).toHaveLength(30);
    expect(generatePrimitives(system, 5, 7)).toEqual(primitives.slice(0, 5));
    expect(generatePrimitives(system, 5, 8)).not.toEqual(primitives.slice(0, 5));
    for (const { states, actions } of primitives) {
      expect([...system.position, ...system.velocity].filter((i) => states[0][i] !== 0)).toEqual([]);
      expectClose(
        states.slice(1),
        actions.map((u, k) => system.step(states[k], u)),
        0,
      );
      expect(
        actions.every((u) =>
          u.every((value, i) => value >= system.controlLower[i] && value <= system.controlUpper[i]),
        ),
      ).toBe(true);
    }
  },
);

test('cached primitives are the same, and a damaged cache is made anew', async () => {
  const [system, folder] = [await loadSystem('unicycle1_v0'), await scratchFolder()];
  const load = () => cachedPrimitives(system, { model: MODELS.unicycle1_v0 }, folder);
  const made = await load();
  expect(await load()).toEqual(made);
  await writeFile(join(folder, (await readdir(folder))[0]), 'not what was written here');
  expect(await load()).toEqual(made);
});

test('the k-d tree finds what a scan does', () => {
  const [random, tree] = [new Random(1), new KdTree(3)];
  const draw = () => Float64Array.from(range(3), () => random.normal());
  const points = range(500).map(draw);
  for (const point of points) tree.add(point);
  for (const query of range(30).map(draw)) {
    const gap = (i) => norm(points[i].map((value, k) => value - query[k]));
    expect(new Set(tree.nearest(query, 5, Infinity, Infinity))).toEqual(
      new Set(
        range(500)
          .sort((a, b) => gap(a) - gap(b))
          .slice(0, 5),
      ),
    );
  }
});

test.each(['unicycle2_v0/park', 'quad2d_v0/hop', 'quad3d_v0/hop'])(
  'an LQR keeps %s on its plan, where its controls alone do not',
  async (name) => {
    const problem = await loadProblem(name);
    const { motion } = await solve(problem, 'direct', { reserve: 0.2 });
    const { goalDistance, openLoopGoalDistance, episode } = await track(problem, motion);
    expect(goalDistance).toBeLessThan(Math.min(0.1, openLoopGoalDistance / 5));
    expect(episode.states).toHaveLength(episode.actions.length + 1);
    if (name.startsWith('unicycle'))
      expect(maximum(motion.actions.flat().map(Math.abs))).toBeLessThanOrEqual(0.8 * 0.25 + 1e-9);
  },
);
