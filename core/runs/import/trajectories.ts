import { badInput } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { median } from '../../math/statistics.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { listed, shown } from '../../text.ts';
import type { Log } from './log.ts';
import type { Match, Matching } from './matching.ts';

export interface LoggedTrajectory {
  states: Vector[];
  actions: Vector[];
  /** Undefined unless each step has one. */
  rewards: Vector | undefined;
}

/** As shares of dt: of the log's median step, and of any one step. */
const TOLERANCE = { rate: 0.05, step: 0.5 };
const SPLIT = 'Fill in the missing rows, or begin a new episode there, in a column named episode.';

function titleOf({ header }: Log, { column }: Match): string {
  return header?.[column] ? `"${header[column]}"` : String(column + 1);
}

function valueAt(log: Log, row: number, match: Match): number {
  const value = log.number(row, match.column);
  if (value === undefined)
    throw badInput(
      log.placeOf(row),
      `column ${titleOf(log, match)} is empty`,
      'Fill it in, or end the episode before this row.',
    );
  return value * match.factor;
}

/** The rows of each episode. Without a column to say so, one begins where the step or the time starts again. */
export function episodesIn(log: Log, { run, episode, step, time }: Matching['roles']): number[][] {
  const clock = [step, time].find(({ column }) => column >= 0);
  const labels = [run, episode].filter(({ column }) => column >= 0);
  const episodes: number[][] = [];
  let last: string[] = [];
  for (const row of range(log.length)) {
    // A spreadsheet may have the label on an episode's first row only.
    const label = labels.map(({ column }, i) => log.text(row, column) || last[i]);
    const isRestart =
      episode.column < 0 &&
      clock !== undefined &&
      row > 0 &&
      valueAt(log, row, clock) < valueAt(log, row - 1, clock);
    if (row === 0 || isRestart || label.some((text, i) => text !== last[i])) episodes.push([]);
    episodes[episodes.length - 1].push(row);
    last = label;
  }
  return episodes;
}

function checkTiming(
  log: Log,
  episodes: readonly number[][],
  { step, time }: Matching['roles'],
  dt: number,
): void {
  const changesOf = (match: Match): { row: number; change: number }[] =>
    match.column < 0
      ? []
      : episodes.flatMap((rows) =>
          rows
            .slice(1)
            .map((row) => ({ row, change: valueAt(log, row, match) - valueAt(log, row - 1, match) })),
        );
  const [steps, times] = [changesOf(step), changesOf(time)];
  const typical = times.length > 0 ? median(times.map(({ change }) => change)) : (log.dt ?? dt);
  if (Math.abs(typical - dt) > TOLERANCE.rate * dt)
    throw badInput(
      log.placeOf(times.find(({ change }) => Math.abs(change - dt) > TOLERANCE.rate * dt)?.row ?? 0),
      `has the wrong rate: its rows are ${shown(typical)} s apart, and the scenario's dt is ${dt} s`,
      "Log at the scenario's rate, or change its dt. A time in other units needs them in its name, as in time (ms).",
    );
  const late = times.find(({ change }) => Math.abs(change - dt) > TOLERANCE.step * dt);
  const skipped = steps.find(({ change }) => change !== 1);
  if (late && late.row <= (skipped?.row ?? Infinity))
    throw badInput(
      log.placeOf(late.row),
      `${late.change > dt ? 'follows a gap' : 'is out of order or repeated'}: it is ${shown(late.change)} s after the row before, not ${dt} s`,
      SPLIT,
    );
  if (skipped)
    throw badInput(
      log.placeOf(skipped.row),
      `${skipped.change > 1 ? 'follows a gap' : 'is out of order or repeated'}: its step is ${shown(skipped.change)} after that of the row before`,
      SPLIT,
    );
}

/** A row has a state and the action that was then taken. The last row of an episode gives only its state, unless the log has next states. */
export function trajectoriesOf(
  log: Log,
  { state, actions, next, roles }: Matching,
  dt: number,
): LoggedTrajectory[] {
  const missing = [...state, ...actions].filter(({ column }) => column < 0).map(({ name }) => name);
  if (missing.length > 0)
    throw badInput(
      log.place,
      `has no column for ${missing.join(', ')}; it has ${log.header ? listed(log.header) : `${log.width} columns without names`}`,
      `Say which it is, as in --column "${missing[0]}=${log.header ? 'its name' : '2'}".`,
    );
  const episodes = episodesIn(log, roles);
  checkTiming(log, episodes, roles, dt);
  const vectorAt = (row: number, matches: readonly Match[]): number[] =>
    matches.map((match) => valueAt(log, row, match));
  return episodes.flatMap((rows) => {
    const acted = next ? rows : rows.slice(0, -1);
    const states = [
      ...rows.map((row) => vectorAt(row, state)),
      ...(next ? [vectorAt(rows[rows.length - 1], next)] : []),
    ];
    const gap =
      next &&
      acted
        .slice(1)
        .find((row, i) =>
          vectorAt(row - 1, next).some(
            (value, d) => Math.abs(value - states[i + 1][d]) > 1e-5 * (1 + Math.abs(value)),
          ),
        );
    if (gap !== undefined)
      throw badInput(
        log.placeOf(gap),
        'follows a gap: its state is not the next state of the row before',
        SPLIT,
      );
    const taken = acted.map((row) => vectorAt(row, actions));
    const rewards = acted.flatMap(
      (row) => (roles.reward.column < 0 ? undefined : log.number(row, roles.reward.column)) ?? [],
    );
    // One that is longer than an episode may be goes in pieces.
    return range(Math.ceil(acted.length / LIMITS.stepsPerEpisode)).map((piece) => {
      const [from, to] = [piece * LIMITS.stepsPerEpisode, (piece + 1) * LIMITS.stepsPerEpisode];
      return {
        states: states.slice(from, to + 1),
        actions: taken.slice(from, to),
        rewards: rewards.length === acted.length ? rewards.slice(from, to) : undefined,
      };
    });
  });
}
