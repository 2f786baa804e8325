import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Random } from '../../core/math/random.ts';
import { maximum, median } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { loadProblem } from '../../core/plan/files/problem-file.ts';
import { PARKED } from '../../core/plan/learning/problem-scenario.ts';
import { cachedPrimitives } from '../../core/plan/primitives/cache.ts';
import { Space } from '../../core/plan/space.ts';
import { loadSystem } from '../../core/plan/systems/load.ts';
import { Workspace } from '../../lab/workspace.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { readReference, referencePath } from '../../testing/reference.ts';
import { atLeast, atMost, plain, rate, type BenchOptions, type Figure } from '../figure.ts';
import { measureCommand, measureSeeds } from '../measured-run.ts';

interface Outcome {
  /** Both infinite if nothing was found. */
  first: number;
  cost: number;
  wallSeconds: number;
}

type Published = Record<string, { idbastar_2023: { t_first: number; cost_final: number } }>;
type Timings = Record<
  string,
  { problem: string; step_ns: number; collision_check_ns: number; collision_distance_ns: number }
>;

const at = (path: string): string => referencePath('dynobench', path);

/** As a user would. The cost is what `droplab check` says of the file. */
async function planOnce(problem: string, seed: number, seconds: number, workspace: string): Promise<Outcome> {
  const out = join(workspace, 'plan.yaml');
  try {
    const { summary, wallSeconds } = await measureCommand<{ solutions: { seconds: number }[] }>([
      'plan',
      problem,
      '--out',
      out,
      '--seed',
      seed,
      '--time-limit',
      seconds,
      '--workspace',
      workspace,
    ]);
    const { cost } = (await measureCommand<{ cost: number }>(['check', problem, out])).summary;
    return { first: summary.solutions[0].seconds, cost, wallSeconds };
  } catch {
    return { first: Infinity, cost: Infinity, wallSeconds: 0 };
  }
}

/** Fills the workspace's cache. Returns the CPU seconds that each type took. */
async function makePrimitives(problems: readonly string[], workspace: string): Promise<Map<string, number>> {
  const seconds = new Map<string, number>();
  for (const path of problems) {
    for (const { type, source } of (await loadProblem(path)).robots.filter(
      (robot) => !seconds.has(robot.type),
    )) {
      const before = process.cpuUsage();
      await cachedPrimitives(await loadSystem(type), source, new Workspace(workspace).primitives);
      const { user, system } = process.cpuUsage(before);
      seconds.set(type, (user + system) / 1e6);
    }
  }
  return seconds;
}

export function planning({ seeds = 3, firstSeed, timeLimit }: BenchOptions): Promise<Figure[]> {
  const problems = Object.entries(
    (readReference('dynobench', 'expected.json') as { published: Published }).published,
  ).filter(([, figures]) => 'idbastar_2023' in figures);
  return withTemporaryFolder(async (workspace) => {
    const making = await makePrimitives(
      problems.map(([path]) => at(path)),
      workspace,
    );
    const rows: (Figure & { ratio: number; first: number; theirFirst: number; overrun: number })[] = [];
    for (const [path, { idbastar_2023: theirs }] of problems) {
      const runs: Outcome[] = [];
      for (const i of range(seeds)) runs.push(await planOnce(at(path), firstSeed + i, timeLimit, workspace));
      // An unsolved run counts as infinite, so the middle one is taken and nothing is averaged.
      const [first, cost] = (['first', 'cost'] as const).map(
        (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[Math.floor(seeds / 2)],
      );
      const name = path.replace(/^envs\/|\.yaml$/g, '');
      const value = `first at ${first.toFixed(1)} s (${theirs.t_first}), cost ${cost} (${theirs.cost_final})`;
      console.error(`${name}: ${runs.map((run) => run.cost).join(', ')}`);
      rows.push({
        name,
        value,
        first,
        theirFirst: theirs.t_first,
        ratio: cost / theirs.cost_final,
        overrun: maximum(runs.map(({ wallSeconds }) => wallSeconds)),
      });
    }
    const ratios = rows.map(({ ratio }) => ratio).filter(Number.isFinite);
    return [
      ...rows,
      atLeast(`solved in the median, of ${rows.length}, in ${timeLimit} s`, ratios.length, 27),
      atMost("median cost against iDb-A*'s", median(ratios), 1.05, '×'),
      plain('the worst', maximum(ratios), '×'),
      plain(
        'median time to a first plan, from the start of the process',
        median(rows.map(({ first }) => first).filter(Number.isFinite)),
        's',
      ),
      plain('the same as published, without loading', median(rows.map(({ theirFirst }) => theirFirst)), 's'),
      atMost('the longest command', maximum(rows.map(({ overrun }) => overrun)), timeLimit, 's'),
      ...[...making].map(([type, seconds]) => plain(`making the primitives of ${type}`, seconds, 's')),
    ];
  });
}

export async function swaps(): Promise<Figure[]> {
  const files = (await readdir(at('envs'), { recursive: true })).filter(
    (file) => /(swap|example)[\\/]swap\w+\.yaml$/.test(file) && !/solution|_db/.test(file),
  );
  return withTemporaryFolder(async (workspace) => {
    const figures: Figure[] = [];
    for (const file of files.sort()) {
      const { first, cost } = await planOnce(at(join('envs', file)), 1, 5, workspace);
      figures.push({
        name: file,
        value: `first at ${first.toFixed(1)} s, cost ${cost}`,
        target: { text: 'solved', met: Number.isFinite(cost) },
      });
    }
    return figures;
  });
}

/** On 500 random states, as the original was timed. */
export async function steps(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [type, theirs] of Object.entries(readReference('dynobench', 'timings.json') as Timings)) {
    const [system, random] = [await loadSystem(type), new Random(1)];
    const space = new Space(system, (await loadProblem(at(theirs.problem))).environment);
    const [states, next] = [
      range(500).map(() => system.sample(random, space.lower, space.upper)),
      new Float64Array(system.nx),
    ];
    const u = system.controlLower.map((low, i) => random.uniform(low, system.controlUpper[i]));
    const timed = [
      ['step', theirs.step_ns, rate(() => states.forEach((x) => system.step(x, u, next)))],
      ['collision check', theirs.collision_check_ns, rate(() => states.forEach((x) => space.isFree(x)))],
      [
        'signed distance',
        theirs.collision_distance_ns,
        rate(() => states.forEach((x) => space.signedDistance(x))),
      ],
    ] as const;
    figures.push(
      ...timed.map(([name, original, perSecond]) =>
        atMost(
          `${type}: ${name} (the original: ${original} ns)`,
          1e9 / (states.length * perSecond),
          2 * original,
          'ns',
        ),
      ),
    );
  }
  return figures;
}

export async function parking({ seeds = 10, firstSeed }: BenchOptions): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const problem of [at('envs/unicycle1_v0/parallelpark_0.yaml'), 'unicycle1_v0/park']) {
    const runs = await measureSeeds([problem, '--episodes', 8, '--until-solved'], firstSeed, seeds);
    const episodes = runs.flatMap(({ summary }) => summary.solvedEpisode ?? []);
    const name = basename(problem, '.yaml');
    figures.push(
      atLeast(
        `${name}: of ${seeds} seeds, parked within ${PARKED} in 8 episodes`,
        episodes.length,
        0.8 * seeds,
      ),
      plain('median episode, the random one counted', median(episodes)),
      plain('median CPU time', median(runs.map(({ cpuSeconds }) => cpuSeconds)), 's'),
    );
  }
  return figures;
}
