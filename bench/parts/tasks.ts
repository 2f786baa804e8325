// Other people's tasks: Gymnasium's environments, and rigs that are late, sparse or pushed. Episodes count the random ones.
import { existsSync } from 'node:fs';
import { formulationOf } from '../../core/learn/episode.ts';
import { withController, type StoredPolicy } from '../../core/learn/policy-on-model.ts';
import { modelOfEpisode } from '../../core/learn/stored-model.ts';
import { runTrial, withPlant } from '../../core/learn/trial.ts';
import { deriveSeed } from '../../core/math/random.ts';
import { maximum, mean, median, sum } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { policyOfSize } from '../../core/policy/create.ts';
import { bestWithPolicy, openRun } from '../../core/runs/open-run.ts';
import { scenarioOfRun } from '../../core/runs/scenario-of-run.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { GYM_PYTHON } from '../../testing/python.ts';
import { taskPath } from '../../testing/reference.ts';
import { atLeast, atMost, plain, type Figure, type Part } from '../figure.ts';
import { forSeeds, measureCommand } from '../measured-run.ts';

const SEEDS = 10;
const REACHING_SHARE = 0.8;
const MAX_CPU_SECONDS = 180;
const EVALUATIONS = 10;
const REPORTED = { seeds: 3, episodes: 10 };

interface Outcome {
  /** The episode that reached the goal, and the CPU time of learning up to there. */
  episode: number | undefined;
  cpuSeconds: number;
}

interface Goal {
  score: number;
  episodes: number;
  /** No episode of the environment returns more, so a score is given up once it cannot be reached. */
  ceiling: number;
}

const ENVIRONMENTS: Record<string, Goal> = {
  'Pendulum-v1': { score: -200, episodes: 3, ceiling: 0 },
  'MountainCarContinuous-v0': { score: 90, episodes: 8, ceiling: 100 },
  'CartPole-v1': { score: 475, episodes: 10, ceiling: 500 },
  'InvertedPendulum-v5': { score: 950, episodes: 10, ceiling: 1_000 },
  'InvertedDoublePendulum-v5': { score: 9_100, episodes: 20, ceiling: 10_000 },
  'Reacher-v5': { score: -6, episodes: 15, ceiling: 0 },
  'Swimmer-v5': { score: 150, episodes: 10, ceiling: Infinity },
};

const RIGS = {
  'late-cartpole': { episodes: 6, inARow: 1 },
  'mountain-car': { episodes: 4, inARow: 1 },
  'push-puck': { episodes: 8, inARow: 2 },
};

/** Learns an episode at a time, which changes no result, until `isDone`. The time includes each start of the program. */
function learnUntil(
  args: readonly (string | number)[],
  most: number,
  isDone: (folder: string, summary: RunSummary) => boolean | Promise<boolean>,
): Promise<Outcome> {
  return withTemporaryFolder(async (folder) => {
    let cpuSeconds = 0;
    for (let episodes = 1; episodes < most; episodes++) {
      const command = episodes === 1 ? ['run', ...args, '--out', folder] : ['resume', folder];
      const measured = await measureCommand<RunSummary>([...command, '--episodes', episodes, '--threads', 1]);
      cpuSeconds += measured.cpuSeconds;
      if (await isDone(folder, measured.summary)) return { episode: episodes + 1, cpuSeconds };
    }
    return { episode: undefined, cpuSeconds };
  });
}

/** The mean return of an episode's policy from new starts; −Infinity as soon as that cannot reach the goal. */
async function scoreOf(folder: string, number: number, goal?: Goal): Promise<number> {
  const run = await openRun(folder);
  const scenario = await scenarioOfRun(run);
  const episode = bestWithPolicy(run, number);
  const { parameters, policy = 'neural' } = episode;
  const stored: StoredPolicy = {
    policy: (own) => policyOfSize(own, policy, parameters.length, folder),
    parameters,
    formulation: formulationOf(episode),
    model: () => modelOfEpisode(scenario, run.episodes.slice(0, number), undefined, false),
  };
  return withPlant(scenario, (plant) =>
    withController(scenario, stored, async (controller) => {
      const returns: number[] = [];
      for (const k of range(EVALUATIONS)) {
        const seed = deriveSeed(run.manifest?.seed ?? 0, 'score', k);
        returns.push(sum((await runTrial(scenario, plant, controller, seed)).rewards));
        if (goal && mean(range(EVALUATIONS).map((i) => returns.at(i) ?? goal.ceiling)) < goal.score)
          return -Infinity;
      }
      return mean(returns);
    }),
  );
}

