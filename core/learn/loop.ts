import { DroplabError, isDroplabError, throwIfStopped, type Problem } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import { createPolicy } from '../policy/create.ts';
import { randomParameters, type Controller } from '../policy/policy.ts';
import type { Plant } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { isBlackdrops, isBlackdropsPolicy, type PolicyKind, type Settings } from '../scenario/settings.ts';
import { randomHold } from '../structure/repeat.ts';
import { count } from '../text.ts';
import type { LearnContext } from './context.ts';
import { decide } from './decision.ts';
import { policyKindOf, scoredReturns, solvedEpisode, type Episode, type PartialEpisode } from './episode.ts';
import { summariseEpisode, type LearnEvent } from './events.ts';
import { firstTrajectory } from './first-plan.ts';
import { givenRepeat } from './formulate.ts';
import { baseModel, type HeadStart } from './head-start.ts';
import { playbackOfRollout } from './playback.ts';
import { withController } from './policy-on-model.ts';
import { recordTrial } from './record.ts';
import { startSearchPool } from './search-pool.ts';
import { modelOfHeadStart } from './stored-model.ts';
import { runTrial, trialSeed, withPlant, type Trial } from './trial.ts';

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

/**
 * The loop of Black-DROPS: random episodes, then in turn fit a model, search a policy on it, and try that policy.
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

  const base = headStart && !headStart.recast ? baseModel(scenario, headStart, settings.exact) : undefined;
  const pool = startSearchPool(scenario, settings);
  try {
    await withPlant(scenario, async (plant) => {
      while (!isDone()) {
        throwIfStopped(signal);
        const episode = await nextEpisode(
          { scenario, settings, pool, base, emit, signal },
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

/** The policy of an episode that comes before any model: a prior run's, the scenario's or a random one. Undefined for random actions. */
function firstPolicy(
  { scenario, settings }: LearnContext,
  headStart: HeadStart | undefined,
  random: Random,
  number: number,
): { policy: PolicyKind; parameters: Vector } | undefined {
  if (headStart) return { policy: policyKindOf(headStart, settings), parameters: headStart.parameters };
  const planned = isBlackdrops(settings)
    ? undefined
    : firstTrajectory(scenario, trialSeed(settings.seed, number));
  if (planned) return { policy: 'trajectory', parameters: planned };
  if (settings.exploration !== 'policy') return undefined;
  // A trajectory means nothing without a model, so a neural policy explores in its place.
  const policy = isBlackdropsPolicy(settings.policy) ? policyKindOf({}, settings) : 'neural';
  return {
    policy,
    parameters: randomParameters(createPolicy(scenario, { ...settings, policy }), settings.boundary, random),
  };
}

async function nextEpisode(
  context: LearnContext,
  plant: Plant,
  { episodes, headStart, savePartial }: LoopOptions,
): Promise<Episode> {
  const { scenario, settings, base, signal, emit } = context;
  const began = performance.now();
  const cpuBefore = process.cpuUsage();
  const number = episodes.length + 1;
  const random = new Random(deriveSeed(settings.seed, 'exploration', number));
  const decision = number > settings.randomEpisodes ? await decide(context, episodes) : undefined;
  const chosen = decision ?? firstPolicy(context, headStart, random, number);
  const parameters = chosen?.parameters ?? null;

  emit({ type: 'progress', episode: number, phase: 'trial', progress: 0 });
  const seed = trialSeed(settings.seed, number);
  const keepPartial = async (
    { states, actions, rewards, target, gaps, plantLog }: Trial,
    problem: Problem,
  ): Promise<void> => {
    const playback = playbackOfRollout(scenario, { states, actions, rewards }, target);
    await savePartial?.({
      number,
      partial: true,
      problem,
      ...playback,
      parameters,
      ...(gaps?.length && { gaps }),
      plantLog,
    });
  };
  const tryOut = async (
    controller: Controller,
  ): Promise<Pick<Episode, 'replanning' | 'evaluatedReturn'> & { trial: Trial }> => ({
    trial: await runTrial(scenario, plant, controller, seed, { signal, keepPartial }),
    replanning: controller.replanning?.(),
    evaluatedReturn: await evaluate(context, plant, controller, seed),
  });
  const { trial, replanning, evaluatedReturn } = await (chosen
    ? withController(
        scenario,
        {
          policy: (own) => createPolicy(own, { ...settings, policy: chosen.policy }),
          formulation: decision ? decision.plan.formulation : headStart?.recast?.formulation,
          parameters: chosen.parameters,
          model: () => decision?.model ?? modelOfHeadStart(scenario, headStart, settings.exact),
        },
        tryOut,
      )
    : tryOut(randomActions(context, random)));
  if (replanning?.late) emit({ type: 'warning', problem: latePlans(number, replanning.late) });
  const plan = decision ? { ...decision.plan, ...decision.foretell?.(trial) } : null;
  const recorded = recordTrial({ scenario, base, values: decision?.plan.identified?.values }, trial);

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
    policy: isBlackdrops(settings) && !headStart?.policy ? undefined : chosen?.policy,
    replanning,
    plan,
    fromPrior: headStart && !decision ? true : undefined,
    formulation: decision ? undefined : headStart?.recast?.formulation,
    timing,
  };
  // What a resumed run would read back, to the sign of a zero.
  return JSON.parse(JSON.stringify(episode)) as Episode;
}

function latePlans(episode: number, steps: number): Problem {
  return {
    kind: 'failed',
    place: `episode ${episode}`,
    cause: `at ${count(steps, 'step')} a new plan was not ready in time, and the last one was followed`,
    remedy: 'If that matters, raise dt, shorten the episode, or use --policy trajectory.',
  };
}

/** Each is held for as long as the learner may come to hold its own. */
function randomActions(context: LearnContext, random: Random): Controller {
  const { description, discrete } = context.scenario;
  const repeat = givenRepeat(context);
  const held = description.actions.map(() => ({ value: 0, until: 0 }));
  return (_input, { step }, action) => {
    description.actions.forEach(({ low, high }, j) => {
      if (step === 0 || step >= held[j].until)
        held[j] = {
          value: discrete.includes(j) ? low + random.integer(high - low + 1) : random.uniform(low, high),
          until: step + (repeat ?? randomHold(step, description.steps, random)),
        };
      action[j] = held[j].value;
    });
  };
}

/** The mean return of extra episodes. They only inform the user, so a failure among them costs no episode. */
async function evaluate(
  { scenario, settings, signal, emit }: LearnContext,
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
