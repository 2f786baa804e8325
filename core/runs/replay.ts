import { dirname, join } from 'node:path';
import { badInput } from '../errors.ts';
import { anchoredPython, type GymOptions } from '../gym/options.ts';
import { pathKind } from '../io/files.ts';
import { formulationOf, policyKindOf, type Playback } from '../learn/episode.ts';
import { framesOf } from '../learn/playback.ts';
import { withController } from '../learn/policy-on-model.ts';
import type { RolloutModel } from '../learn/rollout-model.ts';
import { modelOfEpisode } from '../learn/stored-model.ts';
import { plantRecord, preparePlant, runTrial, trialSeed, withPlant } from '../learn/trial.ts';
import { sum } from '../math/statistics.ts';
import type { Vector } from '../math/vectors.ts';
import { builtInPolicy, choiceOfSize, policyOfSize } from '../policy/create.ts';
import { mpcPolicy } from '../policy/mpc.ts';
import type { Policy } from '../policy/policy.ts';
import { toScenario, type PlantChoice, type ScenarioInput } from '../scenario/input.ts';
import type { PlantLog } from '../scenario/plant.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { isBlackdropsPolicy, resolveSettings, type PolicyKind, type Settings } from '../scenario/settings.ts';
import { recastDescription } from '../task/formulation.ts';
import { readVector } from './blackdrops/binary.ts';
import { MANIFEST_FILE } from './manifest.ts';
import { bestWithPolicy, openRun, type Run } from './open-run.ts';
import { readHeadStart } from './prior.ts';
import { scenarioOfRun } from './scenario-of-run.ts';

export interface ReplayOptions {
  /** By default, the run's own. */
  scenario?: ScenarioInput | undefined;
  /** Whose policy to run; by default the one with the best return. */
  episode?: number | undefined;
  /** By default the run's, so that a simulated episode comes out exactly as it did; else 0. */
  seed?: number | undefined;
  /** By default the run's kind, else the scenario's. */
  policy?: PolicyKind | undefined;
  /** For a Gymnasium environment, if its Python has moved. */
  gym?: GymOptions | undefined;
  signal?: AbortSignal | undefined;
}

export interface Replay extends Playback {
  scenario: string;
  /** Null for a bare policy file. */
  episode: number | null;
  seed: number;
  return: number;
  solved: boolean;
  /** Whether the task ended, and did not just run out of time. */
  terminated?: true;
  /** The kind of plant that it ran on now. */
  plant: string;
  plantLog?: PlantLog | undefined;
  /** The episode as it was learned, if that was on another plant. */
  original: (Playback & { plant: string; return: number }) | null;
}

interface Found {
  scenario: Scenario;
  parameters: Vector;
  run?: Run;
  episode?: number;
}

/** Runs a policy once on its scenario's plant. `source` is a run folder or a policy `.bin` file. */
export function replay(source: string, options: ReplayOptions = {}): Promise<Replay> {
  return replayOn({}, source, options);
}

