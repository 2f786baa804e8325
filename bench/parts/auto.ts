// Learning under `--policy auto`. Episodes count the random ones, and CPU time is that of the whole process.
import { existsSync } from 'node:fs';
import { maximum, mean, median } from '../../core/math/statistics.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import { taskPath } from '../../testing/reference.ts';
import { atLeast, atMost, plain, type BenchOptions, type Figure, type Part } from '../figure.ts';
import { measureSeeds, type MeasuredRun } from '../measured-run.ts';

const AUTO = ['--policy', 'auto'];
const SEEDS = 20;
/** The share of seeds that must solve a task within its allowance of episodes. */
const SOLVING_SHARE = 0.9;
/** A run goes on for this many episodes past its allowance, to show how far off a late seed is. */
const EXTRA_EPISODES = 2;
/** In percent of an action's range, per step. */
const MAX_ACTION_CHANGE = 15;
const MAX_MEGABYTES = 400;

interface Target {
  scenario: string;
  medianEpisode: number;
  /** Nearly every seed must have solved it by this episode. */
  allowance: number;
  cpuSeconds: number;
  isSwingUp: boolean;
}

/** A run that did not solve counts as infinitely late. */
function solvingEpisodes(runs: readonly MeasuredRun[]): number[] {
  return runs.map(({ summary }) => summary.solvedEpisode ?? Infinity);
}

function medianCpuSeconds(runs: readonly MeasuredRun[]): number {
  return median(runs.map(({ summary, cpuSeconds }) => (summary.solved ? cpuSeconds : Infinity)));
}

function bySeed(name: string, runs: readonly MeasuredRun[]): Figure {
  return { name, value: runs.map(({ summary }) => summary.solvedEpisode ?? '-').join(' ') };
}

/** The mean change per step over the last third of an episode, of the action that changes most. */
function lateActionChange(actions: readonly Vector[]): number {
  const first = Math.max(1, Math.floor((2 * actions.length) / 3));
  const steps = range(actions.length).slice(first);
  return maximum(
    actions[0].map((_, j) => mean(steps.map((k) => Math.abs(actions[k][j] - actions[k - 1][j])))),
  );
}

/** The median over the seeds that solved, in percent of the action's range. */
function actionChange(name: string, runs: readonly MeasuredRun[], isLimited: boolean): Figure {
  const changes = runs.flatMap(({ solvingActions }) =>
    solvingActions ? [lateActionChange(solvingActions)] : [],
  );
  const percent = changes.length > 0 ? 100 * median(changes) : NaN;
  return isLimited ? atMost(name, percent, MAX_ACTION_CHANGE, '%') : plain(name, percent, '%');
}

function peakMemory(name: string, runs: readonly MeasuredRun[]): Figure {
  return atMost(name, maximum(runs.map(({ peakMegabytes }) => peakMegabytes)), MAX_MEGABYTES, 'MB');
}

function solveSeeds(
  args: readonly (string | number)[],
  { firstSeed, seeds = SEEDS }: BenchOptions,
): Promise<MeasuredRun[]> {
  return measureSeeds([...args, '--until-solved'], firstSeed, seeds);
}

function againstTarget({ scenario, medianEpisode, allowance, cpuSeconds, isSwingUp }: Target): Part {
  return async (options) => {
    // One of the episodes is the random one.
    const learningEpisodes = allowance + EXTRA_EPISODES - 1;
    const runs = await solveSeeds([scenario, ...AUTO, '--episodes', learningEpisodes], options);
    const episodes = solvingEpisodes(runs);
    return [
      bySeed('solving episode, by seed', runs),
      atMost('median solving episode', median(episodes), medianEpisode),
      atLeast(
        `of ${runs.length} seeds, solved within ${allowance} episodes`,
        episodes.filter((episode) => episode <= allowance).length,
        Math.ceil(SOLVING_SHARE * runs.length),
      ),
      atMost('median CPU time to solve', medianCpuSeconds(runs), cpuSeconds, 's'),
      actionChange('change of action per step, in the last third', runs, isSwingUp),
      peakMemory('peak memory, of the worst seed', runs),
    ];
  };
}

function inTwoTrials(scenario: string, cpuSeconds: number, isSwingUp = true): Part {
  return againstTarget({ scenario, medianEpisode: 2, allowance: 4, cpuSeconds, isSwingUp });
}

const mcCartpole: Part = (options) => {
  const file = taskPath('mc-cartpole');
  return existsSync(file) ? inTwoTrials(file, 3)(options) : [{ name: 'skipped', value: `no ${file}` }];
};

/** The scenario's default policy, on the same seeds and the same machine, sets the targets. */
function againstDefault(scenario: string, isSwingUp = false): Part {
  return async (options) => {
    const usual = await solveSeeds([scenario], options);
    const auto = await solveSeeds([scenario, ...AUTO], options);
    return [
      bySeed('solving episode, by seed', auto),
      bySeed('  with the default policy', usual),
      atMost('median solving episode', median(solvingEpisodes(auto)), median(solvingEpisodes(usual))),
      atMost('median CPU time to solve', medianCpuSeconds(auto), medianCpuSeconds(usual), 's'),
      actionChange('change of action per step, in the last third', auto, isSwingUp),
      actionChange('  with the default policy', usual, false),
      peakMemory('peak memory, of the worst seed', auto),
    ];
  };
}

const SCALING_SEEDS = 3;
/** Each is ten times the one before it. */
const RANDOM_EPISODES = [1, 10, 100];

/** The median over seeds, of the one learning episode that ends each run. */
function decisionSeconds(runs: readonly MeasuredRun[]): number {
  return median(
    runs.map(({ summary: { episodes } }) => {
      const { timing } = episodes[episodes.length - 1];
      return timing.cpu ?? timing.total;
    }),
  );
}

const tenTimesTheData: Part = async ({ firstSeed, seeds = SCALING_SEEDS }) => {
  const figures: Figure[] = [];
  for (const scenario of ['cartpole', 'cart-double-pole']) {
    let before: number | undefined;
    for (const episodes of RANDOM_EPISODES) {
      const flags = [...AUTO, '--random-episodes', episodes, '--episodes', 1];
      const runs = await measureSeeds([scenario, ...flags], firstSeed, seeds);
      const seconds = decisionSeconds(runs);
      figures.push(plain(`${scenario}: CPU time to fit and search after episode ${episodes}`, seconds, 's'));
      if (before !== undefined)
        figures.push(atMost('  against a tenth of the data', seconds / before, 10, '×'));
      figures.push(peakMemory('  peak memory', runs));
      before = seconds;
    }
  }
  return figures;
};

export const AUTO_PARTS: Record<string, Part> = {
  'auto-cartpole': inTwoTrials('cartpole', 3),
  'auto-mc-cartpole': mcCartpole,
  'auto-furuta': inTwoTrials('furuta', 5),
  'auto-double-pendulum': inTwoTrials('double-pendulum', 5),
  'auto-rotor': inTwoTrials('rotor', 5, false),
  'auto-cart-double-pole': againstTarget({
    scenario: 'cart-double-pole',
    medianEpisode: 5,
    allowance: 8,
    cpuSeconds: 25,
    isSwingUp: true,
  }),
  'auto-pendulum': againstDefault('pendulum', true),
  'auto-planar-arm': againstDefault('planar-arm'),
  'auto-reacher2d': againstDefault('reacher2d'),
  'auto-simple-arm': againstDefault('simple-arm'),
  'auto-tuned-gains': againstDefault('tuned-gains'),
  'auto-arm-reach': againstDefault('arm-reach'),
  'auto-data': tenTimesTheData,
};
