import type { GymOptions } from '../../core/gym/options.ts';
import { learnOn, resumeOn, type ResumeOptions, type RunEvent } from '../../core/runs/learn.ts';
import type { LogChoice } from '../../core/runs/import/import.ts';
import { writeMeshes } from '../../core/runs/mesh-file.ts';
import { openRun } from '../../core/runs/open-run.ts';
import { predict, type Predictions } from '../../core/runs/predict.ts';
import { replayOn, type Replay, type ReplayOptions } from '../../core/runs/replay.ts';
import { recogniseScenario } from '../../core/runs/scenario-of-run.ts';
import { summariseRun, type RunSummary } from '../../core/runs/summary.ts';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import type { PlanEvent } from '../../core/plan/plan.ts';
import { createPolicy } from '../../core/policy/create.ts';
import { loadScenario } from '../../core/scenario/load.ts';
import { makeAttachment, saveAttachment } from '../reading/attachment.ts';
import { policyLandscape } from '../reading/policy-landscape.ts';
import type { RunPlace } from '../reading/places.ts';
import { viewRun } from '../reading/run-view.ts';
import { surfaceOf, type Surface, type SurfaceRequest } from '../reading/surface.ts';
import type { ScenarioEntry } from '../scenario-entry.ts';
import { dataHandlers } from './data-handlers.ts';
import { gymHandlers } from './gym-handlers.ts';
import { identifyHandlers } from './identify-handlers.ts';
import { inspectScenario } from './inspect-scenario.ts';
import { planHandlers } from './plan-handlers.ts';
import { plantChoice, type CallHost, type PlantInput } from './plant-input.ts';
import { robotHandlers } from './robot-handlers.ts';
import { teachHandlers } from './teach-handlers.ts';
import { newScenario, type Template } from '../templates.ts';
import type { RobotChoice } from '../robot-template.ts';
import { Workspace } from '../workspace.ts';

/** `work` is the progress, from 0 to 1, of a job that is no run. */
export type JobEvent = RunEvent | PlanEvent | { type: 'work'; progress: number };

export interface JobContext {
  signal: AbortSignal;
  onEvent: (event: JobEvent) => void;
  callHost: CallHost;
}

/** Options as they cross to a job's thread: plain data, with the scenario by name or path. */
type Plain<Options> = Omit<Options, keyof JobContext | 'scenario'> &
  PlantInput & { scenario?: string | undefined };

export interface LearnInput extends PlantInput {
  scenario: string;
  settings: SettingChoices;
  workspace: string;
  /** By default a new folder in the workspace. */
  out?: string | undefined;
  prior?: string | undefined;
  logs?: LogChoice | undefined;
  gym?: GymOptions | undefined;
}

/** Everything that computes for long or runs a user's code. Each call gets a thread of its own. */
export const handlers = {
  ...robotHandlers,
  ...dataHandlers,
  ...gymHandlers,
  ...identifyHandlers,
  ...planHandlers,
  ...teachHandlers,

  newScenario({
    workspace,
    name,
    template,
    robot,
  }: {
    workspace: string;
    name: string;
    template: Template;
    robot?: RobotChoice | undefined;
  }): Promise<string> {
    return newScenario(new Workspace(workspace), name, template, robot);
  },

  async learn(
    { scenario, settings, workspace, out, prior, logs, gym, ...plant }: LearnInput,
    { callHost, ...context }: JobContext,
  ): Promise<RunSummary> {
    const run = await learnOn(plantChoice(plant, callHost), scenario, {
      prior,
      logs,
      gym,
      ...settings,
      ...context,
      out:
        out ?? ((manifest) => new Workspace(workspace).claimRunFolder(manifest.scenario.name, manifest.seed)),
    });
    return summariseRun(run);
  },

  async resume(
    { folder, twin, arm, besideArm, ...options }: { folder: string } & Plain<ResumeOptions>,
    { callHost, ...context }: JobContext,
  ): Promise<RunSummary> {
    return summariseRun(
      await resumeOn(plantChoice({ twin, arm, besideArm }, callHost), folder, { ...options, ...context }),
    );
  },

  async show({ folder }: { folder: string }): Promise<RunSummary> {
    const run = await openRun(folder);
    return summariseRun(run, run.manifest?.scenario ?? (await recogniseScenario(run.episodes))?.description);
  },

  replay(
    { source, twin, arm, besideArm, ...options }: { source: string } & Plain<ReplayOptions>,
    { signal, callHost }: JobContext,
  ): Promise<Replay> {
    return replayOn(plantChoice({ twin, arm, besideArm }, callHost), source, { ...options, signal });
  },

  predict(
    { model, points }: { model: string; points: string },
    { signal }: JobContext,
  ): Promise<Predictions> {
    return predict(model, points, { signal });
  },

  /** Gives a folder of the original the scenario that the user chose for it. */
  async attachScenario({ run, scenario }: { run: RunPlace; scenario: string }): Promise<null> {
    const loaded = await loadScenario(scenario);
    await saveAttachment(run, makeAttachment(await openRun(run.folder), loaded, scenario));
    await writeMeshes(run.extras, loaded.definition.view?.meshes);
    return null;
  },

  async customPolicySurface({
    scenario,
    ...request
  }: SurfaceRequest & { run: RunPlace; scenario: string }): Promise<Surface> {
    const policy = createPolicy(await loadScenario(scenario), {
      policy: 'custom',
      hiddenNeurons: 1,
      pseudoSamples: 1,
    });
    return surfaceOf(policyLandscape(await viewRun(request.run), request.episode, policy), request);
  },

  async inspectScenarios({ references }: { references: string[] }): Promise<ScenarioEntry[]> {
    const entries: ScenarioEntry[] = [];
    for (const reference of references) entries.push(await inspectScenario(reference));
    return entries;
  },
};

export type JobKind = keyof typeof handlers;
export type JobInput<Kind extends JobKind> = Parameters<(typeof handlers)[Kind]>[0];
export type JobResult<Kind extends JobKind> = Awaited<ReturnType<(typeof handlers)[Kind]>>;
