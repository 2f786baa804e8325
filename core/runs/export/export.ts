import { writeFile } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { armFormats } from '../../arm-formats.ts';
import { badInput, type Problem } from '../../errors.ts';
import { anchoredPython } from '../../gym/options.ts';
import { listFolder, makeFolder, pathKind, publish, requireNew } from '../../io/files.ts';
import { sum } from '../../math/statistics.ts';
import { inBatches } from '../../queue.ts';
import type { LerobotUnits } from '../../scenario/plant.ts';
import { count } from '../../text.ts';
import { findRuns, type FoundRun } from '../find-runs.ts';
import type { FittingOptions } from './fitted-policy.ts';
import { EXPORT_FORMATS, FORMAT_NAMES, type ExportFormat } from './formats.ts';
import { policyInC, policyInPython } from './policy-code.ts';
import { portablePolicy, type PortablePolicy } from './policy.ts';
import { readAhead, sourceOf, type Feed } from './source.ts';

export interface ExportOptions extends FittingOptions {
  /** A new file, or for LeRobot a new or empty folder. */
  out: string;
  /** By default what the ending of `out` says. */
  format?: ExportFormat | undefined;
  /** Whose policy; by default the best. */
  episode?: number | undefined;
  /** For `lerobot-arm`; by default those that LeRobot uses for that kind of arm. */
  units?: LerobotUnits | undefined;
}

export interface Exported {
  format: ExportFormat;
  files: string[];
  runs: number;
  /** Of a data set. */
  episodes: number | null;
  steps: number | null;
  warnings: Problem[];
}

/** Each library is loaded only when its format is asked for. */
const DATASETS = {
  csv: async () => (await import('./csv.ts')).writeCsv,
  parquet: async () => (await import('./parquet.ts')).writeParquet,
  lerobot: async () => (await import('./lerobot.ts')).writeLerobot,
  mcap: async () => (await import('./mcap.ts')).writeMcap,
  hdf5: async () => (await import('./hdf5.ts')).writeHdf5,
};

const POLICIES = {
  'policy-json': (policy: PortablePolicy) => `${JSON.stringify(policy, null, 2)}\n`,
  'policy-c': policyInC,
  'policy-python': policyInPython,
};

function formatOf({ out, format }: ExportOptions): ExportFormat {
  const ending = extname(out).toLowerCase().replace('.hdf5', '.h5');
  const found = FORMAT_NAMES.find((name) =>
    format === undefined ? ending !== '' && EXPORT_FORMATS[name].extension === ending : name === format,
  );
  if (!found)
    throw badInput(
      '--format',
      format === undefined ? `is missing, and the ending of ${out} does not tell it` : 'is not known',
      `Choose from: ${FORMAT_NAMES.join(', ')}.`,
    );
  return found;
}

function metadataFileOf(csv: string): string {
  return `${csv.replace(/\.csv$/i, '')}.meta.json`;
}

async function exportDataset(
  runs: readonly FoundRun[],
  format: keyof typeof DATASETS,
  out: string,
  { signal, onProgress }: ExportOptions,
): Promise<Exported> {
  const sources = (await inBatches(runs, sourceOf)).filter(({ episodeCount }) => episodeCount > 0);
  if (sources.length === 0)
    throw badInput(runs[0].folder, 'has no episode yet', 'Let the run finish one first.');
  const total = sum(sources.map(({ episodeCount }) => episodeCount));
  const result = {
    format,
    files: [out],
    runs: sources.length,
    episodes: 0,
    steps: 0,
    warnings: [] as Problem[],
  };
  const feed: Feed = {
    sources,
    warn: (cause) => result.warnings.push({ kind: 'input', place: out, cause }),
    async *episodesOf(source) {
      for await (const episode of readAhead(source, signal)) {
        yield episode;
        result.steps += episode.rewards.length;
        onProgress?.(++result.episodes / total);
      }
    },
  };
  if (sources.length < runs.length)
    feed.warn(`leaves out ${count(runs.length - sources.length, 'run')} without an episode`);
  const write = await DATASETS[format]();
  if (format !== 'csv') await publish(out, (temporary) => write(temporary, feed, ''));
  else {
    result.files.push(metadataFileOf(out));
    await requireNew(result.files[1]);
    await publish(result.files[1], (beside) => publish(out, (temporary) => write(temporary, feed, beside)));
  }
  return result;
}

async function exportArmEpisodes(
  paths: readonly string[],
  out: string,
  options: ExportOptions,
): Promise<Exported> {
  const formats = await armFormats();
  const written: Exported[] = [];
  await publish(out, async (temporary) => {
    const counts = await formats.writeLerobotArm(paths, temporary, { ...options, out });
    written.push({ format: 'lerobot-arm', files: [out], ...counts });
  });
  return written[0];
}

/** Writes runs in another format. A path is a run, a sweep or a folder of those. The result appears whole, or not at all. */
export async function exportRuns(paths: readonly string[], options: ExportOptions): Promise<Exported> {
  const [format, out, { episode, signal, onProgress }] = [formatOf(options), resolve(options.out), options];
  const runs = format === 'lerobot-arm' ? [] : await findRuns(paths);
  const isEmptyFolder =
    format.startsWith('lerobot') &&
    (await pathKind(out)) === 'folder' &&
    (await listFolder(out)).length === 0;
  if (!isEmptyFolder) await requireNew(out);
  if (episode !== undefined && !(format in POLICIES))
    throw badInput(
      '--episode',
      `chooses a policy, and a ${format} export has every episode`,
      'Leave it out.',
    );
  if (options.units !== undefined && format !== 'lerobot-arm')
    throw badInput(
      '--units',
      `are those of LeRobot's arms, and this is a ${format} export`,
      'Leave them out.',
    );
  await makeFolder(dirname(out));
  if (format === 'lerobot-arm') return exportArmEpisodes(paths, out, options);
  if (format in DATASETS) return exportDataset(runs, format as keyof typeof DATASETS, out, options);

  const warnings: Problem[] = [];
  if (format === 'zip') {
    const { writeZip } = await import('./zip.ts');
    let packed = 0;
    await publish(out, (temporary) =>
      writeZip(temporary, runs, () => onProgress?.(++packed / runs.length), signal),
    );
  } else {
    if (runs.length > 1)
      throw badInput(
        paths[0],
        `a policy is that of one run, and ${count(runs.length, 'run')} are chosen`,
        'Choose one.',
      );
    const policy = await portablePolicy(runs[0], episode, { ...options, gym: anchoredPython(options.gym) });
    const text = POLICIES[format as keyof typeof POLICIES](policy);
    await publish(out, (temporary) => writeFile(temporary, text));
    if (policy.note !== undefined)
      warnings.push({
        kind: 'input',
        place: out,
        cause: `holds a ${policy.measured ? 'network' : 'trajectory'} from episode ${policy.episode}`,
        remedy: policy.note,
      });
  }
  return { format, files: [out], runs: runs.length, episodes: null, steps: null, warnings };
}
