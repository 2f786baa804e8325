import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { checkStored, readJson } from '../../core/io/text.ts';
import { clamp } from '../../core/math/vectors.ts';
import type { StoredCalibration } from '../buses/motor-bus.ts';
import { PROTOCOLS, type LerobotFamily } from '../protocols/protocol-table.ts';
import { radiansToTicks, ticksToRadians } from '../protocols/servo-models.ts';
import { uncalibratedJoints, type ArmConfig, type JointCalibration } from './config.ts';
import { findPreset, type Preset } from './presets.ts';

const REMEDY = 'Give the JSON file that LeRobot wrote when it calibrated this arm.';

const entrySchema = z
  .object({
    id: z.int(),
    drive_mode: z.literal([0, 1]),
    homing_offset: z.int(),
    range_min: z.int(),
    range_max: z.int(),
  })
  .refine(({ range_min, range_max }) => range_min < range_max, 'must have range_min below range_max');

/** One joint of a LeRobot calibration file. Ticks on the wire already include the offset. */
export type LerobotEntry = z.output<typeof entrySchema>;
export type { LerobotFamily };
export type LerobotMode = 'degrees' | 'range_m100_100' | 'range_0_100';

/** What the pose that is held during LeRobot's calibration reads afterwards. */
export const HALF_TURN = 2047;
/** LeRobot divides a turn by this, not by 4096. */
const LAST_TICK = 4095;

/** A Dynamixel reverses itself, by its own drive mode. For a Feetech servo LeRobot does that on the host. */
const IS_REVERSED_BY_HOST: Record<LerobotFamily, boolean> = { feetech: true, dynamixel: false };

/** The offset, in ticks, with which a servo reads half a turn at that raw angle. `sign` is its protocol's `offsetSign`. */
export function halfTurnOffset(sign: number, raw: number): number {
  return sign < 0 ? raw - HALF_TURN : HALF_TURN - raw;
}

/** A reading in the units of LeRobot's data sets. */
export function ticksToLerobot(
  ticks: number,
  { range_min: low, range_max: high, drive_mode }: LerobotEntry,
  family: LerobotFamily,
  mode: LerobotMode,
): number {
  if (mode === 'degrees') return ((ticks - (low + high) / 2) * 360) / LAST_TICK;
  const share = (clamp(ticks, low, high) - low) / (high - low);
  const directed = IS_REVERSED_BY_HOST[family] && drive_mode === 1 ? 1 - share : share;
  return mode === 'range_0_100' ? 100 * directed : 200 * directed - 100;
}

/** The inverse. Degrees are not clamped, so the result may lie outside the travel. */
export function lerobotToTicks(
  value: number,
  { range_min: low, range_max: high, drive_mode }: LerobotEntry,
  family: LerobotFamily,
  mode: LerobotMode,
): number {
  if (mode === 'degrees') return Math.trunc((value * LAST_TICK) / 360 + (low + high) / 2);
  const share = clamp(mode === 'range_0_100' ? value / 100 : (value + 100) / 200, 0, 1);
  return Math.trunc(
    (IS_REVERSED_BY_HOST[family] && drive_mode === 1 ? 1 - share : share) * (high - low) + low,
  );
}

/** What a servo's registers hold for a calibration; undefined for one that is kept on the host alone. */
export function storedForm({ travel, offset }: Partial<JointCalibration>): StoredCalibration | undefined {
  return offset === undefined || !travel
    ? undefined
    : { offset, min: radiansToTicks(travel[0]), max: radiansToTicks(travel[1]) };
}

/** Six decimals are a thousandth of a tick. */
export function rounded(radians: number): number {
  return Number(radians.toFixed(6));
}

export function fromStoredForm(
  { offset, min, max }: StoredCalibration,
  poseTicks = HALF_TURN,
): JointCalibration {
  const [low, high, pose] = [min, max, poseTicks].map((ticks) => rounded(ticksToRadians(ticks)));
  return { travel: [low, high], pose, offset };
}

