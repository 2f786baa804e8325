import { join } from 'node:path';
import { badInput, type Problem } from '../../../core/errors.ts';
import { pathKind } from '../../../core/io/files.ts';
import { median } from '../../../core/math/statistics.ts';
import { clamp, range, type Vector } from '../../../core/math/vectors.ts';
import { readLogs } from '../../../core/runs/import/read-log.ts';
import { MANIFEST_FILE } from '../../../core/runs/manifest.ts';
import { listed } from '../../../core/text.ts';
import { Arm } from '../../arms/arm.ts';
import { withoutTorqueCaps } from '../../arms/nominal-servo.ts';
import { calibratedByDesign } from '../../virtual/mounting.ts';
import type { LogUnit, MotionEpisode } from '../types.ts';
import { readRunMotion, type RunMotion } from './runs.ts';
import { readMotionTable, type MotionTable, type TableOptions } from './tables.ts';
import type { UnitKind } from './unit-kinds.ts';
import { decodingOf, type Decoding } from './units.ts';

/** Rad: how far a joint may be beyond its range, and how far from its commands it may usually be. */
const PLAUSIBLE = { beyondRange: 1.5, error: 0.7 };
const UNITS_REMEDY = 'Check the arm and the columns, and say what the log is in with --units.';

export interface ReadOptions extends TableOptions {
  units?: UnitKind | undefined;
}

export interface Recording {
  /** With a calibration for every joint, guessed where none was given. */
  arm: Arm;
  episodes: MotionEpisode[];
  /** The joints that all the logs have. */
  joints: string[];
  /** Those of the tables, or radians if there are only runs. */
  kind: UnitKind;
  units: LogUnit[] | undefined;
  /** Whether the joints' zeros are guesses. */
  isGuessed: boolean;
  warnings: Problem[];
}

function requirePlausible(
  { arm, kind }: Decoding,
  joint: number,
  episodes: readonly MotionEpisode[],
  place: string,
): void {
  const { name, range: ends, scale, config, unit } = arm.joints[joint];
  const positions = episodes.flatMap((episode) => episode.positions.map((pose) => pose[joint]));
  const commands = episodes.flatMap((episode) => episode.commands.map((pose) => pose[joint]));
  const beyond = median(positions.map((position) => Math.abs(position - clamp(position, ...ends))));
  const error = median(positions.map((position, row) => Math.abs(position - commands[row])));
  if (!config.endless && beyond > PLAUSIBLE.beyondRange * scale)
    throw badInput(
      place,
      `read as ${kind}, has ${name} ${beyond.toPrecision(2)} ${unit} beyond its range`,
      UNITS_REMEDY,
    );
  // A gripper may be commanded far into what it holds.
  if (!config.grips && error > PLAUSIBLE.error * scale)
    throw badInput(
      place,
      `read as ${kind}, has ${name} usually ${error.toPrecision(2)} ${unit} from its command, so those are not its goal positions`,
      UNITS_REMEDY,
    );
}

/** Joints that were not logged are taken to have been at home. */
function decoded(table: MotionTable, decoding: Decoding, joints: readonly number[]): MotionEpisode[] {
  const { arm, units } = decoding;
  const home = arm.poseOf(arm.config.home);
  const poseOf = (row: Vector): number[] =>
    row.map((value, i) => (joints.includes(i) ? units[i].zero + units[i].scale * value : home[i]));
  const episodes = table.episodes.map(({ times, commands, positions }) => ({
    times,
    commands: commands.map(poseOf),
    positions: positions.map(poseOf),
  }));
  for (const joint of joints) requirePlausible(decoding, joint, episodes, table.place);
  return episodes;
}

/** Reads LeRobot data sets, tables and runs as the episodes of one arm, in the order given. */
export async function readRecording(
  paths: readonly string[],
  given: Arm,
  options: ReadOptions = {},
): Promise<Recording> {
  const names = given.joints.map(({ name }) => name);
  const designed = calibratedByDesign(given);
  const sources: (MotionTable | RunMotion)[] = [];
  for (const path of paths) {
    const isRun = (await pathKind(join(path, MANIFEST_FILE))) === 'file';
    if (isRun) sources.push(await readRunMotion(path, designed));
    else for (const log of await readLogs(path)) sources.push(readMotionTable(log, names, options));
  }
  const joints = range(names.length).filter((joint) =>
    sources.every((source) =>
      'titles' in source ? source.titles.has(joint) : source.joints.includes(joint),
    ),
  );
  if (joints.length === 0)
    throw badInput(listed(paths), 'have no joint in common', 'Fit them one at a time.');
  const tables = sources.filter((source) => 'titles' in source);
  const decoding = tables.length > 0 ? decodingOf(given, tables, joints, options.units) : undefined;
  const missing = names.filter((_, joint) => !joints.includes(joint));
  const partial: Problem = {
    kind: 'input',
    place: listed(paths),
    cause: `lacks the commands or positions of ${listed(missing)}, which are not fitted and are taken to be at home`,
  };
  return {
    // Tables come from other programs, which do not cap the torque as Droplab does.
    arm: decoding ? new Arm(given.name, withoutTorqueCaps(decoding.arm.config), given.robot) : designed,
    episodes: sources.flatMap((source) =>
      'titles' in source && decoding ? decoded(source, decoding, joints) : source.episodes,
    ),
    joints: joints.map((joint) => names[joint]),
    kind: decoding?.kind ?? 'radians',
    units: decoding?.units,
    isGuessed: decoding?.isGuessed ?? false,
    warnings: [
      ...sources.flatMap(({ warnings }) => warnings),
      ...(decoding?.warnings ?? []),
      ...(missing.length > 0 ? [partial] : []),
    ],
  };
}
