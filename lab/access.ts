import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import * as z from 'zod';
import { isTaskText } from '../core/arm-formats.ts';
import { badInput } from '../core/errors.ts';
import { isGymReference } from '../core/gym/options.ts';
import { isInside, listFolder, makeFolder, onFile, pathKind, writeAtomically } from '../core/io/files.ts';
import { readChecked, readText } from '../core/io/text.ts';
import { packageFile } from '../core/package-files.ts';
import { isProblemFile } from '../core/plan/files/built-in.ts';
import { Queue } from '../core/queue.ts';
import { isRunFolder } from '../core/runs/find-runs.ts';
import { findBuiltIn, isScenarioFile } from '../core/scenario/load.ts';
import { admittedEnvironment } from './gym-access.ts';
import { placeOf, type RunPlace } from './reading/places.ts';
import { findRobotFiles, hasRobotExtension, type RobotShelf } from './reading/robot-files.ts';
import type { RobotPlace } from './reading/robot-view.ts';
import type { IndexRequest } from './reading/run-index.ts';
import { SWEEP_FILE } from './sweeps/sweep-file.ts';

const openedSchema = z.object({
  kind: z.enum(['run', 'sweep', 'scenario', 'robot', 'problem']),
  path: z.string(),
});
const memorySchema = z.looseObject({
  format: z.literal(1),
  welcomed: z.boolean(),
  opened: z.array(openedSchema),
});

export type Opened = z.output<typeof openedSchema>;
type Memory = z.output<typeof memorySchema>;

const MEMORY_FILE = 'lab.json';
const BUILT_IN_ROBOTS = ['scenarios', 'presets'].map((folder) => packageFile('dist', folder));

/** The workspace's folder, and the lab's list, for each kind of thing. */
export const SHELVES = {
  run: 'runs',
  sweep: 'sweeps',
  scenario: 'scenarios',
  robot: 'robots',
  problem: 'problems',
} as const;
export type Shelf = (typeof SHELVES)[keyof typeof SHELVES];

export const OPENABLE =
  "Open a run, a sweep or a zip of runs, a .ts or .js scenario file, an arm's task, a robot file or its folder, or a planning problem.";

export function isZipFile(path: string): boolean {
  return /\.zip$/i.test(path);
}

/** What a path is to the lab. A result file stands for the run that it lies in. */
export async function classify(path: string): Promise<Opened> {
  const real = await onFile(path, () => realpath(path));
  const isFolder = (await pathKind(real)) === 'folder';
  if (!isFolder && isScenarioFile(real)) return { kind: 'scenario', path: real };
  if (!isFolder && hasRobotExtension(real)) return { kind: 'robot', path: real };
  if (!isFolder && isProblemFile(real) && /\brobots['"]?\s*:/i.test(await readText(real)))
    return { kind: 'problem', path: real };
  if (!isFolder && isProblemFile(real) && isTaskText(await readText(real)))
    return { kind: 'scenario', path: real };
  const folder = isFolder ? real : dirname(real);
  const names = await listFolder(folder);
  if (isRunFolder(names)) return { kind: 'run', path: folder };
  if (names.includes(SWEEP_FILE)) return { kind: 'sweep', path: folder };
  if (isFolder && (await findRobotFiles(real)).length > 0) return { kind: 'robot', path: real };
  throw badInput(path, 'is not a run, a scenario, a robot or a planning problem', OPENABLE);
}

/** The paths that requests may name: those in the workspace, and those that the user has opened. */
export class Access {
  private readonly saving = new Queue();

  private constructor(
    /** The workspace's real path. */
    readonly root: string,
    private memory: Memory,
  ) {}

  static async load(workspace: string): Promise<Access> {
    await makeFolder(workspace);
    const root = await realpath(workspace);
    const file = join(root, MEMORY_FILE);
    const remedy = 'Remove the file: it only lists what was opened from outside the workspace.';
    return new Access(
      root,
      (await pathKind(file))
        ? await readChecked(file, memorySchema, remedy)
        : { format: 1, welcomed: false, opened: [] },
    );
  }

  opened(kind: Opened['kind']): string[] {
    return this.memory.opened.filter((entry) => entry.kind === kind).map(({ path }) => path);
  }

  indexRequest(): IndexRequest {
    return { workspace: this.root, opened: this.opened('run'), sweeps: this.opened('sweep') };
  }

  /** Only for paths that came from the user's own hand: a dialog, a drop, or the command line. */
  async grant(entry: Opened): Promise<void> {
    if (dirname(entry.path) === join(this.root, SHELVES[entry.kind])) return;
    await this.remember({ opened: [...this.memory.opened.filter(({ path }) => path !== entry.path), entry] });
  }

  revoke(path: string): Promise<void> {
    return this.remember({ opened: this.memory.opened.filter((entry) => entry.path !== path) });
  }

  /** True the first time that it is asked in a workspace. */
  async isFirstVisit(): Promise<boolean> {
    if (this.memory.welcomed) return false;
    await this.remember({ welcomed: true });
    return true;
  }

  /** The real path, if it is allowed. A path that is not gets the same answer whether or not it exists. */
  async check(path: string): Promise<string> {
    const allowed = (candidate: string): boolean =>
      [this.root, ...this.memory.opened.map((entry) => entry.path)].some((root) => isInside(candidate, root));
    const real =
      isAbsolute(path) && allowed(resolve(path)) ? await onFile(path, () => realpath(path)) : undefined;
    if (real !== undefined && allowed(real)) return real;
    throw badInput(
      path,
      'is outside the workspace and the places that you have opened',
      'Open it first: from the File menu, by dropping it on the window, or with `droplab serve <path>`.',
    );
  }

  async run(folder: string): Promise<RunPlace> {
    return placeOf(await this.check(folder), this.root);
  }

  async scenario(reference: string): Promise<string> {
    if (isGymReference(reference)) return admittedEnvironment(this, reference);
    return (await findBuiltIn(reference)) ?? this.check(reference);
  }

  robotPlaces(): RobotShelf[] {
    return [
      ...this.opened('robot').map((path) => ({ path, isOpened: true })),
      ...[join(this.root, SHELVES.robot), ...BUILT_IN_ROBOTS].map((path) => ({
        path,
        isOpened: false,
      })),
    ];
  }

  /** A page can upload a robot, so one in the workspace may name no file outside it. */
  async robot(file: string): Promise<RobotPlace> {
    if (BUILT_IN_ROBOTS.some((folder) => isInside(resolve(file), folder)) && hasRobotExtension(file))
      return { file: resolve(file) };
    const real = await this.check(file);
    return { file: real, within: isInside(real, this.root) ? [this.root] : undefined };
  }

  private remember(changes: Partial<Memory>): Promise<void> {
    this.memory = { ...this.memory, ...changes };
    // One write after another, so that the last one holds everything.
    return this.saving.run(() =>
      writeAtomically(join(this.root, MEMORY_FILE), `${JSON.stringify(this.memory, null, 2)}\n`),
    );
  }
}
