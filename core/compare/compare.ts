import { badInput, isDroplabError, type Problem } from '../errors.ts';
import { solvedEpisode } from '../learn/episode.ts';
import { bootstrapMedian, rankTest, type RankTest } from '../math/inference.ts';
import { maximum, median, quantile } from '../math/statistics.ts';
import { inBatches } from '../queue.ts';
import { findRuns } from '../runs/find-runs.ts';
import { count, foldName, listed } from '../text.ts';
import { curveOf, gridOf, type Axis, type Curve } from './curves.ts';
import { factsOf, type RunFacts, type SettingValue } from './facts.ts';

export interface CompareOptions {
  /** Settings, named as the flags are. By default all that differ. */
  by?: readonly string[] | undefined;
  against?: Axis | undefined;
  /** The two groups to test, counted from 1. By default the first two. */
  test?: readonly [number, number] | undefined;
}

/** A null number of episodes is one that the runs did not reach. */
export interface Group {
  label: string;
  settings: Record<string, SettingValue>;
  runs: string[];
  bestReturn: Record<'median' | 'q1' | 'q3', number>;
  /** Null if the scenario has no solved return. */
  solved: { count: number; share: number } | null;
  episodesToSolve: Record<'median' | 'low' | 'high', number | null> | null;
  curve: Curve;
}

export interface Comparison {
  by: string[];
  against: Axis;
  /** The settings that are not the same in all runs, with their values. */
  differing: Record<string, SettingValue[]>;
  /** The solved return, if all runs share one. */
  solvedAt: number | null;
  x: number[];
  groups: Group[];
  test: { groups: [string, string]; bestReturn: RankTest; episodesToSolve: RankTest | null } | null;
  warnings: Problem[];
}

/** They never change what is being measured. */
const INCIDENTAL = ['seed', 'threads'];
const COLLATOR = new Intl.Collator('en', { numeric: true });

function ordered(a: SettingValue, b: SettingValue): number {
  return typeof a === 'number' && typeof b === 'number' ? a - b : COLLATOR.compare(String(a), String(b));
}

/** A folder of the original records no settings, which is not a difference in each of them. */
function differingIn(runs: readonly RunFacts[]): Record<string, SettingValue[]> {
  const keys = [...new Set(runs.flatMap(({ settings }) => Object.keys(settings)))].filter(
    (key) => !INCIDENTAL.includes(key),
  );
  const valuesOf = (key: string): SettingValue[] =>
    [...new Set(runs.flatMap(({ settings }) => (key in settings ? [settings[key]] : [])))].sort(ordered);
  return Object.fromEntries(
    keys.map((key) => [key, valuesOf(key)] as const).filter(([, values]) => values.length > 1),
  );
}

const bestReturns = (runs: readonly RunFacts[]): number[] => runs.map(({ returns }) => maximum(returns));

/** A run that was never solved counts as later than any that was. */
function episodesToSolve(runs: readonly RunFacts[]): number[] | undefined {
  return runs.every(({ solvedAt }) => solvedAt === null)
    ? undefined
    : runs.map(({ returns, solvedAt }) => solvedEpisode(returns, solvedAt) ?? Infinity);
}

function describeGroup(
  runs: readonly RunFacts[],
  by: readonly string[],
  against: Axis,
  grid: number[],
): Group {
  const settings = Object.fromEntries(by.map((key) => [key, runs[0].settings[key] ?? null]));
  const [best, episodes] = [bestReturns(runs), episodesToSolve(runs)];
  const solved = episodes?.filter(Number.isFinite).length;
  const [middle, low, high] = (episodes ? [median(episodes), ...bootstrapMedian(episodes)] : []).map(
    (value) => (Number.isFinite(value) ? value : null),
  );
  return {
    label:
      by
        .filter((key) => key in runs[0].settings)
        .map((key) => `${key}=${String(settings[key] ?? 'none')}`)
        .join(', ') || String(runs[0].settings.scenario ?? 'all runs'),
    settings,
    runs: runs.map(({ folder }) => folder),
    bestReturn: { median: median(best), q1: quantile(best, 0.25), q3: quantile(best, 0.75) },
    solved: solved === undefined ? null : { count: solved, share: solved / runs.length },
    episodesToSolve: episodes ? { median: middle, low, high } : null,
    curve: curveOf(runs, against, grid),
  };
}