export async function replayOn(choice: PlantChoice, source: string, options: ReplayOptions): Promise<Replay> {
  const { scenario, parameters, run, episode } = await (
    (await pathKind(source)) === 'folder' ? fromRun : fromFile
  )(source, options, { ...choice, gym: anchoredPython(options.gym) });
  const stored = run?.manifest?.settings;
  const settings = resolveSettings(scenario.recommendedSettings, {
    seed: options.seed ?? stored?.seed ?? 0,
    policy: stored?.policy,
  });
  const { seed } = settings;
  const learned = run?.episodes.find(({ number }) => number === episode);
  const kind = options.policy ?? learned?.policy ?? kindOfSize(scenario, settings, parameters.length);
  // Without its model, a policy that re-plans can still follow the trajectory that it begins with.
  const formulation = learned && formulationOf(learned);
  const planSize = mpcPolicy(recastDescription(scenario.description, formulation)).size;
  const followed =
    kind === 'trajectory' && parameters.length === planSize ? parameters.slice(0, -1) : parameters;
  if (kind === 'trajectory' && formulation && formulation.horizon < formulation.steps)
    throw badInput(
      '--policy',
      'trajectory cannot follow a plan that is shorter than the episode',
      'Leave it out.',
    );
  const policy = (own: Scenario): Policy => policyOfSize(own, kind, followed.length, source);
  const model = async (): Promise<RolloutModel> => {
    if (!run?.folder || !run.manifest || episode === undefined)
      throw badInput(
        source,
        'is a policy that re-plans, and has no run beside it with its model',
        'Replay it from its run, or follow its first plan with --policy trajectory.',
      );
    const headStart = run.manifest.prior && (await readHeadStart(run.folder));
    return modelOfEpisode(scenario, run.episodes.slice(0, episode), headStart, run.manifest.settings.exact);
  };
  const trial = await withController(
    scenario,
    { policy, parameters: followed, formulation, model },
    async (controller) => {
      await preparePlant(scenario);
      return withPlant(scenario, (plant) =>
        runTrial(scenario, plant, controller, trialSeed(seed, episode ?? 1), { signal: options.signal }),
      );
    },
  );
  const { states, actions, rewards } = trial;
  const { name, solvedAt } = scenario.description;
  const total = sum(rewards);
  const frames = framesOf(scenario, trial.trueStates, trial.target);
  const [plant, learnedOn] = [plantRecord(scenario).kind, run?.manifest?.plant.kind];
  return {
    scenario: name,
    episode: episode ?? null,
    seed,
    return: total,
    solved: total >= (solvedAt ?? Infinity),
    ...(trial.terminated && { terminated: true }),
    states,
    actions,
    rewards,
    frames,
    plant,
    plantLog: trial.plantLog,
    original:
      learned && learnedOn && learnedOn !== plant
        ? {
            plant: learnedOn,
            return: learned.return,
            states: learned.states,
            actions: learned.actions,
            rewards: learned.rewards,
            frames: learned.frames,
          }
        : null,
  };
}

/** For parameters whose kind was not recorded. They are a plan's if their number says so, and fits no policy of the settings. */
function kindOfSize(scenario: Scenario, settings: Settings, size: number): PolicyKind {
  const { description } = scenario;
  const usual = policyKindOf({}, settings);
  const isUsual =
    isBlackdropsPolicy(settings.policy) && (usual === 'custom' || choiceOfSize(description, usual, size));
  const planned = (['trajectory', 'mpc'] as const).find(
    (policy) => builtInPolicy(description, { ...settings, policy })?.size === size,
  );
  return isUsual ? usual : (planned ?? usual);
}

async function fromRun(folder: string, options: ReplayOptions, choice: PlantChoice): Promise<Found> {
  const run = await openRun(folder);
  const chosen = bestWithPolicy(run, options.episode);
  return {
    scenario: await scenarioOfRun(run, options.scenario, choice),
    parameters: chosen.parameters,
    run,
    episode: chosen.number,
  };
}

async function fromFile(file: string, options: ReplayOptions, choice: PlantChoice): Promise<Found> {
  const parameters = await readVector(file);
  const folder = dirname(file);
  if (
    (await pathKind(join(folder, MANIFEST_FILE))) ||
    (!options.scenario && (await pathKind(join(folder, 'results.dat'))))
  ) {
    const run = await openRun(folder);
    const episode = run.episodes.find((candidate) => candidate.parameters?.join() === parameters.join());
    if (episode || !options.scenario)
      return {
        scenario: await scenarioOfRun(run, options.scenario, choice),
        parameters,
        run,
        episode: episode?.number,
      };
  }
  if (!options.scenario)
    throw badInput(file, 'is a bare policy, which does not name its scenario', 'Name it with --scenario.');
  return { scenario: await toScenario(options.scenario, choice), parameters };
}
