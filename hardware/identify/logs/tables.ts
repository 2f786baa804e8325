import { badInput, type Problem } from '../../../core/errors.ts';
import { median } from '../../../core/math/statistics.ts';
import type { Vector } from '../../../core/math/vectors.ts';
import type { Log } from '../../../core/runs/import/log.ts';
import type { ColumnChoices } from '../../../core/runs/import/matching.ts';
import { episodesIn } from '../../../core/runs/import/trajectories.ts';
import { count, shown } from '../../../core/text.ts';
import type { MotionEpisode } from '../types.ts';
import { findJointColumns } from './columns.ts';

/** Seconds. Rows that are usually further apart say nothing of a servo, and their times are likely not seconds. */
const LONGEST_PERIOD = 0.5;

export interface TableOptions {
  columns?: ColumnChoices | undefined;
  /** Rows per second, in place of any times that a table has. */
  rate?: number | undefined;
}

/** A table's episodes in its own units, with NaN for each joint that it lacks. */
export interface MotionTable {
  place: string;
  /** By the index of each joint that it has, the titles of its position and its command. */
  titles: Map<number, string[]>;
  episodes: MotionEpisode[];
  warnings: Problem[];
}

export function readMotionTable(log: Log, joints: readonly string[], options: TableOptions): MotionTable {
  const { columns, roles } = findJointColumns(log, joints, options.columns);
  const isTimed = options.rate === undefined && roles.time.column >= 0;
  const period = options.rate === undefined ? log.dt : 1 / options.rate;
  if (!isTimed && period === undefined)
    throw badInput(
      log.place,
      'has no column of times',
      'Name one with --column time=NAME, or give the rows per second with --rate.',
    );
  const clock = isTimed ? roles.time : { ...roles.step, factor: period ?? 1 };
  const poseAt = (row: number, kind: 'position' | 'command'): number[] | undefined => {
    const pose = joints.map(() => NaN);
    for (const { joint, [kind]: column } of columns) {
      const value = log.number(row, column);
      if (value === undefined) return undefined;
      pose[joint] = value;
    }
    return pose;
  };

  let used = 0;
  const episodes = episodesIn(log, roles).flatMap((rows) => {
    const times: number[] = [];
    const commands: Vector[] = [];
    const positions: Vector[] = [];
    for (const row of rows) {
      const time = clock.factor * (clock.column < 0 ? row - rows[0] : (log.number(row, clock.column) ?? NaN));
      const last = times.at(-1) ?? -Infinity;
      if (time < last)
        throw badInput(
          log.placeOf(row),
          `is out of order: it is ${shown(last - time)} s before the row above`,
          'Sort the rows by their times, or begin a new episode there.',
        );
      const command = poseAt(row, 'command');
      const position = poseAt(row, 'position');
      if (!command || !position || !(time > last)) continue;
      times.push(time);
      commands.push(command);
      positions.push(position);
    }
    if (times.length < 2) return [];
    used += times.length;
    return { times, commands, positions };
  });
  if (episodes.length === 0)
    throw badInput(
      log.place,
      'has no episode of two or more whole rows',
      'Give a log with a row per sample.',
    );
  const typical = median(
    episodes.flatMap(({ times }) => times.slice(1).map((time, row) => time - times[row])),
  );
  if (typical > LONGEST_PERIOD)
    throw badInput(
      log.place,
      `has rows ${shown(typical)} s apart, which is too slow to show how a servo moves`,
      'A time in other units needs them in its name, as in time (ms). Or give the rows per second with --rate.',
    );
  const skipped: Problem = {
    kind: 'input',
    place: log.place,
    cause: `has ${count(log.length - used, 'row')} with an empty cell, a repeated time or no episode to go with, which the fit leaves out`,
  };
  return {
    place: log.place,
    titles: new Map(
      columns.map(({ joint, position, command }) => [
        joint,
        [position, command].map((column) => log.header?.[column] ?? ''),
      ]),
    ),
    episodes,
    warnings: used < log.length ? [skipped] : [],
  };
}
