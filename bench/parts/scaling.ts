import { mean, sum } from '../../core/math/statistics.ts';
import { atLeast, atMost, plain, type Part } from '../figure.ts';
import { measureRun, type MeasuredRun } from '../measured-run.ts';

function thinkingSeconds({ summary }: MeasuredRun, episodes = Infinity): number {
  return sum(summary.episodes.slice(0, episodes).map(({ timing }) => timing.fit + timing.search));
}

/** Both runs do the same arithmetic, since a seed fixes a run whatever its threads. */
export const threads: Part = async ({ firstSeed }) => {
  const run = (count: number): Promise<MeasuredRun> =>
    measureRun(['cartpole', '--seed', firstSeed, '--threads', count]);
  const [one, two] = [await run(1), await run(2)];
  const sideBySide = mean((await Promise.all([run(1), run(1)])).map((each) => thinkingSeconds(each)));
  return [
    atLeast(
      'two threads against one: the fits and searches of a cart-pole run',
      thinkingSeconds(one) / thinkingSeconds(two),
      1.7,
      '×',
    ),
    plain(
      '  its first five episodes, while the code is being compiled',
      thinkingSeconds(one, 5) / thinkingSeconds(two, 5),
      '×',
    ),
    plain('  the whole command', one.wallSeconds / two.wallSeconds, '×'),
    plain('  CPU time', two.cpuSeconds / one.cpuSeconds, '×'),
    plain(
      "the machine's ceiling: two one-thread runs side by side",
      (2 * thinkingSeconds(one)) / sideBySide,
      '×',
    ),
  ];
};

export const memory: Part = async ({ firstSeed }) => {
  const run = await measureRun(['cartpole', '--seed', firstSeed]);
  return [
    atMost('peak memory of a whole cart-pole run', run.peakMegabytes, 400, 'MB'),
    plain('  its 16 episodes took', run.wallSeconds, 's'),
  ];
};

export const large: Part = async ({ firstSeed }) => {
  const run = await measureRun([
    'cartpole',
    '--seed',
    firstSeed,
    '--random-episodes',
    150,
    '--episodes',
    1,
    '--evaluations',
    0,
  ]);
  const { timing, return: total } = run.summary.episodes[150];
  return [
    atMost('150 random episodes, then one fit and search on 6,000 points', run.wallSeconds, 120, 's'),
    plain('  the fit', timing.fit, 's'),
    plain('  the search', timing.search, 's'),
    plain('  CPU time', run.cpuSeconds, 's'),
    atMost('  peak memory', run.peakMegabytes, 2000, 'MB'),
    plain('  return of the policy', total),
  ];
};
