import { join, resolve } from 'node:path';
import { badInput, problemOf } from '../errors.ts';
import { anchoredPython, type GymOptions } from '../gym/options.ts';
import { pathKind } from '../io/files.ts';
import type { LearnEvent } from '../learn/events.ts';
import { checkFeasible } from '../learn/feasibility.ts';
import type { HeadStart } from '../learn/head-start.ts';
import { runLoop } from '../learn/loop.ts';
import { plantRecord, preparePlant } from '../learn/trial.ts';
import { VERSION } from '../package-files.ts';
import { toScenario, type PlantChoice, type ScenarioInput } from '../scenario/input.ts';
import type { Scenario } from '../scenario/scenario.ts';
import {
  isBlackdrops,
  resolveSettings,
  type RESUME_SETTINGS,
  type SettingChoices,
  type Settings,
} from '../scenario/settings.ts';
import { importLogs, type LogChoice } from './import/import.ts';
import { hasNewerTwin, MANIFEST_FILE, RUN_FORMAT, type Manifest } from './manifest.ts';
import { writeMeshes } from './mesh-file.ts';
import { openRun, type Run } from './open-run.ts';
import { requireSamePlant } from './plant-of-run.ts';
import { headStartFor, priorFrom, readHeadStart, writeHeadStart } from './prior.ts';
import { RunWriter } from './run-writer.ts';
import { incompatibilities, scenarioOfRun, sourceRecord } from './scenario-of-run.ts';

export type RunEvent = LearnEvent | { type: 'started'; folder: string | null; manifest: Manifest };

export interface RunControls {
  /** Stops the run at its last whole episode; the promise then rejects with an `interrupted` error. */
  signal?: AbortSignal | undefined;
  onEvent?: ((event: RunEvent) => void) | undefined;
}

export interface LearnOptions extends SettingChoices, RunControls {
  /** A new or empty folder, or a function that names one. Without it, the run is kept in memory only. */
  out?: string | ((manifest: Manifest) => string | Promise<string>) | undefined;
  /** A run of the same scenario, usually a simulated one, whose model and policy this one begins with. */
  prior?: string | undefined;
  /** Logged trajectories or demonstrations, which take the place of the random episodes. */
  logs?: LogChoice | undefined;
  /** For a Gymnasium environment: its Python, and its arguments. */
  gym?: GymOptions | undefined;
}

export interface ResumeOptions extends Pick<SettingChoices, (typeof RESUME_SETTINGS)[number]>, RunControls {
  /** If the scenario's file has moved, or a program passed it in. */
  scenario?: ScenarioInput | undefined;
  /** For a Gymnasium environment, if its Python has moved. */
  gym?: GymOptions | undefined;
}

/**
 * Learns a scenario. Given by name or file, it is searched on all cores. A definition is searched on the
 * calling thread, with the same result, since other threads cannot be sent functions.
 */
export function learn(input: ScenarioInput, options: LearnOptions = {}): Promise<Run> {
  return learnOn({}, input, options);
}

/** Goes on from the last whole episode of a run folder. With unchanged settings, as if it had never stopped. */
export function resume(path: string, options: ResumeOptions = {}): Promise<Run> {
  return resumeOn({}, path, options);
}

export async function learnOn(
  plant: PlantChoice,
  input: ScenarioInput,
  { out, prior: earlier, logs, gym, signal, onEvent, ...choices }: LearnOptions,
): Promise<Run> {
  const scenario = await toScenario(input, { ...plant, gym: anchoredPython(gym) });
  if (logs && (earlier ?? choices.randomEpisodes) !== undefined)
    throw badInput(
      '--import',
      `takes the place of the random episodes, and so cannot go with --${earlier === undefined ? 'random-episodes' : 'prior'}`,
      'Give one of the two.',
    );
  const prior = earlier === undefined ? undefined : await priorFrom(earlier, scenario);
  const plans = !isBlackdrops(resolveSettings(scenario.recommendedSettings, choices));
  const { episodes = [], files, warnings = [] } = (logs && (await importLogs(logs, scenario, plans))) ?? {};
  const beginning = (prior ?? logs) && { ...prior?.settings, randomEpisodes: Math.max(1, episodes.length) };
  const settings = resolveSettings({ ...scenario.recommendedSettings, ...beginning }, choices);
  checkFeasible(scenario, settings, episodes);
  const headStart = prior && headStartFor(prior, scenario, settings);
  for (const problem of warnings) onEvent?.({ type: 'warning', problem });
  await preparePlant(scenario);
  const manifest = {
    ...newManifest(scenario, settings, headStart),
    ...(prior && { prior: prior.record }),
    ...(episodes.some(({ gaps }) => gaps) && ({ format: RUN_FORMAT, hasGaps: true } as const)),
    ...(files && { imported: { files, episodes: episodes.length } }),
  };
  if (out !== undefined) {
    const folder = resolve(typeof out === 'string' ? out : await out(manifest));
    return drive(
      scenario,
      await RunWriter.create(folder, manifest, episodes),
      {},
      { headStart, signal, onEvent },
    );
  }
  onEvent?.({ type: 'started', folder: null, manifest });
  await runLoop(scenario, settings, {
    episodes,
    save: () => Promise.resolve(),
    headStart,
    emit: (event) => onEvent?.(event),
    signal,
  });
  const returns = episodes.map((episode) => episode.return);
  return {
    folder: null,
    manifest: { ...manifest, status: 'finished', returns },
    status: 'finished',
    episodes,
    warnings: [],
  };
}

