import { createHash } from 'node:crypto';
import { isAbsolute } from 'node:path';
import { badInput } from '../errors.ts';
import { isGymReference, mergeOptions, type GymOptions } from '../gym/options.ts';
import { pathKind } from '../io/files.ts';
import type { Episode } from '../learn/episode.ts';
import { median } from '../math/statistics.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { toScenario, type PlantChoice, type ScenarioInput } from '../scenario/input.ts';
import { builtInScenarioNames, findBuiltIn, loadScenario } from '../scenario/load.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Manifest } from './manifest.ts';
import type { Run } from './open-run.ts';

export function sourceRecord({ source }: Scenario): Manifest['source'] {
  if (!source) return null;
  return {
    reference: source.reference,
    sha256: source.text === undefined ? null : createHash('sha256').update(source.text).digest('hex'),
    ...(source.twin !== undefined && { twin: source.twin }),
    ...(source.models !== undefined && { models: source.models }),
    ...(source.gym !== undefined && { gym: source.gym }),
  };
}

type StoredRun = Pick<Run, 'folder' | 'manifest' | 'episodes'>;

/** The scenario that a run was made with, unless another is `given`. This runs the scenario's code. */
export async function scenarioOfRun(
  run: StoredRun,
  given?: ScenarioInput,
  { twin = run.manifest?.source?.twin, gym, swap, admit }: PlantChoice = {},
): Promise<Scenario> {
  const place = run.folder ?? 'the run';
  const choice = { twin, format: run.manifest?.format, gym: mergeOptions(await storedGym(run), gym) };
  const scenario = await (given ? toScenario(given, choice) : storedScenario(place, run, choice));
  if (run.manifest) await admit?.(place, run.manifest, scenario);
  return swap ? swap(scenario) : scenario;
}

/** A Python that is gone, as on another computer, gives way to the active one. */
async function storedGym({ manifest }: StoredRun): Promise<GymOptions | undefined> {
  const stored = manifest?.source?.gym;
  const isGone =
    stored?.python !== undefined && isAbsolute(stored.python) && !(await pathKind(stored.python));
  return isGone ? { ...stored, python: undefined } : stored;
}

async function storedScenario(place: string, run: StoredRun, choice: PlantChoice): Promise<Scenario> {
  const remedy = 'Name the scenario with --scenario.';
  if (!run.manifest) {
    const recognised = await recogniseScenario(run.episodes);
    if (!recognised) throw badInput(place, 'does not name its scenario, and matches no built-in one', remedy);
    return recognised;
  }
  const { source } = run.manifest;
  if (!source) throw badInput(place, 'was made with a scenario that a program passed in', remedy);
  const { reference } = source;
  if (!isGymReference(reference) && !(await findBuiltIn(reference)) && !(await pathKind(reference))) {
    throw badInput(place, `its scenario ${source.reference} is not there`, remedy);
  }
  return toScenario(source.reference, { ...choice, models: source.models });
}

export function fitsEpisode({ state, actions }: ScenarioDescription, episode: Episode): boolean {
  return episode.states.at(0)?.length === state.length && episode.actions.at(0)?.length === actions.length;
}

/** The built-in scenario whose sizes and rewards match a folder of the original, which names none. */
export async function recogniseScenario(episodes: readonly Episode[]): Promise<Scenario | undefined> {
  for (const name of await builtInScenarioNames()) {
    const scenario = await loadScenario(name);
    const { target } = scenario.drawStart(0);
    const steps = episodes
      .filter(
        (episode) =>
          fitsEpisode(scenario.description, episode) && episode.actions.length === scenario.description.steps,
      )
      .flatMap(({ states, actions, rewards }) =>
        actions.slice(0, rewards.length).map((action, step) => {
          const reward = scenario.reward(
            states[step],
            action,
            states[step + 1],
            scenario.infoAt(step, target),
          );
          return Math.abs(reward - rewards[step]) / (Math.abs(reward) + Math.abs(rewards[step]) + 1e-12);
        }),
      );
    // The stored states carry observation noise, so the rewards agree only roughly.
    if (steps.length > 0 && median(steps) < 0.1) return scenario;
  }
  return undefined;
}

/** What differs between two descriptions, among the things that stored episodes depend on. */
export function incompatibilities(stored: ScenarioDescription, current: ScenarioDescription): string[] {
  const essentials = (description: ScenarioDescription): Record<string, unknown> => ({
    state: description.state.map(({ name }) => name),
    actions: description.actions.map(({ name, low, high }) => [name, low, high]),
    features: description.features.length,
    'policy inputs': description.featureScale,
    'learned reward': [description.rewardInputs?.length, description.rewardPrior],
    prior: description.hasPrior,
    dt: description.dt,
    'source of rewards': description.plantRewards,
    duration: description.steps,
    'bodies of the view': description.scene?.bodies.map(({ name }) => name),
  });
  const [before, after] = [stored, current].map(essentials);
  return Object.keys(before).filter((key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]));
}
