import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { droplab, droplabJson, startDroplab } from '../testing/cli.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { HOVERCRAFT, wallProblem } from '../testing/systems.ts';

async function folderWith(problem) {
  const home = await scratchFolder();
  await writeFile(join(home, 'wall.yaml'), problem);
  return home;
}
/** These planners end at their first plan, so the limit only catches a hang. */
const FIRST = ['--time-limit', 200, '--planner'];

test('a plan is written as Dynobench writes one, checked, tracked and learned from', async () => {
  const home = await folderWith(wallProblem());
  const { cost } = await droplabJson(
    home,
    'plan',
    'wall.yaml',
    '--out',
    'out/traj.yaml',
    '--reserve',
    0.1,
    ...FIRST,
    'db-rrt',
  );
  const written = parse(await readFile(join(home, 'out', 'traj.yaml'), 'utf8'));
  expect(written).toMatchObject({
    cost,
    feasible: 1,
    col_feas: 1,
    num_actions: Math.round(10 * cost),
    start: [1, 1, 0],
  });
  expect(await readdir(join(home, 'primitives'))).toHaveLength(1);
  expect(await droplabJson(home, 'check', 'wall.yaml', 'out/traj.yaml')).toMatchObject({
    feasible: true,
    cost,
    goal_feas: true,
  });

  await writeFile(join(home, 'higher.yaml'), wallProblem().replace('1.5]', '3]'));
  expect(await droplab(home, 'check', 'higher.yaml', 'out/traj.yaml')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/max_collision .* too large at step \d+–\d+/),
  });

  expect(
    (await droplabJson(home, 'track', 'wall.yaml', 'out/traj.yaml', '--out', 'episode.csv')).goalDistance,
  ).toBeLessThan(0.05);
  const run = await droplabJson(
    home,
    'run',
    'wall.yaml',
    '--import',
    'episode.csv',
    '--episodes',
    1,
    '--effort',
    0.05,
    '--seed',
    1,
  );
  expect(run.episodes.map(({ kind }) => kind)).toEqual(['imported', 'learning']);
});

test("a user's system is planned for and learned, and its run is resumed", async () => {
  const home = await folderWith(wallProblem('hovercraft', '[1, 1, 0, 0, 0]', '[4, 1, 0, 0, 0]'));
  await mkdir(join(home, 'mine'));
  await writeFile(join(home, 'mine', 'hovercraft.ts'), HOVERCRAFT);
  expect(await droplab(home, 'plan', 'wall.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/wall.yaml:10.*--models/s),
  });
  const { file } = await droplabJson(home, 'plan', 'wall.yaml', '--models', 'mine', ...FIRST, 'optimise');
  expect(await droplabJson(home, 'check', 'wall.yaml', file, '--models', 'mine')).toMatchObject({
    feasible: true,
  });
  const { folder } = await droplabJson(home, 'run', 'wall.yaml', '--models', 'mine', '--episodes', 0);
  expect((await droplabJson(home, 'resume', folder, '--episodes', 1, '--effort', 0.02)).returns).toHaveLength(
    2,
  );
});

test.skipIf(process.platform === 'win32')('Ctrl-C keeps the best plan so far', async () => {
  const home = await folderWith(wallProblem());
  const started = startDroplab(home, 'plan', 'wall.yaml', '--out', 'traj.json', '--time-limit', 1_000);
  await started.saying(/a plan of/);
  started.child.kill('SIGINT');
  expect((await started.finished).status).toBe(130);
  expect(await droplabJson(home, 'check', 'wall.yaml', 'traj.json')).toMatchObject({ feasible: true });
});

test.each([
  ['a wall with no way round', wallProblem().replace('1.5]', '9]'), 'traj.yaml', 1, /no plan was found/],
  [
    'a goal in the wall',
    wallProblem('unicycle1_v0', '[1, 1, 0]', '[2.5, 1, 0]'),
    'traj.yaml',
    2,
    /the goal is in collision: 0.45 m deep in obstacle 1/,
  ],
  [
    'an --out that is the problem',
    `# states and actions\n${wallProblem()}`,
    'wall.yaml',
    2,
    /already exists, and is not a trajectory/,
  ],
])('nothing is written for %s', async (_, problem, out, status, message) => {
  const home = await folderWith(problem);
  expect(await droplab(home, 'plan', 'wall.yaml', '--out', out, '--time-limit', 2)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
  expect(await readdir(home)).not.toContain('traj.yaml');
  expect(await readFile(join(home, 'wall.yaml'), 'utf8')).toBe(problem);
});

test('primitives are written, and planned with', async () => {
  const home = await folderWith(wallProblem());
  expect(
    await droplabJson(home, 'primitives', 'unicycle1_v0', '--out', 'p.msgpack', '--count', 300),
  ).toMatchObject({ count: 300 });
  expect(
    await droplabJson(home, 'plan', 'wall.yaml', '--primitives', 'p.msgpack', ...FIRST, 'db-rrt'),
  ).toMatchObject({ feasible: true });
  expect(await readdir(home)).not.toContain('primitives');
});

test('the learner parks a unicycle', async () => {
  const home = await scratchFolder();
  expect(await droplabJson(home, 'run', 'unicycle1_v0/park', '--seed', 1, '--until-solved')).toMatchObject({
    solved: true,
    plant: 'dynobench',
  });
});
