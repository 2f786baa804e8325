// Between an arm's poses and the numbers in LeRobot's data sets. Those count from each joint's calibrated travel: in degrees
// from its middle, or normalised to ±100 between its ends. A gripper is always normalised, to 0 and 100.
import { clamp, type Vector } from '../../core/math/vectors.ts';
import type { LerobotUnits } from '../../core/scenario/plant.ts';
import type { Arm } from '../arms/arm.ts';
import { hasLerobotForm, ticksToLerobot, toLerobotCalibration } from '../arms/lerobot.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { ticksToRadians } from '../protocols/servo-models.ts';

/** Two positions of a joint, and their values in a data set. Everything between and beyond lies on their line. */
type Line = readonly [positions: Vector, values: Vector];

/** Whether LeRobot could drive this arm from the same calibration. */
export function isLerobotArm({ config }: Arm): boolean {
  return PROTOCOLS[config.bus.protocol].lerobotFamily !== null && hasLerobotForm(config);
}

/** LeRobot's name for an arm that it knows, and the units that it uses for it unless told otherwise. */
export function lerobotKindOf({ name, config }: Arm): { robot: string; units: LerobotUnits } {
  if (config.bus.protocol === 'feetech') return { robot: 'so_follower', units: 'degrees' };
  return config.robot === 'preset:koch'
    ? { robot: 'koch_follower', units: 'normalised' }
    : { robot: name, units: 'degrees' };
}

function linesOf(arm: Arm, units: LerobotUnits): Line[] {
  const family = PROTOCOLS[arm.config.bus.protocol].lerobotFamily;
  const entries = isLerobotArm(arm) ? toLerobotCalibration(arm.config, arm.name) : undefined;
  return arm.joints.map((joint): Line => {
    const { name, config, range, closedEnd, unit } = joint;
    if (entries && family) {
      const entry = entries[name];
      const mode = config.grips ? 'range_0_100' : units === 'degrees' ? 'degrees' : 'range_m100_100';
      const ends = [entry.range_min, entry.range_max];
      return [
        ends.map((ticks) => joint.fromMotor(ticksToRadians(ticks))),
        ends.map((ticks) => ticksToLerobot(ticks, entry, family, mode)),
      ];
    }
    if (config.grips) return [range, closedEnd === 0 ? [0, 100] : [100, 0]];
    const isAngle = units === 'degrees' && unit === 'rad';
    return [range, isAngle ? range.map((angle) => (180 * angle) / Math.PI) : [-100, 100]];
  });
}

function along([from0, from1]: Vector, [to0, to1]: Vector, value: number): number {
  return to0 + ((to1 - to0) * (value - from0)) / (from1 - from0);
}

export function toLerobot(arm: Arm, units: LerobotUnits): (pose: Vector) => number[] {
  const lines = linesOf(arm, units);
  return (pose) =>
    lines.map(([positions, values], i) => {
      const value = along(positions, values, pose[i]);
      const isBounded = units === 'normalised' || arm.joints[i].config.grips;
      return isBounded ? clamp(value, Math.min(...values), Math.max(...values)) : value;
    });
}

export function fromLerobot(arm: Arm, units: LerobotUnits): (values: Vector) => number[] {
  const lines = linesOf(arm, units);
  return (given) => lines.map(([positions, values], i) => along(values, positions, given[i]));
}

/** LeRobot divides a turn into 4095 parts, and counts from a middle that may lie between two of them. */
const HALF_TICK = 360 / 4095 / 2;
/** In half ticks: what float32 can be off by. */
const ROUNDING = 0.005;
/** So many different values cannot all lie on that grid by chance. */
const TELLING_VALUES = 12;

/** What the joints' positions, without the gripper, prove. Undefined if they could be either. */
export function unitsShownBy(measured: readonly Vector[], sent: readonly Vector[]): LerobotUnits | undefined {
  const values = [...new Set(measured.flat())];
  if (values.some((value) => Math.abs(value) > 100)) return 'degrees';
  const isOnGrid = (value: number): boolean =>
    Math.abs(value / HALF_TICK - Math.round(value / HALF_TICK)) < ROUNDING;
  if (values.length >= TELLING_VALUES && values.every(isOnGrid)) return 'degrees';
  // A normalised joint stops at exactly 100, which is between two ticks in degrees.
  const commands = sent.flat().map(Math.abs);
  const stops =
    [...values.map(Math.abs), ...commands].includes(100) && commands.every((value) => value <= 100);
  return stops ? 'normalised' : undefined;
}