function testBetween(
  members: readonly RunFacts[][],
  groups: readonly Group[],
  chosen: CompareOptions['test'],
): Comparison['test'] {
  if (!chosen && groups.length < 2) return null;
  const [a, b] = (chosen ?? [1, 2]).map((number) => number - 1);
  if (a === b || !(a in groups && b in groups))
    throw badInput(
      '--test',
      `names groups ${a + 1} and ${b + 1}`,
      `Choose two of the ${count(groups.length, 'group')}.`,
    );
  const [first, second] = [a, b].map((i) => episodesToSolve(members[i]));
  return {
    groups: [groups[a].label, groups[b].label],
    bestReturn: rankTest(bestReturns(members[a]), bestReturns(members[b])),
    episodesToSolve: first && second ? rankTest(first, second) : null,
  };
}

/** What would make the figures mean less than they seem to. */
function caveats(members: readonly RunFacts[][], by: readonly string[]): Problem[] {
  const runs = members.flat();
  const unfinished = runs.filter(({ isFinished }) => !isFinished).map(({ name }) => name);
  const mixed = [...new Set(members.flatMap((group) => Object.keys(differingIn(group))))];
  const isRepeated = (group: readonly RunFacts[]): boolean => {
    const known = group.filter(({ settings }) => 'seed' in settings);
    return (
      new Set(known.map(({ settings }) => JSON.stringify({ ...settings, threads: 0 }))).size < known.length
    );
  };
  const causes = [
    unfinished.length > 0 &&
      `${count(unfinished.length, 'run is', 'runs are')} not finished, and taken as far as there are episodes: ${listed(unfinished.slice(0, 5))}`,
    mixed.length > 0 && `a group mixes runs that differ in ${mixed.join(', ')}`,
    !by.includes('seed') &&
      members.some(isRepeated) &&
      'a group has the same seed and settings twice; in simulation that is one run counted twice',
  ];
  return causes.flatMap((cause): Problem[] => (cause ? [{ kind: 'input', cause }] : []));
}

/** Groups runs by their settings, and measures each group over its seeds. A path is a run, a sweep or a folder of those. */
export async function compareRuns(
  paths: readonly string[],
  { by: chosen, against = 'episodes', test }: CompareOptions = {},
): Promise<Comparison> {
  const leftOut: Problem[] = [];
  const read = await inBatches(await findRuns(paths), async (run) => {
    try {
      const facts = await factsOf(run);
      if (maximum(facts.returns) === -Infinity)
        throw badInput(run.folder, 'has no episode of its own yet', '');
      if (against === 'interaction' && !facts.interaction)
        throw badInput(run.folder, 'does not say how long a step is', '');
      return [facts];
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      leftOut.push({ ...error.problem, remedy: 'It is left out.' });
      return [];
    }
  });
  const runs = read.flat();
  if (runs.length === 0)
    throw badInput(leftOut[0].place ?? '', leftOut[0].cause, 'There is no other run to compare.');

  const differing = differingIn(runs);
  const known = [...new Set(runs.flatMap(({ settings }) => Object.keys(settings)))];
  const by = (chosen ?? Object.keys(differing)).map((name) => {
    const key = known.find((each) => foldName(each) === foldName(name));
    if (key === undefined)
      throw badInput('--by', `"${name}" is not a setting`, `Choose from: ${listed(known)}.`);
    return key;
  });
  const byKey = new Map<string, RunFacts[]>();
  for (const run of runs) {
    const key = JSON.stringify(by.map((each) => run.settings[each]));
    byKey.set(key, [...(byKey.get(key) ?? []), run]);
  }
  const members = [...byKey.values()].sort(
    ([a], [b]) => by.map((key) => ordered(a.settings[key], b.settings[key])).find(Boolean) ?? 0,
  );
  const x = gridOf(runs, against);
  const groups = members.map((group) => describeGroup(group, by, against, x));
  const solvedAt = runs.every((run) => run.solvedAt === runs[0].solvedAt) ? runs[0].solvedAt : null;
  return {
    by,
    against,
    differing,
    solvedAt,
    x,
    groups,
    test: testBetween(members, groups, test),
    warnings: [...leftOut, ...caveats(members, by)],
  };
}
