import { join } from 'node:path';
import { badInput, DroplabError, type Problem } from '../errors.ts';
import { isPartial, removePartials, listFolder, makeFolder, movePath, onFile } from '../io/files.ts';
import type { Episode, PartialEpisode } from '../learn/episode.ts';
import { syncBlackdropsFiles } from './blackdrops/write-run.ts';
import { EPISODES_FOLDER, readEpisodes, writeEpisode, writePartialEpisode } from './episode-files.ts';
import { isLockFile, lockRun, type RunLock } from './lock.ts';
import {
  endingOf,
  MANIFEST_FILE,
  readManifest,
  RUN_FORMAT,
  writeManifest,
  type Manifest,
} from './manifest.ts';

/** What file managers leave in a folder that a user has only looked at. */
const CLUTTER = ['.DS_Store', 'Thumbs.db', 'desktop.ini'];

/** The one writer of a run folder. */
export class RunWriter {
  private constructor(
    readonly folder: string,
    private readonly lock: RunLock,
    public manifest: Manifest,
    readonly episodes: Episode[],
  ) {}

  /** Starts a run in a folder that is new or empty, perhaps with some episodes that it is given. */
  static async create(
    folder: string,
    manifest: Manifest,
    given: readonly Episode[] = [],
  ): Promise<RunWriter> {
    await makeFolder(folder);
    await requireEmpty(folder);
    return RunWriter.locked(folder, async (lock) => {
      await requireEmpty(folder);
      await writeManifest(folder, manifest);
      for (const episode of given) await writeEpisode(folder, episode);
      return new RunWriter(folder, lock, manifest, [...given]);
    });
  }

  /** Takes up an existing run, and clears away what a crash left half written. */
  static reopen(folder: string): Promise<RunWriter> {
    return RunWriter.locked(folder, async (lock) => {
      const manifest = await readManifest(folder);
      const { episodes, damage } = await readEpisodes(folder, manifest.scenario);
      if (damage) throw new DroplabError(damage);
      if (episodes.length < manifest.returns.length) await setAsideDerivedFiles(folder, episodes.length);
      for (const place of [folder, join(folder, EPISODES_FOLDER)]) await removePartials(place);
      return new RunWriter(folder, lock, manifest, episodes);
    });
  }

  private static async locked(
    folder: string,
    open: (lock: RunLock) => Promise<RunWriter>,
  ): Promise<RunWriter> {
    const lock = await lockRun(folder);
    return open(lock).catch(async (error: unknown) => {
      await lock.release();
      throw error;
    });
  }

  /** The episode first: every other file can be made again from it. */
  async append(episode: Episode): Promise<void> {
    await this.lock.confirm();
    // A reader of format 1 would take the episode for one that merely stopped.
    if (episode.terminated && !this.manifest.hasTerminated)
      await this.saveManifest({ format: RUN_FORMAT, hasTerminated: true });
    // It would also take a stale value for a measured one.
    if (episode.gaps && !this.manifest.hasGaps)
      await this.saveManifest({ format: RUN_FORMAT, hasGaps: true });
    await writeEpisode(this.folder, episode);
    this.episodes.push(episode);
    await this.update({});
  }

  async appendPartial(episode: PartialEpisode): Promise<void> {
    const { partial = [] } = this.manifest;
    await this.lock.confirm();
    const file = await writePartialEpisode(this.folder, episode, partial.length + 1);
    await this.saveManifest({
      partial: [
        ...partial,
        { episode: episode.number, steps: episode.rewards.length, file, problem: episode.problem },
      ],
    });
  }

  /** Rewrites the manifest with the changes, and brings the other files up to date. */
  async update(changes: Partial<Manifest>): Promise<void> {
    await this.saveManifest(changes);
    await syncBlackdropsFiles(this.folder, this.manifest.scenario, this.episodes);
  }

  /** Records how the run ended, and lets go of the folder. */
  async close(problem: Problem | null): Promise<void> {
    try {
      await this.saveManifest(endingOf(problem));
    } finally {
      await this.release();
    }
  }

  release(): Promise<void> {
    return this.lock.release();
  }

  private async saveManifest(changes: Partial<Manifest>): Promise<void> {
    await this.lock.confirm();
    this.manifest = { ...this.manifest, ...changes, returns: this.episodes.map((episode) => episode.return) };
    await writeManifest(this.folder, this.manifest);
  }
}

async function requireEmpty(folder: string): Promise<void> {
  const names = (await listFolder(folder)).filter(
    (name) => !isLockFile(name) && !isPartial(name) && !CLUTTER.includes(name),
  );
  if (names.includes(MANIFEST_FILE))
    throw badInput(
      folder,
      'already holds a run',
      'Go on with it by `droplab resume`, or choose another folder.',
    );
  if (names.length > 0)
    throw badInput(folder, 'is not empty, and nothing is ever overwritten', 'Choose a new or empty folder.');
}

/** With episodes taken out of a run, the numbered files made from them would pass for those of new ones. */
async function setAsideDerivedFiles(folder: string, kept: number): Promise<void> {
  const aside = join(folder, `before-resuming-at-${kept + 1}-${Date.now()}`);
  await makeFolder(aside);
  for (const name of await listFolder(folder)) {
    if (/^(traj_|model_|(random_)?policy_params_)\w*\d/.test(name))
      await onFile(aside, () => movePath(join(folder, name), join(aside, name)));
  }
}
