import { badInput, DroplabError, isDroplabError, throwIfStopped } from '../errors.ts';
import { MAX_EXACT_POINTS } from '../gp/model.ts';
import { LIMITS } from '../limits.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { createPolicy } from '../policy/create.ts';
import { randomParameters, type Controller } from '../policy/policy.ts';
import type { Plant } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { count } from '../text.ts';
import { scoredReturns, solvedEpisode, type Episode, type PartialEpisode } from './episode.ts';
import { summariseEpisode, type LearnEvent } from './events.ts';
import { basePosteriors, type HeadStart } from './head-start.ts';
import { Planner, type PlannerContext } from './planner.ts';
import { playbackOfRollout } from './playback.ts';
import { recordTrial } from './record.ts';
import { startSearchPool } from './search-pool.ts';
import { runTrial, trialSeed, withPlant } from './trial.ts';

export interface LoopOptions {
  /** The episodes so far. New ones are added to it. */
  episodes: Episode[];
  /** Stores an episode, before anything else uses it. */
  save(episode: Episode): Promise<void>;
  savePartial?: (episode: PartialEpisode) => Promise<void>;
  headStart?: HeadStart | undefined;
  emit: (event: LearnEvent) => void;
  signal?: AbortSignal | undefined;
}

/** Refuses settings that cannot work with the scenario, before anything is written or moved. */
export function checkFeasible(scenario: Scenario, settings: Settings, begun: readonly Episode[] = []): void {
  createPolicy(scenario, settings);
  const steps =
    sum(begun.map(({ rewards }) => rewards.length)) +
    (settings.randomEpisodes + settings.episodes - begun.length) * scenario.description.steps;
  const limit = settings.exact ? MAX_EXACT_POINTS : LIMITS.transitions;
  if (steps > limit) {
    const cause = `the run would take ${count(steps, 'step')}, and the limit${settings.exact ? ' with --exact' : ''} is ${limit.toLocaleString('en')}`;
    throw badInput('--episodes', cause, 'Ask for fewer episodes, or shorten them.');
  }
}

/**
 * Black-DROPS: random episodes, then in turn fit a model, search a policy on it, and try that policy.
 * Each episode depends only on the seed and the episodes before it, which is what makes a run resumable.
 */
export async function runLoop(scenario: Scenario, settings: Settings, options: LoopOptions): Promise<void> {
  const { episodes, headStart, emit, signal } = options;
  const isDone = (): boolean =>
    episodes.length >= settings.randomEpisodes + settings.episodes ||
    (settings.untilSolved &&
      solvedEpisode(
        scoredReturns(
          episodes.map((episode) => episode.return),
          episodes.filter(({ imported }) => imported).length,
        ),
        scenario.description.solvedAt,
      ) !== null);
  if (isDone()) return;

  const policy = createPolicy(scenario, settings);
  const base = headStart && basePosteriors(headStart, settings.exact);
  const pool = startSearchPool(scenario, settings);
  try {
    await withPlant(scenario, async (plant) => {
      while (!isDone()) {
        throwIfStopped(signal);
        const episode = await nextEpisode(
          { scenario, settings, policy, pool, base, emit, signal },
          plant,
          options,
        ).catch((error: unknown) => {
          if (!isDroplabError(error) || error.problem.kind === 'interrupted') throw error;
          throw new DroplabError({
            ...error.problem,
            cause: `in episode ${episodes.length + 1}, ${error.problem.cause}`,
          });
        });
        await options.save(episode);
        episodes.push(episode);
        emit({ type: 'episode', episode: summariseEpisode(episode) });
      }
    });
  } finally {
    await pool.close();
  }
}

async function nextEpisode(
  context: PlannerContext,
  plant: Plant,
  { episodes, headStart, savePartial }: LoopOptions,
): Promise<Episode> {
  const { scenario, settings, policy, base, signal } = context;
  const [began, cpuBefore] = [performance.now(), process.cpuUsage()];
  const number = episodes.length + 1;
  const random = new Random(deriveSeed(settings.seed, 'exploration', number));
  const decision =
    number > settings.randomEpisodes ? await new Planner(context, episodes).decide() : undefined;
  const parameters =
    decision?.parameters ??
    headStart?.parameters ??
    (settings.exploration === 'policy' ? randomParameters(policy, settings.boundary, random) : null);

  context.emit({ type: 'progress', episode: number, phase: 'trial', progress: 0 });
  const controller = parameters ? policy.bind(parameters) : randomActions(scenario, random);
  const seed = trialSeed(settings.seed, number);
  const trial = await runTrial(scenario, plant, controller, seed, {
    signal,
    async keepPartial({ states, actions, rewards, target, plantLog }, problem) {
      await savePartial?.({
        number,
        partial: true,
        problem,
        ...playbackOfRollout(scenario, { states, actions, rewards }, target),
        parameters,
        plantLog,
      });
    },
  });
  const recorded = recordTrial({ scenario, base, values: decision?.plan.identified?.values }, trial);
  const evaluatedReturn = await evaluate(context, plant, controller, seed);

  const { user, system } = process.cpuUsage(cpuBefore);
  const timing = {
    fit: 0,
    search: 0,
    ...decision?.timing,
    total: (performance.now() - began) / 1000,
    cpu: (user + system) / 1e6,
  };
  const episode: Episode = {
    number,
    ...recorded,
    evaluatedReturn,
    parameters,
    plan: decision?.plan ?? null,
    fromPrior: headStart && !decision ? true : undefined,
    timing,
  };
  // What a resumed run would read back, to the sign of a zero.
  return JSON.parse(JSON.stringify(episode)) as Episode;
}

function randomActions({ description }: Scenario, random: Random): Controller {
  return (_input, _info, action) => {
    description.actions.forEach(({ low, high }, j) => (action[j] = random.uniform(low, high)));
  };
}

/** The mean return of extra episodes. They only inform the user, so a failure among them costs no episode. */
async function evaluate(
  { scenario, settings, signal, emit }: PlannerContext,
  plant: Plant,
  controller: Controller,
  seed: number,
): Promise<number | null> {
  if (settings.evaluations === 0) return null;
  let total = 0;
  try {
    for (let i = 0; i < settings.evaluations; i++) {
      total += sum(
        (await runTrial(scenario, plant, controller, deriveSeed(seed, 'evaluation', i), { signal })).rewards,
      );
    }
  } catch (error) {
    if (!isDroplabError(error) || error.problem.kind === 'interrupted') throw error;
    emit({
      type: 'warning',
      problem: { ...error.problem, cause: `in an evaluation episode, ${error.problem.cause}` },
    });
    return null;
  }
  return total / settings.evaluations;
}
