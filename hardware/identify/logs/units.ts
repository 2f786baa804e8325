import { badInput, type Problem } from '../../../core/errors.ts';
import { maximum } from '../../../core/math/statistics.ts';
import { column, type Vector } from '../../../core/math/vectors.ts';
import { conversion, unitIn } from '../../../core/runs/import/matching.ts';
import { Arm } from '../../arms/arm.ts';
import {
  fromStoredForm,
  HALF_TURN,
  hasLerobotForm,
  ticksToLerobot,
  toLerobotCalibration,
} from '../../arms/lerobot.ts';
import { PROTOCOLS } from '../../protocols/protocol-table.ts';
import { TICKS_PER_TURN, ticksToRadians, TURN } from '../../protocols/servo-models.ts';
import { calibratedByDesign } from '../../virtual/mounting.ts';
import type { LogUnit } from '../types.ts';
import { wordsOf } from './columns.ts';
import { encoderStep } from './encoder-step.ts';
import type { MotionTable } from './tables.ts';
import type { UnitKind } from './unit-kinds.ts';

// From a table's numbers to joint positions. LeRobot's data sets do not state their units, so those are told from the
// values: their size, and the grid that the encoder's ticks leave in them. That grid also gives away the calibrated
// travel of a normalised joint, since its step is 200 over the ticks of the travel.

const DEGREE = TURN / 360;
const TICK = TURN / TICKS_PER_TURN;
/** No angle in degrees or radians is as large as this, and a servo's ticks hardly ever stay below it. */
const LEAST_TICKS = 400;
/** A normalised command may overshoot 100 a little, as a policy's does. */
const LARGEST_NORMALISED = 101;
/** A travel that the grid implies is believed within this factor of the robot file's. */
const TRAVEL_FACTOR = 1.6;
/** Two steps that differ by less than this share are the same. */
const SAME_STEP = 0.005;
/**
 * Before LeRobot's pull request 777, an SO-100's zero was stretched out level. Its notes on backward compatibility give
 * today's degrees as sign · (old − 90).
 */
const OLDER_SIGNS = new Map([
  ['shoulder_lift', -1],
  ['elbow_flex', 1],
]);
const OLDER_ZERO = 90;

export interface Decoding {
  kind: UnitKind;
  /** With the calibration that was given or guessed. */
  arm: Arm;
  units: LogUnit[];
  /** Whether the zeros are guesses. */
  isGuessed: boolean;
  warnings: Problem[];
}

interface Readings {
  joint: number;
  titles: string[];
  values: Vector;
  largest: number;
  step: number | undefined;
}

function readingsOf(tables: readonly MotionTable[], joint: number): Readings {
  const values = tables.flatMap(({ episodes }) =>
    episodes.flatMap(({ positions }) => column(positions, joint)),
  );
  return {
    joint,
    titles: tables.flatMap(({ titles }) => titles.get(joint) ?? []),
    values,
    largest: maximum(values.map(Math.abs)),
    step: encoderStep(values),
  };
}

function isNear(step: number, expected: number): boolean {
  return Math.abs(step / expected - 1) < SAME_STEP;
}

function guessKind(arm: Arm, all: readonly Readings[]): UnitKind {
  const body = all.filter(({ joint }) => !arm.joints[joint].config.grips);
  const telling = body.length > 0 ? body : all;
  const largest = maximum(telling.map((each) => each.largest));
  if (largest > LEAST_TICKS) return 'ticks';
  const steps = telling.flatMap(({ step }) => step ?? []);
  const areTicks = (unit: number): boolean =>
    steps.length > 0 && steps.every((step) => isNear(step, TICK / unit));
  if (areTicks(DEGREE)) return 'degrees';
  if (largest <= TURN) return 'radians';
  return largest > LARGEST_NORMALISED || !telling.some(isLerobotList) ? 'degrees' : 'normalised';
}

function isLerobotList({ titles }: Readings): boolean {
  return titles.some((title) => /^(observation|action)|\.pos$/.test(title));
}

/** The unit that a joint's titles state, if they state an angle or a length. */
function statedUnit(arm: Arm, { joint, titles }: Readings, place: string): LogUnit | undefined {
  const { unit, name } = arm.joints[joint];
  const stated = [...new Set(titles.flatMap((title) => unitIn(title) ?? []))];
  const scales = new Set(stated.map((each) => conversion(each, unit)));
  if (scales.size > 1)
    throw badInput(place, `has ${name} in ${stated.join(' and in ')}`, 'Give all its columns in one unit.');
  const [scale] = scales;
  return scale === undefined ? undefined : { name: stated[0], scale, zero: 0 };
}

/** The ticks of a normalised joint's travel, if its readings show them. */
function impliedTravel(arm: Arm, { joint, step }: Readings): number | undefined {
  if (step === undefined) return undefined;
  const { nominalRange, config } = arm.joints[joint];
  const ticks = Math.round((config.grips ? 100 : 200) / step);
  const share = (ticks * TICK) / (config.gearing * (nominalRange[1] - nominalRange[0]));
  return share > 1 / TRAVEL_FACTOR && share < TRAVEL_FACTOR && ticks < TICKS_PER_TURN ? ticks : undefined;
}

