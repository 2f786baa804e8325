// Reads a LeRobot data set of an SO-101, an SO-100 or a Koch as recorded episodes.
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { badInput, type Problem } from '../../core/errors.ts';
import { pathKind } from '../../core/io/files.ts';
import { readJson } from '../../core/io/text.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import type { Log } from '../../core/runs/import/log.ts';
import { readLogs } from '../../core/runs/import/read-log.ts';
import { LEROBOT_UNITS, type LerobotUnits } from '../../core/scenario/plant.ts';
import { AMBIGUOUS_UNITS, listed } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';
import { rounded } from '../arms/lerobot.ts';
import type { Preset } from '../arms/presets.ts';
import type { RecordedEpisode } from '../teach/recording.ts';
import { fromLerobot, unitsShownBy } from './units.ts';

export const ENVIRONMENT = 'observation.environment_state';
export const STALE = 'environment.stale';

const infoSchema = z.object({
  robot_type: z.string().nullish(),
  features: z.object({ action: z.object({ names: z.array(z.string()).min(1) }) }),
});
const ownSchema = z.object({ units: z.enum(LEROBOT_UNITS) });

function rootOf(path: string): string {
  return basename(path) === 'info.json' && basename(dirname(path)) === 'meta' ? dirname(dirname(path)) : path;
}

async function metaOf<Schema extends z.ZodType>(
  path: string,
  name: string,
  schema: Schema,
): Promise<z.output<Schema> | undefined> {
  const file = join(rootOf(path), 'meta', name);
  const isThere = (await pathKind(rootOf(path))) === 'folder' && (await pathKind(file)) === 'file';
  return isThere ? schema.safeParse(await readJson(file)).data : undefined;
}

/** Whether its actions are the positions of joints, as LeRobot's recorder names them now or once did. */
export async function isLerobotArmDataset(path: string): Promise<boolean> {
  const names = (await metaOf(path, 'info.json', infoSchema))?.features.action.names;
  return names?.every((name) => name.endsWith('.pos') || name.startsWith('main_')) ?? false;
}

/** The kind of arm that it says it is of. */
export async function presetOfDataset(path: string): Promise<Preset | undefined> {
  const robot = (await metaOf(path, 'info.json', infoSchema))?.robot_type ?? '';
  return /koch/i.test(robot) ? 'koch' : /^so(10[01]|_)/i.test(robot) ? 'so101' : undefined;
}

function columnOf({ header = [], place }: Log, name: string, arm: Arm): number {
  if (header.includes(name)) return header.indexOf(name);
  const joints = header.flatMap((title) => /^action\.(.*)$/.exec(title)?.[1] ?? []);
  if (joints.every((joint) => joint.startsWith('main_')))
    throw badInput(
      place,
      "was recorded with LeRobot's earlier calibration, whose zeros and directions it does not state",
      'Record it again with LeRobot 0.3 or later, or with `droplab arm record`.',
    );
  throw badInput(
    place,
    `has no ${name}; its actions are ${listed(joints)}`,
    `Give a data set of one arm with the joints of ${arm.name}.`,
  );
}

function valuesIn(log: Log, row: number, columns: readonly number[]): number[] {
  return columns.map((column) => {
    const value = log.number(row, column);
    if (value === undefined)
      throw badInput(
        log.placeOf(row),
        `has no value of ${log.header?.[column] ?? ''}`,
        'Remove its episode.',
      );
    return value;
  });
}

async function chooseUnits(
  path: string,
  [body, sent]: readonly Vector[][],
  given: LerobotUnits | undefined,
): Promise<LerobotUnits> {
  const shown = (await metaOf(path, 'droplab.json', ownSchema))?.units ?? unitsShownBy(body, sent);
  if (given === 'normalised' && body.some((values) => values.some((value) => Math.abs(value) > 100)))
    throw badInput(path, 'has joints beyond ±100, so it is not normalised', 'Give --units degrees.');
  const units = given ?? shown;
  if (units) return units;
  throw badInput(
    path,
    AMBIGUOUS_UNITS,
    'Say which, with --units degrees or --units normalised. They are degrees if its robot had use_degrees on.',
  );
}

