import { basename, join } from 'node:path';
import type { Problem } from '../../core/errors.ts';
import { freePath, makeFolder, writeAtomically } from '../../core/io/files.ts';
import { readText } from '../../core/io/text.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { Verdict } from '../../core/plan/check.ts';
import { faultOfEnds, requirePlannable } from '../../core/plan/ends.ts';
import { builtInProblemNames } from '../../core/plan/files/built-in.ts';
import {
  formatProblem,
  loadProblem,
  parseProblem,
  type ProblemText,
} from '../../core/plan/files/problem-file.ts';
import { motionOf, type Path } from '../../core/plan/path.ts';
import { cachedPrimitives } from '../../core/plan/primitives/cache.ts';
import type { Motion, PlanningProblem } from '../../core/plan/problem.ts';
import { knownSystems, loadSystem } from '../../core/plan/systems/load.ts';
import type { System } from '../../core/plan/systems/system.ts';
import { tasksOf } from '../../core/plan/task.ts';
import { checkTrajectory, encodeTrajectory, readTrajectory } from '../../core/plan/trajectories.ts';
import { viewOf } from '../../core/plan/view.ts';
import type { Scene } from '../../core/scenario/scene.ts';
import { plainName } from '../../core/text.ts';
import { Workspace } from '../workspace.ts';

interface At {
  workspace: string;
}
/** A problem as it stands in the editor. */
interface Draft extends At {
  problem: ProblemText;
}

/** What the editor needs to know of a type of robot. Numbers are indices of states. */
export interface SystemFacts {
  dimensions: number;
  state: readonly string[];
  position: readonly number[];
  /** A state at the origin, at rest. */
  rest: Vector;
  /** How many of the scene's moving bodies are its own. */
  bodies: number;
}

export interface ProblemPicture {
  scene: Scene;
  /** At the start. */
  frame: Vector;
  robots: SystemFacts[];
  /** Why it cannot be planned. */
  fault: Problem | null;
}

export interface Playback {
  motion: Motion;
  verdict: Verdict;
  times: Vector;
  frames: Vector[];
  controls: { name: string; low: number; high: number }[];
}

function factsOf(system: System): SystemFacts {
  const rest = new Float64Array(system.nx);
  // A cable hangs down, and a quaternion's last entry is w.
  for (const unit of system.units) rest[unit[unit.length - 1]] = unit.length === 4 ? 1 : -1;
  const { state, bodies } = system.definition;
  return {
    dimensions: system.dimensions,
    state,
    position: system.position,
    rest: [...rest],
    bodies: bodies.length,
  };
}

async function compile({ workspace, problem }: Draft): Promise<PlanningProblem> {
  return parseProblem(formatProblem(problem), 'the problem', await new Workspace(workspace).modelPlaces());
}

/** Answers the Planning view. Of users' systems it runs only those in the workspace's `models`. */
export class PlanningService {
  #primitives: { key: string; all: Path[] } | undefined;

  async list({ workspace: root, opened }: At & { opened: string[] }): Promise<{
    problems: { name: string; reference: string }[];
    types: string[];
  }> {
    const workspace = new Workspace(root);
    const files = [...(await workspace.problemFiles()), ...opened].map((file) => ({
      name: basename(file),
      reference: file,
    }));
    const builtIn = (await builtInProblemNames()).map((name) => ({ name, reference: name }));
    return {
      problems: [...files, ...builtIn],
      types: [...(await knownSystems(await workspace.modelPlaces())).keys()],
    };
  }

  async open({ workspace, reference, isBuiltIn }: At & { reference: string; isBuiltIn: boolean }): Promise<{
    problem: ProblemText;
    warnings: readonly Problem[];
  }> {
    const places = await new Workspace(workspace).modelPlaces();
    const { name, environment, robots, warnings } = await (isBuiltIn
      ? loadProblem(reference, places)
      : parseProblem(await readText(reference), reference, places));
    const obstacles = environment.obstacles.map(({ type, center, size }) => ({
      type,
      center: [...center],
      size: [...size],
    }));
    return {
      problem: {
        name,
        environment: { min: [...environment.min], max: [...environment.max], obstacles },
        robots: robots.map(({ type, start, goal }) => ({ type, start: [...start], goal: [...goal] })),
      },
      warnings,
    };
  }

