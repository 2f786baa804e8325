import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Transform, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { badInput, codeOf, isDroplabError, messageOf, throwIfStopped } from '../../errors.ts';
import { makeFolder, onFile, publish, requireNew } from '../../io/files.ts';
import { LIMITS } from '../../limits.ts';
import { sum } from '../../math/statistics.ts';
import { count, shown } from '../../text.ts';
import { findRuns } from '../find-runs.ts';

const AGAIN = 'Ask for it again, as `droplab export --format zip` makes it.';
/** Bytes. Up to this size, any ratio is harmless. */
const SMALL = 64 * 2 ** 20;
const [FILE_TYPE_BITS, LINK] = [0o170000, 0o120000];

function entriesOf(zip: ZipFile): Promise<Entry[]> {
  return new Promise((resolve, reject) => {
    const entries: Entry[] = [];
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

/** The files to unpack, once all are known to be harmless. The reader itself refuses `..`, absolute names and false sizes. */
async function vetted(zip: ZipFile, path: string): Promise<Entry[]> {
  if (zip.entryCount > LIMITS.zipEntries)
    throw badInput(
      path,
      `has ${count(zip.entryCount, 'file')}, and the limit is ${LIMITS.zipEntries.toLocaleString('en')}`,
      'Export fewer runs at a time.',
    );
  const entries = await entriesOf(zip);
  const bytes = sum(entries.map(({ uncompressedSize }) => uncompressedSize));
  if (bytes > LIMITS.zipBytes || bytes > Math.max(SMALL, LIMITS.zipRatio * (await stat(path)).size))
    throw badInput(
      path,
      `would expand to ${Math.ceil(bytes / 2 ** 20).toLocaleString('en')} MB; the limits are ${LIMITS.zipBytes / 2 ** 30} GB, and ${LIMITS.zipRatio} times its size`,
      'If you trust it, unpack it with another program, and open its folder.',
    );
  const odd = entries.find(
    ({ fileName, externalFileAttributes }) =>
      ((externalFileAttributes >>> 16) & FILE_TYPE_BITS) === LINK ||
      /[:\p{Cc}]/u.test(fileName) ||
      fileName.split('/').length > LIMITS.zipDepth,
  );
  if (odd)
    throw badInput(path, `has the entry ${shown(odd.fileName)}, which is a link or no plain name`, AGAIN);
  // What macOS adds, and locks.
  return entries.filter(
    ({ fileName }) => !fileName.endsWith('/') && !/(^|\/)(\.[^/]|__MACOSX\/)/.test(fileName),
  );
}

async function extract(zip: ZipFile, entry: Entry, folder: string, isWrapped: boolean): Promise<void> {
  const target = join(folder, ...entry.fileName.split('/').slice(isWrapped ? 1 : 0));
  await makeFolder(dirname(target));
  let checksum = 0;
  const checking = new Transform({
    transform(chunk: Buffer, _encoding, pass) {
      checksum = crc32(chunk, checksum);
      pass(null, chunk);
    },
  });
  await pipeline(
    await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry),
    checking,
    createWriteStream(target, { flags: 'wx' }),
  );
  if (checksum !== entry.crc32) throw new Error(`${entry.fileName} is damaged`);
}

/** Unpacks a zip of runs into a new folder, whole or not at all. One run alone becomes that folder. Returns the runs' folders. */
export async function unpackRuns(path: string, out: string, signal?: AbortSignal): Promise<string[]> {
  await requireNew(out);
  const unreadable = (error: unknown): never => {
    if (isDroplabError(error) || /^E(NO(ENT|SPC)|ACCES|DQUOT)$/.test(codeOf(error) ?? '')) throw error;
    throw badInput(path, `cannot be unpacked: ${messageOf(error)}`, AGAIN);
  };
  const zip = await onFile(path, () =>
    promisify<string, Options, ZipFile>(yauzl.open)(path, { lazyEntries: true, autoClose: false }).catch(
      unreadable,
    ),
  );
  try {
    const entries = await vetted(zip, path).catch(unreadable);
    await makeFolder(dirname(out));
    await publish(out, async (temporary) => {
      const tops = new Set(entries.map(({ fileName }) => fileName.split('/')[0]));
      const isWrapped = tops.size === 1 && entries[0].fileName.includes('/');
      await makeFolder(temporary);
      for (const entry of entries) {
        throwIfStopped(signal);
        await extract(zip, entry, temporary, isWrapped).catch(unreadable);
      }
      await findRuns([temporary]).catch(() => Promise.reject(badInput(path, 'holds no run', AGAIN)));
    });
  } finally {
    zip.close();
  }
  return (await findRuns([out])).map(({ folder }) => folder);
}
