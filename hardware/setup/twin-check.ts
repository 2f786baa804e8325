import { orderDescending, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmConfig } from '../arms/config.ts';
import { rounded } from '../arms/lerobot.ts';
import type { Supervisor } from '../safety/supervisor.ts';

/** Rad. */
const NUDGE = 0.2;
/** Metres per rad. Under this, the tip says nothing of a joint. */
const LEAST_LEVER = 0.02;
/** Along x, y and z of the base, for one who stands behind the arm. */
const WAYS = [
  ['forwards', 'backwards'],
  ['to the left', 'to the right'],
  ['up', 'down'],
];
const VIEWS = ['the front', 'its left', 'above'];

/** What the twin did, in words. */
function describe(
  { joints, tip }: Arm,
  jacobianOf: (link: string) => number[],
  joint: number,
  sign: number,
): string {
  const twist = jacobianOf(tip).map((rate) => sign * rate);
  const largest = (values: number[]): number => orderDescending(values.map(Math.abs))[0];
  const [spin, shift] = [twist.slice(0, 3), twist.slice(3)];
  const { config, closedEnd } = joints[joint];
  if (config.grips) return sign > 0 === (closedEnd === 0) ? 'the gripper opened' : 'the gripper closed';
  if (Math.hypot(...shift) >= LEAST_LEVER)
    return `the tip went ${WAYS[largest(shift)][shift[largest(shift)] > 0 ? 0 : 1]}, for one who stands behind the arm`;
  return `it turned ${spin[largest(spin)] > 0 ? 'anticlockwise' : 'clockwise'}, seen from ${VIEWS[largest(spin)]}`;
}

/** A small turn of a joint towards the middle of its range, and what the twin does in that. */
export function nudgeAt(arm: Arm, pose: Vector, name: string): { by: number; twin: string } {
  const index = arm.indexOf(name);
  const { low, high, scale } = arm.joints[index];
  const sign = pose[index] <= (low + high) / 2 ? 1 : -1;
  const state = arm.posed(pose);
  const column = state.indexOf(name);
  const jacobianOf = (link: string): number[] =>
    Array.from(state.jacobian('world', link)).filter((_, at) => at % state.size === column);
  return { by: sign * NUDGE * scale, twin: describe(arm, jacobianOf, index, sign) };
}

/** Jogs a joint by that, and says how far it went and what the twin did. */
export async function nudge(supervisor: Supervisor, name: string): Promise<{ by: number; twin: string }> {
  const pose = supervisor.status().joints.map(({ position }) => position ?? 0);
  const { by, twin } = nudgeAt(supervisor.arm, pose, name);
  return { by: await supervisor.jog(name, by), twin };
}

/** The calibration with one joint turned the other way. */
export function withReversed({ config, joints }: Arm, name: string): ArmConfig['calibration'] {
  const [joint] = joints.filter((each) => each.name === name);
  const direction = joint.ratio > 0 ? -1 : 1;
  const known = new Map(Object.entries(config.calibration)).get(name);
  // Beside a fixed zero, a travel that no servo stores is only the range, and turns round with the joint.
  if (known && (typeof joint.config.zero !== 'number' || known.offset !== undefined))
    return { ...config.calibration, [name]: { ...known, direction } };
  const zero = joint.toMotor(0);
  const [one, other] = joint.range.map((position) => rounded(zero - joint.ratio * position));
  return {
    ...config.calibration,
    [name]: { travel: [Math.min(one, other), Math.max(one, other)], pose: zero, direction },
  };
}