/** Whether it is a data set of an arm whose units have to be asked for. */
export async function hasAmbiguousUnits(path: string): Promise<boolean> {
  if (!(await isLerobotArmDataset(path)) || (await metaOf(path, 'droplab.json', ownSchema))) return false;
  const [log] = await readLogs(path);
  const [measured, sent] = ['observation.state.', 'action.'].map((list) => {
    const columns = (log.header ?? []).flatMap((name, i) =>
      name.startsWith(list) && name.endsWith('.pos') && !name.includes('gripper') ? [i] : [],
    );
    return range(columns.length > 0 ? log.length : 0).map((row) => valuesIn(log, row, columns));
  });
  return measured.length > 0 && !unitsShownBy(measured, sent);
}

export interface LerobotArmData {
  episodes: RecordedEpisode[];
  units: LerobotUnits;
  warnings: Problem[];
}

/** The data set does not hold its arm's calibration, so its joints are taken to have the travel of this arm's. */
export async function readLerobotArm(
  path: string,
  arm: Arm,
  given: LerobotUnits | undefined,
): Promise<LerobotArmData> {
  const preset = await presetOfDataset(path);
  if (preset && arm.config.bus.protocol !== (preset === 'koch' ? 'dynamixel2' : 'feetech'))
    throw badInput(
      path,
      `is of ${preset === 'koch' ? 'a Koch' : 'an SO-101'}, and ${arm.name} is not one`,
      `Use it with --twin ${preset}, or with an arm of that kind.`,
    );
  const [log] = await readLogs(path);
  const { header = [], dt = 1 } = log;
  const [sent, measured] = ['action', 'observation.state'].map((list) => {
    const columns = arm.joints.map(({ name }) => columnOf(log, `${list}.${name}.pos`, arm));
    return range(log.length).map((row) => valuesIn(log, row, columns));
  });
  const body = [measured, sent].map((all) =>
    all.map((values) => values.filter((_, i) => !arm.joints[i].config.grips)),
  );
  const units = await chooseUnits(path, body, given);
  const toPose = fromLerobot(arm, units);

  const indices = ['episode_index', 'frame_index'].map((name) => columnOf(log, name, arm));
  const byEpisode = new Map<number, { rows: number[]; times: number[] }>();
  for (const row of range(log.length)) {
    const [episode, frame] = valuesIn(log, row, indices);
    const { rows, times } = byEpisode.get(episode) ?? { rows: [], times: [] };
    if (frame * dt <= (times.at(-1) ?? -Infinity))
      throw badInput(log.placeOf(row), 'is out of order or repeated', 'Remove its episode.');
    byEpisode.set(episode, { rows, times });
    rows.push(row);
    times.push(frame * dt);
  }

  const sensed = range(header.length).filter((column) => header[column].startsWith(`${ENVIRONMENT}.`));
  const isStale = (row: number): boolean =>
    header.includes(STALE) && log.number(row, header.indexOf(STALE)) === 1;
  const episodes = [...byEpisode.values()]
    .filter(({ rows }) => rows.length > 1)
    .map(({ rows, times: stamps }): RecordedEpisode => {
      const times = stamps.map((time) => rounded(time - stamps[0]));
      const [commands, positions] = [sent, measured].map((all) =>
        rows.map((row) => toPose(all[row]).map(rounded)),
      );
      const fresh = range(rows.length).filter((k) => !isStale(rows[k]));
      const readings = sensed.map((column) => {
        const series = {
          times: fresh.map((k) => times[k]),
          values: fresh.map((k) => valuesIn(log, rows[k], [column])[0]),
        };
        return [header[column].slice(ENVIRONMENT.length + 1), series] as const;
      });
      // LeRobot sends the leader's pose as it is, with nothing added for sag.
      return {
        ...{ source: 'lerobot', times, positions, goals: commands, commands },
        ...{ camera: null, pictures: [], readings: Object.fromEntries(readings) },
      };
    });
  if (episodes.length === 0)
    throw badInput(path, 'has no episode of two frames or more', 'Give a longer recording.');
  const warnings: Problem[] = [];
  if (units === 'normalised')
    warnings.push({
      kind: 'input',
      place: path,
      cause: `is normalised to the travel of the arm that recorded it, for which that of ${arm.name} is taken`,
    });
  return { episodes, units, warnings };
}
