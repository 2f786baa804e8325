import { solvedEpisode } from '../../core/learn/episode.ts';
import { median } from '../../core/math/statistics.ts';
import { loadScenario } from '../../core/scenario/load.ts';
import { atLeast, atMost, plain, type BenchOptions, type Figure, type Part } from '../figure.ts';
import { measureSeeds } from '../measured-run.ts';
import { RECORDED, runPeer, TUTORIAL_FLAGS } from '../peer.ts';

export interface Task {
  scenario: string;
  flags: readonly string[];
  /** Learning episodes that a run may take. */
  episodes: number;
  seeds: number;
  /** The share of seeds that must solve it. */
  share: number;
}

interface Outcome {
  figures: Figure[];
  /** Medians, in which a run that did not solve counts as infinite. */
  episode: number;
  cpuSeconds: number;
}

async function solveSeeds(task: Task, options: BenchOptions): Promise<Outcome> {
  const seeds = options.seeds ?? task.seeds;
  const runs = await measureSeeds(
    [task.scenario, ...task.flags, '--episodes', task.episodes, '--until-solved'],
    options.firstSeed,
    seeds,
  );
  const episodes = runs.map(({ summary }) => summary.solvedEpisode ?? Infinity);
  const allowed = task.episodes + (runs[0].summary.settings?.randomEpisodes ?? 0);
  return {
    figures: [
      atLeast(
        `of ${seeds} seeds, solved within ${allowed} episodes`,
        episodes.filter(Number.isFinite).length,
        Math.ceil(task.share * seeds),
      ),
      {
        name: 'solving episode, by seed',
        value: episodes.map((episode) => (episode === Infinity ? '-' : episode)).join(' '),
      },
    ],
    episode: median(episodes),
    cpuSeconds: median(runs.map(({ summary, cpuSeconds }) => (summary.solved ? cpuSeconds : Infinity))),
  };
}

/** The original with its documented flags. A run that is given up counts with the time that it had used. */
async function peerFigures(
  scenario: string,
  ours: Outcome,
  { peer, peerRuns, peerSeconds }: BenchOptions,
): Promise<Figure[]> {
  if (!peer) return [];
  const { solvedAt } = (await loadScenario(scenario)).description;
  const seconds: number[] = [];
  let solved = 0;
  while (seconds.length < peerRuns) {
    const run = await runPeer(
      peer,
      scenario.replace('-', '_'),
      TUTORIAL_FLAGS,
      (sofar) => sofar.seconds > peerSeconds || solvedEpisode(sofar.returns, solvedAt) !== null,
    );
    seconds.push(run.seconds);
    if (solvedEpisode(run.returns, solvedAt) !== null) solved++;
  }
  const name = `the original: ${solved} of ${peerRuns} solved, median time${solved < peerRuns ? ' at least' : ''}`;
  return [plain(name, median(seconds), 's'), plain('  against ours', median(seconds) / ours.cpuSeconds, '×')];
}

export const cartpole: Part = async (options) => {
  const outcome = await solveSeeds(
    { scenario: 'cartpole', flags: [], episodes: 7, seeds: 20, share: 0.95 },
    options,
  );
  return [
    ...outcome.figures,
    atMost('median solving episode', outcome.episode, 5),
    atMost('median CPU time to solve', outcome.cpuSeconds, RECORDED.cartpoleCpuSeconds / 100, 's'),
    plain(
      `  against the original's ${RECORDED.cartpoleCpuSeconds} s and more (recorded)`,
      RECORDED.cartpoleCpuSeconds / outcome.cpuSeconds,
      '×',
    ),
    ...(await peerFigures('cartpole', outcome, options)),
  ];
};

function simpleTask(task: Task): Part {
  return async (options) => {
    const outcome = await solveSeeds(task, options);
    const medians = [
      plain('median solving episode', outcome.episode),
      plain('median CPU time to solve', outcome.cpuSeconds, 's'),
    ];
    return [...outcome.figures, ...medians, ...(await peerFigures(task.scenario, outcome, options))];
  };
}

const DART_TUTORIAL_FLAGS = ['-n', '10', '-m', '-1', '-e', '1', '-r', '1', '-b', '1', '-u', '-s'];

export const reacher: Part = async (options) => {
  const outcome = await solveSeeds(
    { scenario: 'reacher2d', flags: DART_TUTORIAL_FLAGS, episodes: 15, seeds: 10, share: 0.9 },
    options,
  );
  return [
    ...outcome.figures,
    plain('median solving episode', outcome.episode),
    atMost('median CPU time to solve', outcome.cpuSeconds, 60, 's'),
  ];
};

/** Without a peer: the original's arm needs DART. */
export const simpleArm: Part = (options) =>
  simpleTask({ scenario: 'simple-arm', flags: [], episodes: 7, seeds: 10, share: 0.9 })({
    ...options,
    peer: undefined,
  });

export const pendulum = simpleTask({ scenario: 'pendulum', flags: [], episodes: 4, seeds: 20, share: 0.95 });
export const planarArm = simpleTask({
  scenario: 'planar-arm',
  flags: TUTORIAL_FLAGS,
  episodes: 5,
  seeds: 20,
  share: 0.95,
});
