import { realpath } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { isInside, makeFolder, pathKind, writeAtomically } from '../../core/io/files.ts';
import { amendedArmFile, writeArmFile, type ArmRecord } from '../arms/arm-file.ts';
import { Arm } from '../arms/arm.ts';
import { withoutTorqueCaps } from '../arms/nominal-servo.ts';
import { presetFile } from '../arms/presets.ts';
import type { Identification } from './types.ts';

export const OUTPUT_HELP =
  'save an arm file (.yaml), a MuJoCo model (.xml), the report (.html, .svg, .png) or all the figures (.json); repeatable';

type Writer = (path: string, result: Identification, record: ArmRecord) => Promise<void>;

/** A file that builds on the preset or on the arm's own file, and adds the fit. */
const writeFit: Writer = (path, { fit }, record) => {
  const isPreset = record.preset !== undefined && record.path === presetFile(record.preset);
  const base = isPreset ? { preset: record.preset } : { file: record.path };
  return writeArmFile(amendedArmFile(path, { ...base, fit }));
};

async function svgOf(result: Identification): Promise<string> {
  return (await import('./figure.ts')).identificationSvg(result);
}

const WRITERS = new Map<string, Writer>(
  Object.entries<Writer>({
    '.yaml': writeFit,
    '.yml': writeFit,
    '.json': (path, result) => writeAtomically(path, `${JSON.stringify(result)}\n`),
    async '.xml'(path, { fit }, { name, config }) {
      const { armMjcf } = await import('./mjcf.ts');
      await writeAtomically(path, armMjcf(await Arm.load(name, withoutTorqueCaps({ ...config, fit }))));
    },
    '.html': async (path, result) =>
      writeAtomically(path, (await import('./page.ts')).identificationPage(result)),
    '.svg': async (path, result) => writeAtomically(path, await svgOf(result)),
    async '.png'(path, result) {
      const { svgToPng } = await import('../../core/io/png.ts');
      await writeAtomically(path, await svgToPng(await svgOf(result)));
    },
  }),
);

function writerOf(path: string): Writer {
  const writer = WRITERS.get(extname(path).toLowerCase());
  if (writer) return writer;
  throw badInput(
    path,
    'has no ending that says what to save',
    'End it in .yaml for an arm file, .xml for a MuJoCo model, .html, .svg or .png for the report, or .json.',
  );
}

/** Refuses, before any work is done, a path that cannot be saved or that would replace one of the inputs. */
export async function checkOutputs(paths: readonly string[], inputs: readonly string[]): Promise<void> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  const kept = await Promise.all(inputs.map(real));
  for (const path of paths) {
    writerOf(path);
    const kind = await pathKind(path);
    const target = await real(path);
    if (kind === 'folder') throw badInput(path, 'is a folder', 'Give the name of a file.');
    if (kind && kept.some((input) => input === target || isInside(target, input)))
      throw badInput(
        path,
        'is among the files that the fit reads, and would be lost',
        'Choose another name.',
      );
  }
}

/** Saves what the path's ending says, in place of any file that is there. `record` is the arm or the preset that was fitted. */
export async function saveIdentification(
  path: string,
  result: Identification,
  record: ArmRecord,
): Promise<void> {
  const write = writerOf(path);
  await makeFolder(dirname(resolve(path)));
  await write(resolve(path), result, record);
}
