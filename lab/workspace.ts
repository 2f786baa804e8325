import { mkdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, extname, join, resolve } from 'node:path';
import { codeOf } from '../core/errors.ts';
import { fileError, listFolderIfAny, makeFolder, pathKind } from '../core/io/files.ts';
import { isProblemFile } from '../core/plan/files/built-in.ts';
import type { ModelPlaces } from '../core/plan/systems/load.ts';
import { builtInScenarioNames, findBuiltIn, isScenarioFile } from '../core/scenario/load.ts';
import { plainName } from '../core/text.ts';

export function isTaskFile(path: string): boolean {
  return /\.ya?ml$/i.test(path);
}

/** The folder in which runs and scenarios are kept unless the user names another place. */
export class Workspace {
  readonly root: string;
  readonly runs: string;
  readonly scenarios: string;
  readonly sweeps: string;
  readonly problems: string;
  readonly plans: string;
  readonly primitives: string;
  readonly recordings: string;

  constructor(root?: string, documents = join(homedir(), 'Documents')) {
    this.root = resolve([root, process.env.DROPLAB_HOME].find(Boolean) ?? join(documents, 'Droplab'));
    this.runs = join(this.root, 'runs');
    this.scenarios = join(this.root, 'scenarios');
    this.sweeps = join(this.root, 'sweeps');
    this.problems = join(this.root, 'problems');
    this.plans = join(this.root, 'plans');
    this.primitives = join(this.root, 'primitives');
    this.recordings = join(this.root, 'recordings');
  }

  /** The user's own systems and model files. */
  async modelPlaces(): Promise<ModelPlaces> {
    const models = join(this.root, 'models');
    return (await pathKind(models)) === 'folder' ? { models } : {};
  }

  async problemFiles(): Promise<string[]> {
    const names = (await listFolderIfAny(this.problems)).filter(
      (name) => isProblemFile(name) && !name.startsWith('.'),
    );
    return names.sort().map((name) => join(this.problems, name));
  }

  async scenarioFiles(): Promise<string[]> {
    const names = (await listFolderIfAny(this.scenarios)).filter(
      (name) => (isScenarioFile(name) || isTaskFile(name)) && !name.startsWith('.'),
    );
    return names.sort().map((name) => join(this.scenarios, name));
  }

  /** The built-in names, then the workspace's files. */
  async scenarioReferences(): Promise<string[]> {
    return [...(await builtInScenarioNames()), ...(await this.scenarioFiles())];
  }

  /** A built-in name or an existing file as it is; else the workspace's scenario or problem of that name, if there is one. */
  async findScenario(name: string): Promise<string> {
    if ((await findBuiltIn(name)) ?? (await pathKind(name)) === 'file') return name;
    const files = [...(await this.scenarioFiles()), ...(await this.problemFiles())];
    return files.find((file) => [basename(file), basename(file, extname(file))].includes(name)) ?? name;
  }

  /** An existing path as it is; else the workspace's run, sweep or recording of that name, if there is one. */
  async findRun(name: string): Promise<string> {
    for (const path of [name, ...[this.runs, this.sweeps, this.recordings].map((shelf) => join(shelf, name))])
      if (await pathKind(path)) return path;
    return name;
  }

  /** A name is that of a recording in the workspace, and anything with a slash is a path. */
  recordingFolder(name: string): string {
    return /[\\/]/.test(name) ? resolve(name) : join(this.recordings, plainName(name));
  }

  /** The workspace's recording of that name, if there is one; else the path as it is. */
  async findRecording(name: string): Promise<string> {
    return (await pathKind(this.recordingFolder(name))) ? this.recordingFolder(name) : name;
  }

  /** Makes an empty folder for a run, with a name that no other has. */
  async claimRunFolder(scenario: string, seed: number, now = new Date()): Promise<string> {
    await makeFolder(this.runs);
    const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
    const stamp = `${local.slice(0, 10)}-${local.slice(11, 19).replaceAll(':', '')}`;
    const base = join(this.runs, `${plainName(scenario)}-${stamp}-seed${seed}`);
    for (let copy = 1; ; copy++) {
      const folder = copy === 1 ? base : `${base}-${copy}`;
      try {
        await mkdir(folder);
        return folder;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw fileError(folder, error);
      }
    }
  }
}
