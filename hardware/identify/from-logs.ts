import type { Problem } from '../../core/errors.ts';
import { Arm } from '../arms/arm.ts';
import type { TwinChoice } from '../plant/arm-scenario.ts';
import { rowsOf } from './episodes.ts';
import { identify } from './identify.ts';
import { readRecording, type ReadOptions } from './logs/read.ts';
import type { UnitKind } from './logs/unit-kinds.ts';
import type { Identification, IdentifyOptions, MotionEpisode } from './types.ts';

/** By default this share of the episodes is held out, or of the only one. */
const HELD_OUT_SHARE = 0.2;
const MOST_HELD_OUT = 10;
/** Rows. */
const SHORTEST_SPLIT = 20;

export interface LogOptions extends ReadOptions, Pick<IdentifyOptions, 'onProgress'> {
  holdOut?: number | undefined;
}

export interface LogIdentification extends Identification {
  /** What the logs were taken to be in. */
  units: UnitKind;
  /** What was assumed. */
  notes: string[];
  warnings: Problem[];
}

function split(episode: MotionEpisode): MotionEpisode[] {
  const cut = Math.round((1 - HELD_OUT_SHARE) * episode.times.length);
  return [rowsOf(episode, 0, cut), rowsOf(episode, cut)];
}

/** Fits a twin to LeRobot data sets, tables or runs. */
export async function identifyLogs(
  { name, config }: TwinChoice,
  paths: readonly string[],
  { holdOut, onProgress, ...options }: LogOptions = {},
): Promise<LogIdentification> {
  const recording = await readRecording(paths, await Arm.load(name, config), options);
  const { arm, joints, units, kind, isGuessed, warnings } = recording;
  const [first] = recording.episodes;
  const isSplit =
    holdOut === undefined && recording.episodes.length === 1 && first.times.length >= SHORTEST_SPLIT;
  const episodes = isSplit ? split(first) : recording.episodes;
  const usual = Math.min(Math.ceil(HELD_OUT_SHARE * episodes.length), MOST_HELD_OUT, episodes.length - 1);
  const result = identify(arm, episodes, {
    holdOut: holdOut ?? usual,
    joints,
    units,
    fitZeros: isGuessed,
    onProgress,
  });
  const notes = [
    ...(units && !options.units
      ? [`The positions were read as ${kind}. If they are not, say so with --units.`]
      : []),
    ...(isGuessed ? ["Without their calibration, each joint's zero was fitted too."] : []),
    ...(isSplit ? ['There is one episode, so its last fifth was held out.'] : []),
  ];
  return { ...result, units: kind, notes, warnings };
}
