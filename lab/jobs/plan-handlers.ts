import { dirname, extname, join } from 'node:path';
import { badInput, type Problem } from '../../core/errors.ts';
import {
  freePath,
  makeFolder,
  pathKind,
  readBytes,
  requireNew,
  writeAtomically,
  writeNewFile,
} from '../../core/io/files.ts';
import { LIMITS } from '../../core/limits.ts';
import type { Verdict } from '../../core/plan/check.ts';
import { encode } from '../../core/plan/files/motion-file.ts';
import { loadProblem, parseProblem } from '../../core/plan/files/problem-file.ts';
import { formatEpisode, track, type Tracked, type TrackOptions } from '../../core/plan/learning/track.ts';
import { motionOf } from '../../core/plan/path.ts';
import { plan, type Planned, type PlanOptions } from '../../core/plan/plan.ts';
import { generatePrimitives } from '../../core/plan/primitives/generate.ts';
import type { PlanningProblem } from '../../core/plan/problem.ts';
import { loadSystem } from '../../core/plan/systems/load.ts';
import { requirePlannable } from '../../core/plan/ends.ts';
import { checkTrajectory, encodeTrajectory, readTrajectory } from '../../core/plan/trajectories.ts';
import { plainName } from '../../core/text.ts';
import { Workspace } from '../workspace.ts';
import type { JobContext } from './handlers.ts';
import { giveWay } from './plant-input.ts';

interface ProblemInput {
  /** A built-in name or a file. */
  problem: string;
  models?: string | undefined;
}

export type PlanChoices = Omit<PlanOptions, 'guess' | 'cache' | 'signal' | 'onEvent'>;

export interface PlanReport extends Planned {
  /** Null if nothing was found. */
  file: string | null;
  isStopped: boolean;
}

async function load({ problem, models }: ProblemInput, { onEvent }: JobContext): Promise<PlanningProblem> {
  const loaded = await loadProblem(problem, { models });
  loaded.warnings.forEach((warning: Problem) => onEvent({ type: 'warning', problem: warning }));
  return loaded;
}

/** Said before the work, so that none is lost. An earlier result may be replaced, and nothing else. */
async function prepareToWrite(path: string): Promise<void> {
  const bytes = (await pathKind(path)) ? await readBytes(path) : undefined;
  const isTrajectory =
    bytes?.includes('states') &&
    bytes.includes('actions') &&
    !/\b(environment|rewards)\b/.test(bytes.toString('latin1'));
  if (bytes?.length && !isTrajectory)
    throw badInput(
      path,
      'already exists, and is not a trajectory',
      'Choose another name for --out, or remove it.',
    );
  if (extname(path).toLowerCase() === '.bin')
    throw badInput(
      path,
      "would be taken for Dynobench's Boost archive",
      'End it in .yaml, .json or .msgpack.',
    );
  await makeFolder(dirname(path));
}

export const planHandlers = {
  async plan(
    {
      problem: name,
      models,
      workspace: root,
      guess,
      out,
      ...choices
    }: ProblemInput &
      PlanChoices & { workspace: string; guess?: string | undefined; out?: string | undefined },
    context: JobContext,
  ): Promise<PlanReport> {
    const [problem, workspace] = [await load({ problem: name, models }, context), new Workspace(root)];
    if (out !== undefined) await prepareToWrite(out);
    const planned = await plan(problem, {
      ...choices,
      guess: guess === undefined ? undefined : await readTrajectory(problem, guess),
      cache: workspace.primitives,
      signal: context.signal,
      onEvent: (event) => event.type === 'solution' && context.onEvent(event),
    });
    const [best, isStopped] = [planned.solutions.at(-1), context.signal.aborted];
    if (!best) return { ...planned, file: null, isStopped };
    const file = out ?? (await freePath(join(workspace.plans, plainName(problem.name) || 'plan'), '.yaml'));
    await makeFolder(dirname(file));
    await writeAtomically(file, await encodeTrajectory(problem, best.motion, file, best.seconds));
    return { ...planned, file, isStopped };
  },

  /** A problem that is being drawn in the lab. Its solutions and trees arrive as events. */
  async planDraft(
    {
      text,
      workspace: root,
      besideArm,
      ...choices
    }: PlanChoices & { text: string; workspace: string; besideArm: boolean },
    { signal, onEvent }: JobContext,
  ): Promise<null> {
    if (besideArm) giveWay();
    const workspace = new Workspace(root);
    await plan(await parseProblem(text, 'the problem', await workspace.modelPlaces()), {
      ...choices,
      cache: workspace.primitives,
      signal,
      onEvent,
    });
    return null;
  },

  async check(
    { trajectory, ...input }: ProblemInput & { trajectory: string },
    context: JobContext,
  ): Promise<Verdict> {
    const problem = await load(input, context);
    return checkTrajectory(problem, await readTrajectory(problem, trajectory));
  },

  async track(
    {
      trajectory,
      out,
      options,
      ...input
    }: ProblemInput & { trajectory: string; out?: string | undefined; options: TrackOptions },
    context: JobContext,
  ): Promise<Omit<Tracked, 'episode'>> {
    const problem = await load(input, context);
    if (out !== undefined) await requireNew(out);
    const { episode, ...figures } = await track(problem, await readTrajectory(problem, trajectory), options);
    if (out !== undefined) await writeNewFile(out, formatEpisode(episode));
    return figures;
  },

  async primitives({
    type,
    models,
    out,
    count,
    seed,
  }: Pick<ProblemInput, 'models'> & {
    type: string;
    out: string;
    count?: number | undefined;
    seed?: number | undefined;
  }): Promise<{ file: string; count: number }> {
    const system = await loadSystem(type, { models });
    requirePlannable(system, type);
    if ((count ?? 0) > LIMITS.primitives)
      throw badInput('--count', `is more than ${LIMITS.primitives.toLocaleString('en')}`, 'Ask for fewer.');
    await prepareToWrite(out);
    const data = generatePrimitives(system, count, seed).map(motionOf);
    // Dynobench reads a bare list from YAML, and `data` from the other two.
    await writeAtomically(out, await encode(/\.ya?ml$/i.test(out) ? data : { data }, out));
    return { file: out, count: data.length };
  },
};
