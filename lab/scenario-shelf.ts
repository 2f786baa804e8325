import { stat } from 'node:fs/promises';
import { basename, isAbsolute } from 'node:path';
import { problemOf } from '../core/errors.ts';
import type { Access } from './access.ts';
import { startJob } from './jobs/job.ts';
import { bareEntry, type ScenarioEntry } from './scenario-entry.ts';
import type { Workspace } from './workspace.ts';

/** A file that has not loaded by then is taken to loop for ever. */
const LOAD_TIMEOUT_MS = 20_000;

/** The scenarios that the lab offers, each loaded again only when its file has changed. */
export class ScenarioShelf {
  private loaded = new Map<string, { version: string; entry: Promise<ScenarioEntry> }>();

  constructor(
    private readonly workspace: Workspace,
    private readonly access: Access,
  ) {}

  /** Changes when a scenario is added, removed or saved. */
  async version(): Promise<string> {
    return JSON.stringify([...(await this.versions())]);
  }

  async list(): Promise<ScenarioEntry[]> {
    const versions = await this.versions();
    const stale = [...versions]
      .filter(([reference, version]) => this.loaded.get(reference)?.version !== version)
      .map(([reference]) => reference);
    const builtIns = stale.filter((reference) => !isAbsolute(reference));
    const together = builtIns.length > 0 ? inspect(builtIns) : Promise.resolve([]);
    // Each of the user's files has a thread of its own, one after another, so that none can spoil the others.
    let turn: Promise<unknown> = together;
    const load = (reference: string): Promise<ScenarioEntry> => {
      if (builtIns.includes(reference))
        return together.then((entries) => entries[builtIns.indexOf(reference)]);
      const entry = turn.then(() => this.inspectFile(reference));
      turn = entry;
      return entry;
    };
    this.loaded = new Map(
      [...versions].map(([reference, version]) => {
        const known = this.loaded.get(reference);
        return [reference, known?.version === version ? known : { version, entry: load(reference) }];
      }),
    );
    return Promise.all([...this.loaded.values()].map(({ entry }) => entry));
  }

  private async inspectFile(file: string): Promise<ScenarioEntry> {
    try {
      await this.access.check(file);
    } catch (error) {
      return bareEntry(file, problemOf(error));
    }
    return (await inspect([file]))[0];
  }

  private async versions(): Promise<Map<string, string>> {
    const references = new Set([
      ...(await this.workspace.scenarioReferences()),
      ...this.access.opened('scenario'),
    ]);
    const versionOf = async (reference: string): Promise<[string, string]> => {
      const info = isAbsolute(reference) ? await stat(reference).catch(() => undefined) : undefined;
      return [reference, info ? `${info.mtimeMs} ${info.size}` : ''];
    };
    return new Map(await Promise.all([...references].map(versionOf)));
  }
}

async function inspect(references: string[]): Promise<ScenarioEntry[]> {
  const job = startJob('inspectScenarios', { references });
  await job.admitted;
  const deadline = setTimeout(() => job.stop(), LOAD_TIMEOUT_MS).unref();
  try {
    return await job.result;
  } catch (error) {
    const problem = problemOf(error);
    const tooSlow = {
      cause: `did not load within ${LOAD_TIMEOUT_MS / 1000} s`,
      remedy: 'Look for an endless loop in it.',
    };
    return references.map((reference) =>
      bareEntry(reference, {
        ...problem,
        place: basename(reference),
        ...(problem.kind === 'interrupted' ? tooSlow : {}),
      }),
    );
  } finally {
    clearTimeout(deadline);
  }
}
