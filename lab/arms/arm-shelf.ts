import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { badInput, problemOf, type Problem } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import { listed, shown } from '../../core/text.ts';
import {
  amendedArmFile,
  readArmFile,
  readPreset,
  recordOf,
  writeArmFile,
  type ArmRecord,
} from '../../hardware/arms/arm-file.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import { holdsWithoutHost, uncalibratedJoints, type ArmConfig } from '../../hardware/arms/config.ts';
import { isCheckedByImport } from '../../hardware/arms/lerobot.ts';
import { findPreset, presetNamed, PRESETS } from '../../hardware/arms/presets.ts';
import { connectArm } from '../../hardware/connection.ts';
import type { TwinChoice } from '../../hardware/plant/arm-scenario.ts';
import { requirePlausibleCalibration } from '../../hardware/setup/calibration.ts';
import { serialNumberOf } from '../../hardware/transports/ports.ts';
import { calibratedByDesign } from '../../hardware/virtual/mounting.ts';
import { isEmulatedPort, isMemoryPort, MEMORY_PORT } from '../../hardware/virtual/ports.ts';

const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,59}$/u;
const EXTENSION = /\.ya?ml$/i;

/** A remembered arm or a preset, in a list. All but the name is null if its file cannot be read. */
export interface ArmEntry {
  name: string;
  title: string | null;
  protocol: string | null;
  port: string | null;
  virtual: boolean | null;
  joints: string[] | null;
  holdsWithoutHost: boolean | null;
  /** Whether it is only moved by hand, to lead another. */
  leader: boolean | null;
  /** What it needs before it can learn. */
  needs: 'calibration' | 'check' | null;
  problem: Problem | null;
}

export interface NewArm {
  name: string;
  /** One of these two. */
  preset?: string | undefined;
  file?: string | undefined;
  port: string;
  /** Reads a calibration that the servos already hold. */
  calibration?: ((config: ArmConfig) => Promise<ArmConfig['calibration']>) | undefined;
}

export function needsOf(config: ArmConfig): ArmEntry['needs'] {
  if (uncalibratedJoints(config).some((joint) => !config.motors[joint].grips)) return 'calibration';
  return config.checked || config.leader ? null : 'check';
}

export async function entryOf({ name, config, port }: ArmRecord): Promise<ArmEntry> {
  return {
    name,
    title: config.title ?? name,
    protocol: config.bus.protocol,
    port: port ?? null,
    virtual: port !== undefined && (isMemoryPort(port) || (await isEmulatedPort(port))),
    joints: Object.keys(config.motors),
    holdsWithoutHost: holdsWithoutHost(config),
    leader: config.leader === true,
    needs: needsOf(config),
    problem: null,
  };
}

export async function listPresets(): Promise<ArmEntry[]> {
  return Promise.all(PRESETS.map(async (preset) => entryOf(await readPreset(preset))));
}

/** The arms that a workspace remembers, a YAML file each. */
export class ArmShelf {
  readonly folder: string;

  constructor(workspace: string) {
    this.folder = join(workspace, 'arms');
  }

  async list(): Promise<ArmEntry[]> {
    const unread = {
      title: null,
      protocol: null,
      port: null,
      virtual: null,
      joints: null,
      holdsWithoutHost: null,
      leader: null,
      needs: null,
    };
    return Promise.all(
      [...(await this.files())].map(([name, path]) =>
        readArmFile(path).then(entryOf, (error: unknown) => ({ name, ...unread, problem: problemOf(error) })),
      ),
    );
  }

  /** Changes when an arm's file is added, removed or saved. */
  async version(): Promise<string> {
    return (
      await Promise.all(
        [...(await this.files()).values()].map(async (path) => `${path} ${(await stat(path)).mtimeMs}`),
      )
    ).join();
  }

  async read(name: string): Promise<ArmRecord> {
    const files = await this.files();
    const path = files.get(name);
    if (path === undefined)
      throw badInput(
        name,
        `is not among the arms of this workspace (${listed([...files.keys()])})`,
        'Add it with `droplab arm setup` or `droplab arm add`, or under Hardware.',
      );
    return readArmFile(path);
  }

  /** A remembered arm, or else a preset. */
  async twin(name: string): Promise<TwinChoice> {
    const isPreset = !(await this.files()).has(name) && findPreset(name);
    const record = await (isPreset ? readPreset(name) : this.read(name));
    return { name: record.name, config: record.config };
  }

  /** It is remembered only if its motors answer, and hold the calibration that is given. Nothing is written to them. */
  async add({ name, preset, file, port: given, calibration }: NewArm): Promise<ArmRecord> {
    if (!NAME.test(name))
      throw badInput(
        shown(name),
        'cannot be the name of an arm',
        'Use up to 60 letters, digits, dots, dashes and underscores.',
      );
    const taken = [...(await this.files())].find(([other]) => other.toLowerCase() === name.toLowerCase());
    if (taken)
      throw badInput(
        name,
        'is already an arm of this workspace',
        `Choose another name, or edit or remove ${taken[1]}.`,
      );
    if ((preset === undefined) === (file === undefined))
      throw badInput(
        name,
        'needs either a preset or an arm file',
        `Give --file, or --preset with one of: ${PRESETS.join(', ')}.`,
      );

    const port = /[\\/]/.test(given) && !given.startsWith('\\\\') ? resolve(given) : given;
    const head = {
      preset: preset && presetNamed(preset),
      file: file && resolve(file),
      port,
      serialNumber: await serialNumberOf(port),
    };
    const path = join(this.folder, `${name}.yaml`);
    const { config } = await recordOf(amendedArmFile(path, head));
    const imported = calibration && {
      calibration: await calibration(config),
      checked: isCheckedByImport(preset, config),
    };
    const designed =
      port === MEMORY_PORT && !imported ? calibratedByDesign(await Arm.load(name, config)).config : undefined;
    const source = amendedArmFile(path, {
      ...head,
      ...imported,
      ...(designed && { calibration: designed.calibration, checked: true }),
    });
    const record = await recordOf(source);
    if (imported) requirePlausibleCalibration(await Arm.load(name, record.config));
    const connection = await connectArm(record);
    await connection.supervisor.verifyCalibration().finally(() => connection.close());
    await writeArmFile(source);
    return record;
  }

  private async files(): Promise<Map<string, string>> {
    const names = (await listFolderIfAny(this.folder)).filter(
      (name) => EXTENSION.test(name) && !name.startsWith('.'),
    );
    return new Map(names.sort().map((name) => [name.replace(EXTENSION, ''), join(this.folder, name)]));
  }
}