function requireFamily({ bus: { protocol } }: ArmConfig, place: string): LerobotFamily {
  const family = PROTOCOLS[protocol].lerobotFamily;
  if (family === null)
    throw badInput(
      place,
      `LeRobot's calibration files are for Feetech and Dynamixel X servos, and this arm has ${protocol} motors`,
      'Use `droplab arm calibrate`.',
    );
  return family;
}

export async function readLerobotCalibration(
  path: string,
  config: ArmConfig,
): Promise<ArmConfig['calibration']> {
  return lerobotCalibration(await readJson(path), path, config);
}

/** From the parsed JSON of the file at `path`. */
export function lerobotCalibration(
  stored: unknown,
  path: string,
  config: ArmConfig,
): ArmConfig['calibration'] {
  const family = requireFamily(config, path);
  const entries = new Map(
    Object.entries(checkStored(path, z.record(z.string(), entrySchema), stored, REMEDY)),
  );
  return Object.fromEntries(
    Object.entries(config.motors).map(([name, motor]) => {
      const entry = entries.get(name);
      if (!entry)
        throw badInput(
          path,
          `has no joint "${name}", only ${[...entries.keys()].join(', ') || 'none'}`,
          REMEDY,
        );
      if (entry.id !== motor.id)
        throw badInput(`${path}: ${name}.id`, `is ${entry.id}, and this arm has ${motor.id} there`, REMEDY);
      const calibration = fromStoredForm({
        offset: entry.homing_offset,
        min: entry.range_min,
        max: entry.range_max,
      });
      const isReversed = IS_REVERSED_BY_HOST[family] && entry.drive_mode === 1;
      return [name, isReversed ? { ...calibration, direction: motor.direction === 1 ? -1 : 1 } : calibration];
    }),
  );
}

/** Whether a preset's zeros and directions are known to be those of an arm that LeRobot has calibrated. */
const MATCHES_LEROBOT: Record<Preset, boolean> = {
  so101: true,
  so100: true,
  // Its directions are guesses.
  koch: false,
  // These have fixed zeros, which a homing offset would move.
  'open-manipulator-x': false,
  yam: false,
  'so101-leader': true,
  'so100-leader': true,
  'koch-leader': false,
};

/** Whether LeRobot's calibration of an arm can stand in for a check against the twin. */
export function isCheckedByImport(
  presetName: string | undefined,
  { calibration, motors }: ArmConfig,
): boolean {
  const preset = presetName === undefined ? undefined : findPreset(presetName);
  // An import forgets that a check found a joint reversed.
  const hasReversedJoint = Object.entries(calibration).some(
    ([name, { direction }]) => direction !== undefined && direction !== motors[name].direction,
  );
  return preset !== undefined && MATCHES_LEROBOT[preset] && !hasReversedJoint;
}

export function hasLerobotForm({ motors, calibration }: ArmConfig): boolean {
  return Object.keys(motors).every(
    (name) => Object.hasOwn(calibration, name) && calibration[name].offset !== undefined,
  );
}

export function toLerobotCalibration(config: ArmConfig, place: string): Record<string, LerobotEntry> {
  const family = requireFamily(config, place);
  return Object.fromEntries(
    Object.entries(config.motors).map(([name, { id, direction }]) => {
      const calibration = new Map(Object.entries(config.calibration)).get(name);
      const stored = calibration && storedForm(calibration);
      if (!stored)
        throw badInput(
          place,
          `has no calibration in the servo of ${name}`,
          uncalibratedJoints(config).length > 0
            ? 'Calibrate it first.'
            : 'Set `zero: middle` for its motors, and calibrate it.',
        );
      const isReversed = IS_REVERSED_BY_HOST[family] && (calibration.direction ?? direction) !== direction;
      return [
        name,
        {
          id,
          drive_mode: isReversed ? 1 : 0,
          homing_offset: stored.offset,
          range_min: stored.min,
          range_max: stored.max,
        },
      ];
    }),
  );
}
