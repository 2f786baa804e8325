import { createHash } from 'node:crypto';
import { compareRuns, type CompareOptions, type Comparison } from '../../core/compare/compare.ts';
import { badInput, isDroplabError } from '../../core/errors.ts';
import { gymSpecSchema } from '../../core/gym/environment.ts';
import type { GymOptions } from '../../core/gym/options.ts';
import { listFolder } from '../../core/io/files.ts';
import type { Episode } from '../../core/learn/episode.ts';
import { inBatches } from '../../core/queue.ts';
import { readMeshes } from '../../core/runs/mesh-file.ts';
import { summariseRun, type RunSummary } from '../../core/runs/summary.ts';
import type { ScenarioDescription } from '../../core/scenario/description.ts';
import type { Meshes } from '../../core/scenario/scene.ts';
import { modelLandscape, type ModelLandscape } from './model-landscape.ts';
import { choicesOf, reportOutputs, type LandscapeChoices, type ModelReport } from './model-report.ts';
import type { RunPlace } from './places.ts';
import { policyLandscape, storedPolicy } from './policy-landscape.ts';
import { listRecordings, viewEpisode } from './recordings.ts';
import { listResultFiles, readResultFile, type ResultFile, type ResultTable } from './result-files.ts';
import { listRobots, type RobotEntry, type RobotShelf } from './robot-files.ts';
import { RobotView, type Posture, type Pull, type RobotDetail, type RobotPlace } from './robot-view.ts';
import {
  describeRun,
  RunIndex,
  sweepFolders,
  versionOf,
  type IndexRequest,
  type RunEntry,
} from './run-index.ts';
import { episodeOf, modelIndexOf, viewRun, type RunView } from './run-view.ts';
import { surfaceOf, type Surface, type SurfaceRequest } from './surface.ts';
import { describeSweep, type SweepEntry } from './sweep-index.ts';
import { exampleFor, previewTask, sampleFor } from './task-preview.ts';
import { trajectoryActions, viewTrajectory, type TrajectoryView } from './trajectory-view.ts';

export interface RunDetail {
  entry: RunEntry;
  summary: RunSummary;
  scenario: ScenarioDescription | null;
  /** The built-in name or the file of the scenario. */
  reference: string | null;
  /** For a Gymnasium environment: the options that it was given, and whether it can draw itself. */
  gym?: GymOptions | undefined;
  canRender: boolean;
  /** The episodes whose model is in the folder. */
  modelled: number[];
}

/** Remembers its last answer only, so that looking at many runs in turn takes no more memory than one. */
class Latest<Value> {
  private last: { key: string; value: Value } | undefined;

  async get(key: string, make: () => Promise<Value>): Promise<Value> {
    if (this.last?.key !== key) this.last = { key, value: await make() };
    return this.last.value;
  }

  forget(): void {
    this.last = undefined;
  }
}

/** Everything that the lab reads from run folders and robot files. It lives on a thread of its own, and runs no user's code. */
export class Reader {
  readonly #index = new RunIndex();
  readonly #run = new Latest<RunView>();
  readonly #robot = new Latest<RobotView>();
  readonly #models = { dynamics: new Latest<ModelLandscape>(), reward: new Latest<ModelLandscape>() };

  readonly listRecordings = listRecordings;
  readonly recordedEpisode = viewEpisode;
  readonly previewTask = previewTask;
  readonly exampleTask = exampleFor;
  readonly samplePush = sampleFor;

  listRuns(request: IndexRequest): Promise<RunEntry[]> {
    return this.#index.list(request);
  }

  listSweeps(request: IndexRequest): Promise<SweepEntry[]> {
    return inBatches(sweepFolders(request), describeSweep);
  }

  compare({ paths, ...options }: CompareOptions & { paths: string[] }): Promise<Comparison> {
    return compareRuns(paths, options);
  }

  /** Changes whenever either list does. */
  async runsVersion(request: IndexRequest): Promise<string> {
    return createHash('sha1')
      .update(JSON.stringify([await this.listRuns(request), await this.listSweeps(request)]))
      .digest('hex');
  }

