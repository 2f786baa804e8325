import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, isAbsolute, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { throwIfStopped } from '../../errors.ts';
import { readText } from '../../io/text.ts';
import type { FoundRun } from '../find-runs.ts';
import { readManifest } from '../manifest.ts';

/** Hidden files are locks and half-written ones. A link could lead to something private. */
async function filesUnder(folder: string): Promise<string[][]> {
  const entries = (await readdir(folder, { withFileTypes: true })).filter(
    ({ name }) => !name.startsWith('.'),
  );
  const inner = async (name: string): Promise<string[][]> =>
    (await filesUnder(join(folder, name))).map((parts) => [name, ...parts]);
  return (
    await Promise.all(
      entries.map(async (entry) =>
        entry.isDirectory() ? inner(entry.name) : entry.isFile() ? [[entry.name]] : [],
      ),
    )
  ).flat();
}

/** The user's scenario file, if it is still the one that the run used. */
async function scenarioOf(folder: string): Promise<{ name: string; text: string } | undefined> {
  const source = (await readManifest(folder).catch(() => undefined))?.source;
  if (!source || !isAbsolute(source.reference)) return undefined;
  const text = await readText(source.reference).catch(() => undefined);
  return text !== undefined && createHash('sha256').update(text).digest('hex') === source.sha256
    ? { name: basename(source.reference), text }
    : undefined;
}

/** A folder per run. `onRun` is told as each is packed. */
export async function writeZip(
  path: string,
  runs: readonly FoundRun[],
  onRun: () => void,
  signal: AbortSignal | undefined,
): Promise<void> {
  const zip = new ZipFile();
  const failed = new AbortController();
  zip.on('error', (error: Error) => failed.abort(error));
  const ends = new Set<string>();
  for (const { folder, name } of runs) {
    throwIfStopped(signal);
    const [files, scenario] = [await filesUnder(folder), await scenarioOf(folder)];
    ends.add(join(folder, ...files[files.length - 1]));
    // Opened only in its turn, and without a size that a running run could outgrow meanwhile.
    for (const file of files.map((parts) => ({
      from: join(folder, ...parts),
      to: [name, ...parts].join('/'),
    })))
      zip.addReadStreamLazy(file.to, (give) => {
        if (ends.has(file.from)) onRun();
        give(
          null,
          createReadStream(file.from).on('error', (error) => failed.abort(error)),
        );
      });
    if (scenario && !files.some(([first]) => first === 'scenario'))
      zip.addBuffer(Buffer.from(scenario.text), `${name}/scenario/${scenario.name}`);
  }
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path), {
    signal: AbortSignal.any([failed.signal, ...(signal ? [signal] : [])]),
  }).catch((error: unknown) => {
    throwIfStopped(signal);
    throw failed.signal.aborted ? failed.signal.reason : error;
  });
}