  async system({ workspace, type }: At & { type: string }): Promise<SystemFacts> {
    return factsOf(await loadSystem(type, await new Workspace(workspace).modelPlaces()));
  }

  async picture(draft: Draft): Promise<ProblemPicture> {
    const tasks = await tasksOf(await compile(draft));
    const view = viewOf(tasks);
    const robots = tasks.members.map(({ space }) => factsOf(space.system));
    return {
      scene: view.scene,
      frame: view.frameAt(tasks.whole.start),
      robots,
      fault: faultOfEnds(tasks.whole, 'the problem') ?? null,
    };
  }

  /** Of a motion, or of the one in a file. */
  async playback({ trajectory, ...draft }: Draft & { trajectory: Motion | string }): Promise<Playback> {
    const problem = await compile(draft);
    const motion = typeof trajectory === 'string' ? await readTrajectory(problem, trajectory) : trajectory;
    const [verdict, tasks] = [await checkTrajectory(problem, motion), await tasksOf(problem)];
    const [view, { controlNames, controlLower, controlUpper, dt }] = [
      viewOf(tasks),
      tasks.whole.space.system,
    ];
    return {
      motion,
      verdict,
      times: motion.times?.map((time, _, [first]) => time - first) ?? motion.states.map((_, k) => k * dt),
      frames: motion.states.map((state) => view.frameAt(state)),
      controls: controlNames.map((name, i) => ({ name, low: controlLower[i], high: controlUpper[i] })),
    };
  }

  /** Some of the first robot's, moved to begin at its start's position. */
  async primitives({ first, count, ...draft }: Draft & { first: number; count: number }): Promise<{
    total: number;
    motions: Motion[];
    paths: Vector3[][];
  }> {
    const problem = await compile({
      ...draft,
      problem: { ...draft.problem, robots: draft.problem.robots.slice(0, 1) },
    });
    const tasks = await tasksOf(problem);
    const [
      {
        space: { system },
        start,
      },
      { source },
      view,
    ] = [tasks.whole, problem.robots[0], viewOf(tasks)];
    requirePlannable(system, 'the problem');
    const key = JSON.stringify(source);
    if (this.#primitives?.key !== key)
      this.#primitives = {
        key,
        all: await cachedPrimitives(system, source, new Workspace(draft.workspace).primitives),
      };
    const { all } = this.#primitives;
    const motions = all.slice(first, first + count).map((path) =>
      motionOf({
        ...path,
        states: path.states.map((x) =>
          x.map((value, i) => value + (system.position.includes(i) ? start[i] : 0)),
        ),
      }),
    );
    const tipOf = (state: Vector): Vector3 =>
      view.posesAt(state).at(system.position.length > 0 ? 0 : -1)?.position ?? [0, 0, 0];
    return {
      total: all.length,
      motions,
      paths: motions.map(({ states }) => states.map(tipOf)),
    };
  }

  /** Under a name that is free, unless the same text is there already. Returns the file. */
  async saveProblem(draft: Draft): Promise<string> {
    const { name } = await compile(draft);
    return saveIn(new Workspace(draft.workspace).problems, name, formatProblem(draft.problem));
  }

  async savePlan({ motion, ...draft }: Draft & { motion: Motion }): Promise<string> {
    const problem = await compile(draft);
    return saveIn(
      new Workspace(draft.workspace).plans,
      problem.name,
      await encodeTrajectory(problem, motion, '.yaml'),
    );
  }
}

async function saveIn(folder: string, name: string, contents: string | Uint8Array): Promise<string> {
  await makeFolder(folder);
  const stem = join(folder, plainName(name) || 'untitled');
  if ((await readText(`${stem}.yaml`).catch(() => undefined)) === contents) return `${stem}.yaml`;
  const file = await freePath(stem, '.yaml');
  await writeAtomically(file, contents);
  return file;
}