/** The arm as LeRobot would have calibrated it: each travel about half a turn, and as long as its readings show. */
function withGuessedCalibration(arm: Arm, normalised: readonly Readings[]): Arm {
  const designed = calibratedByDesign(arm);
  const found = normalised.flatMap((readings) => {
    const { name, isKnown } = arm.joints[readings.joint];
    const ticks = impliedTravel(arm, readings);
    if (isKnown || ticks === undefined) return [];
    const min = Math.max(0, HALF_TURN - Math.floor(ticks / 2));
    return [[name, fromStoredForm({ offset: 0, min, max: min + ticks })] as const];
  });
  const calibration = { ...designed.config.calibration, ...Object.fromEntries(found) };
  return new Arm(arm.name, { ...designed.config, calibration }, arm.robot);
}

/** The line through two pairs of a value and its position. */
function through(name: string, values: Vector, positions: Vector): LogUnit {
  const scale = (positions[1] - positions[0]) / (values[1] - values[0]);
  return { name, scale, zero: positions[0] - scale * values[0] };
}

function unitOf(arm: Arm, index: number, kind: UnitKind, isLerobot: boolean): LogUnit {
  const joint = arm.joints[index];
  const { lerobotFamily } = PROTOCOLS[arm.config.bus.protocol];
  const positionsAt = (ticks: Vector): number[] => ticks.map((each) => joint.fromMotor(ticksToRadians(each)));
  if (kind === 'ticks') return through('ticks', [0, 1], positionsAt([0, 1]));
  const isNormalised = kind === 'normalised';
  if (isLerobot && kind !== 'radians' && lerobotFamily !== null && hasLerobotForm(arm.config)) {
    const entry = toLerobotCalibration(arm.config, arm.name)[joint.name];
    const ends = [entry.range_min, entry.range_max];
    const range = joint.config.grips ? 'range_0_100' : 'range_m100_100';
    const values = ends.map((ticks) =>
      ticksToLerobot(ticks, entry, lerobotFamily, isNormalised ? range : 'degrees'),
    );
    return through(isNormalised ? 'units' : 'deg', values, positionsAt(ends));
  }
  if (isNormalised) {
    const opens = joint.closedEnd === 0 ? [0, 100] : [100, 0];
    return through('units', joint.config.grips ? opens : [-100, 100], joint.travel);
  }
  const isDegrees = kind === 'degrees' && joint.unit === 'rad';
  return { name: isDegrees ? 'deg' : joint.unit, scale: isDegrees ? DEGREE : 1, zero: 0 };
}

/** LeRobot keeps a gripper from 0 to 100, whatever the other joints are in. */
function kindOfJoint(arm: Arm, readings: Readings, kind: UnitKind): UnitKind {
  if (!arm.joints[readings.joint].config.grips || kind === 'ticks') return kind;
  const isPercent = kind === 'radians' ? readings.largest > TURN : isLerobotList(readings);
  return isPercent ? 'normalised' : kind;
}

/** `arm` is calibrated as far as anything is known. `joints` are those that all the tables have. */
export function decodingOf(
  given: Arm,
  tables: readonly MotionTable[],
  joints: readonly number[],
  chosen?: UnitKind,
): Decoding {
  const [{ place }] = tables;
  const all = joints.map((joint) => readingsOf(tables, joint));
  const stated = all.map((readings) => (chosen ? undefined : statedUnit(given, readings, place)));
  const open = all.filter((_, i) => !stated[i]);
  const kind =
    chosen ??
    (open.length > 0 ? guessKind(given, open) : stated[0]?.scale === DEGREE ? 'degrees' : 'radians');
  const { wire, lerobotFamily } = PROTOCOLS[given.config.bus.protocol];
  if (kind === 'ticks' && (wire !== 'serial' || lerobotFamily === null))
    throw badInput(
      place,
      `seems to hold ticks, which are read only for Feetech and Dynamixel X servos`,
      'Convert it to radians or degrees, or say what it holds with --units.',
    );
  const normalised = open.filter(
    (readings) => lerobotFamily !== null && kindOfJoint(given, readings, kind) === 'normalised',
  );
  const arm = withGuessedCalibration(given, normalised);
  const isOlder =
    kind === 'degrees' && open.some(({ titles }) => titles.some((title) => wordsOf(title).includes('main')));
  const units = arm.joints.map(({ name, unit }, joint): LogUnit => {
    const at = joints.indexOf(joint);
    if (at < 0) return { name: unit, scale: 1, zero: 0 };
    const own = kindOfJoint(arm, all[at], kind);
    const decoded = stated[at] ?? unitOf(arm, joint, own, own === 'normalised' || isLerobotList(all[at]));
    const sign = isOlder && arm.config.bus.protocol === 'feetech' ? OLDER_SIGNS.get(name) : undefined;
    if (sign === undefined) return decoded;
    return {
      ...decoded,
      scale: sign * decoded.scale,
      zero: decoded.zero - sign * OLDER_ZERO * decoded.scale,
    };
  });
  const unlike = normalised.filter(
    ({ joint, step }) =>
      given.joints[joint].isKnown &&
      step !== undefined &&
      !isNear(step * Math.abs(units[joint].scale * arm.joints[joint].ratio), TICK),
  );
  const mismatch: Problem = {
    kind: 'input',
    place,
    cause: `was recorded with another calibration of ${unlike.map(({ joint }) => arm.joints[joint].name).join(', ')}: its readings do not step by whole ticks`,
    remedy: 'Give the calibration of that time with --calibration, or use --preset without one.',
  };
  const isUncalibrated = open.some(
    ({ joint }) => !given.joints[joint].isKnown && !given.joints[joint].config.grips,
  );
  return {
    kind,
    arm,
    units,
    isGuessed: isOlder || (isUncalibrated && kind !== 'radians'),
    warnings: unlike.length > 0 ? [mismatch] : [],
  };
}