function figuresOf(outcomes: readonly Outcome[], episodes: number): Figure[] {
  const reached = outcomes.filter(({ episode }) => episode !== undefined).length;
  return [
    { name: 'episode by seed', value: outcomes.map(({ episode }) => episode ?? '-').join(' ') },
    atLeast(`seeds within ${episodes} episodes`, reached, Math.ceil(REACHING_SHARE * outcomes.length)),
    plain('median episode', median(outcomes.map(({ episode }) => episode ?? Infinity))),
    atMost('median CPU time', median(outcomes.map(({ cpuSeconds }) => cpuSeconds)), MAX_CPU_SECONDS, 's'),
  ];
}

function inGymnasium(
  id: string,
  measure: (args: string[], options: Parameters<Part>[0]) => Promise<Figure[]>,
): [string, Part] {
  return [
    `gym:${id}`,
    (options) =>
      GYM_PYTHON === undefined
        ? [{ name: 'not measured', value: 'no Python has gymnasium and mujoco' }]
        : measure([`gym:${id}`, '--python', GYM_PYTHON], options),
  ];
}

const scored = Object.entries(ENVIRONMENTS).map(([id, goal]) =>
  inGymnasium(id, async (args, { firstSeed, seeds = SEEDS }) => {
    const isDone = async (folder: string, summary: RunSummary): Promise<boolean> =>
      (await scoreOf(folder, summary.returns.length, goal)) >= goal.score;
    const outcomes = await forSeeds(firstSeed, seeds, (seed) =>
      learnUntil([...args, '--seed', seed], goal.episodes, isDone),
    );
    return figuresOf(outcomes, goal.episodes);
  }),
);

/** These have no target. The score is that of the policy whose own episode returned most. */
const reported = ['Hopper-v5', 'HalfCheetah-v5', 'Pusher-v5'].map((id) =>
  inGymnasium(id, async (args, { firstSeed, seeds = REPORTED.seeds }) => {
    const runs = await forSeeds(firstSeed, seeds, (seed) =>
      withTemporaryFolder(async (folder) => {
        const flags = ['--seed', seed, '--episodes', REPORTED.episodes - 1, '--threads', 1, '--out', folder];
        const { summary, cpuSeconds } = await measureCommand<RunSummary>(['run', ...args, ...flags]);
        const [first, ...learned] = summary.returns;
        return {
          first,
          cpuSeconds,
          score: await scoreOf(folder, 2 + learned.indexOf(maximum(learned))),
        };
      }),
    );
    return [
      { name: 'random episode by seed', value: runs.map(({ first }) => first.toFixed(0)).join(' ') },
      {
        name: `score within ${REPORTED.episodes} episodes`,
        value: runs.map(({ score }) => score.toFixed(0)).join(' '),
      },
      plain('median CPU time', median(runs.map(({ cpuSeconds }) => cpuSeconds)), 's'),
    ];
  }),
);

const rigs = Object.entries(RIGS).map(([name, { episodes, inARow }]): [string, Part] => [
  name,
  async ({ firstSeed, seeds = SEEDS }) => {
    if (!existsSync(taskPath(name)))
      return [{ name: 'not measured', value: `${taskPath(name)} is not there` }];
    const isDone = (_folder: string, { returns, solvedAt }: RunSummary): boolean =>
      returns.slice(-inARow).every((value) => value >= (solvedAt ?? Infinity));
    const outcomes = await forSeeds(firstSeed, seeds, (seed) =>
      learnUntil([taskPath(name), '--policy', 'auto', '--seed', seed], episodes, isDone),
    );
    return figuresOf(outcomes, episodes);
  },
]);

export const TASK_PARTS: Record<string, Part> = Object.fromEntries([...scored, ...rigs, ...reported]);