  async run({ run }: { run: RunPlace }): Promise<RunDetail> {
    // The entry first: if the run moves on in between, the episodes are the newer, and none is missing.
    const entry = await describeRun(run);
    const view = await this.#view(run);
    if (!entry) throw badInput(run.folder, 'has not begun yet', 'Try again in a moment.');
    const spec = gymSpecSchema.safeParse(view.manifest?.plant.spec).data;
    const names = await listFolder(run.folder);
    const modelled = view.episodes.filter(
      ({ plan, number }) => plan && names.includes(`model_learn_${modelIndexOf(view, number)}`),
    );
    return {
      entry,
      summary: summariseRun(view, view.scenario),
      scenario: view.scenario ?? null,
      reference: view.reference ?? null,
      gym: view.manifest?.source?.gym,
      canRender: spec?.canRender ?? false,
      modelled: modelled.map(({ number }) => number),
    };
  }

  async episode({ run, episode }: { run: RunPlace; episode: number }): Promise<Episode> {
    return episodeOf(await this.#view(run), episode);
  }

  async modelReport({ run, episode }: { run: RunPlace; episode: number }): Promise<ModelReport> {
    const view = await this.#view(run);
    const dynamics = await this.#model(run, episode, 'dynamics');
    const reward = view.manifest?.scenario.rewardInputs
      ? choicesOf(await this.#model(run, episode, 'reward'))
      : null;
    return {
      episode,
      points: dynamics.points.length,
      inputs: dynamics.inputs,
      outputs: reportOutputs(dynamics, episodeOf(view, episode)),
      choices: { dynamics: choicesOf(dynamics), reward, policy: policyChoices(view, episode) },
      trajectory: trajectoryActions(view, episode),
    };
  }

  async surface({ run, ...request }: SurfaceRequest & { run: RunPlace }): Promise<Surface> {
    const { source, episode } = request;
    if (source !== 'policy') return surfaceOf(await this.#model(run, episode, source), request);
    const view = await this.#view(run);
    return surfaceOf(policyLandscape(view, episode, storedPolicy(view, episode)), request);
  }

  async trajectory({
    run,
    episode,
    output,
  }: {
    run: RunPlace;
    episode: number;
    output: number;
  }): Promise<TrajectoryView> {
    return viewTrajectory(await this.#view(run), episode, output);
  }

  async files({ run }: { run: RunPlace }): Promise<ResultFile[]> {
    return listResultFiles(await this.#view(run));
  }

  async file({ run, path }: { run: RunPlace; path: string }): Promise<ResultTable> {
    return readResultFile(await this.#view(run), path);
  }

  async meshes({ run }: { run: RunPlace }): Promise<Meshes> {
    await this.#view(run);
    return {
      ...(await readMeshes(run.extras)),
      ...(run.extras !== run.folder && (await readMeshes(run.folder))),
    };
  }

  robotFiles({ places }: { places: RobotShelf[] }): Promise<RobotEntry[]> {
    return listRobots(places);
  }

  /** Always reads the files again, since the user may have corrected them. */
  async robot(place: RobotPlace): Promise<RobotDetail> {
    this.#robot.forget();
    return (await this.#robotAt(place)).detail();
  }

  async posture({
    q,
    pull,
    ...place
  }: RobotPlace & { q: number[]; pull?: Pull | undefined }): Promise<Posture> {
    return (await this.#robotAt(place)).posture(q, pull);
  }

  #robotAt(place: RobotPlace): Promise<RobotView> {
    return this.#robot.get(JSON.stringify([place.file, place.skeleton]), () => RobotView.load(place));
  }

  #view(run: RunPlace): Promise<RunView> {
    return this.#run.get(`${run.folder} ${versionOf(run)}`, () => viewRun(run));
  }

  #model(run: RunPlace, episode: number, source: 'dynamics' | 'reward'): Promise<ModelLandscape> {
    return this.#models[source].get(`${run.folder} ${versionOf(run)} ${episode}`, async () =>
      modelLandscape(await this.#view(run), episode, source),
    );
  }
}

function policyChoices(view: RunView, episode: number): LandscapeChoices | null {
  // A custom policy's axes are known without its code; only its values take a job.
  const size = episodeOf(view, episode).parameters?.length ?? 0;
  const unbound = { size, initial: [], bind: () => () => undefined };
  try {
    return choicesOf(
      policyLandscape(
        view,
        episode,
        view.manifest?.settings.policy === 'custom' ? unbound : storedPolicy(view, episode),
      ),
    );
  } catch (error) {
    if (isDroplabError(error)) return null;
    throw error;
  }
}