export async function resumeOn(
  plant: PlantChoice,
  path: string,
  { scenario: given, gym, signal, onEvent, ...choices }: ResumeOptions,
): Promise<Run> {
  const folder = resolve(path);
  if (!(await pathKind(join(folder, MANIFEST_FILE)))) {
    await openRun(folder);
    throw badInput(
      folder,
      'was written by the original Black-DROPS, which stores too little to resume',
      'Look at it with `show` or `replay`, or start a new run.',
    );
  }
  const writer = await RunWriter.reopen(folder);
  try {
    const { manifest } = writer;
    const scenario = await scenarioOfRun(writer, given, { ...plant, gym: anchoredPython(gym) });
    requireSamePlant(folder, manifest, scenario);
    const changed = incompatibilities(manifest.scenario, scenario.description);
    if (changed.length > 0) {
      throw badInput(
        scenario.hooks.place(''),
        `has changed since the run began, in its ${changed.join(' and ')}`,
        'Undo that change, or start a new run.',
      );
    }
    const settings = resolveSettings(manifest.settings, choices);
    if (writer.episodes.length < (manifest.imported?.episodes ?? 0))
      throw badInput(
        folder,
        'lacks some of the episodes that it was importing',
        'Start it again, in a new folder.',
      );
    checkFeasible(scenario, settings, writer.episodes);
    const source = sourceRecord(scenario);
    if (source?.sha256 !== manifest.source?.sha256) {
      const cause = 'differs from the scenario that the run last used; new episodes use it as it is now';
      onEvent?.({ type: 'warning', problem: { kind: 'input', place: scenario.hooks.place(''), cause } });
    }
    const headStart = manifest.prior && (await readHeadStart(folder));
    await preparePlant(scenario);
    return await drive(
      scenario,
      writer,
      {
        format: hasNewerTwin(source) ? RUN_FORMAT : manifest.format,
        settings,
        source,
        scenario: scenario.description,
      },
      { headStart, signal, onEvent },
    );
  } finally {
    await writer.release();
  }
}

function newManifest(scenario: Scenario, settings: Settings, headStart: HeadStart | undefined): Manifest {
  const plant = plantRecord(scenario);
  // In format 1, a twin has ideal servos.
  const { discrete, delay, history, terminates, plantRewards } = scenario.description;
  const isPlain = [discrete, delay, history, terminates, plantRewards, settings.actionRepeat].every(
    (key) => !key,
  );
  const fitsFirstFormat = isPlain && isBlackdrops(settings) && !headStart?.policy && plant.arm === undefined;
  return {
    format: fitsFirstFormat ? 1 : RUN_FORMAT,
    status: 'running',
    problem: null,
    createdAt: new Date().toISOString(),
    seed: settings.seed,
    returns: [],
    plant,
    versions: {
      droplab: VERSION,
      node: process.versions.node,
      platform: `${process.platform}-${process.arch}`,
    },
    settings,
    source: sourceRecord(scenario),
    scenario: scenario.description,
  };
}

async function drive(
  scenario: Scenario,
  writer: RunWriter,
  changes: Partial<Manifest>,
  { headStart, signal, onEvent }: RunControls & { headStart: HeadStart | undefined },
): Promise<Run> {
  const { folder } = writer;
  try {
    if (headStart) await writeHeadStart(folder, headStart);
    await writer.update({ ...changes, status: 'running', problem: null });
    await writeMeshes(folder, scenario.definition.view?.meshes);
    onEvent?.({ type: 'started', folder, manifest: writer.manifest });
    await runLoop(scenario, writer.manifest.settings, {
      episodes: [...writer.episodes],
      save: (episode) => writer.append(episode),
      savePartial: (episode) => writer.appendPartial(episode),
      headStart,
      emit: (event) => onEvent?.(event),
      signal,
    });
  } catch (error) {
    // On a full disk this fails too. The run then shows as interrupted, and the first error is the one to tell.
    await writer.close(problemOf(error)).catch(() => undefined);
    throw error;
  }
  await writer.close(null);
  return { folder, manifest: writer.manifest, status: 'finished', episodes: writer.episodes, warnings: [] };
}
