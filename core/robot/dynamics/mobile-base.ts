import { badInput } from '../../errors.ts';
import { cross, invert, rotate, type Pose } from '../../math/pose.ts';
import type { Vector } from '../../math/vectors.ts';
import type { MobileBase, Robot } from '../model/robot.ts';

/** Turn rate, forward and leftward speed, in the base link's frame. */
export type BaseVelocity = readonly [turn: number, forward: number, left: number];

function baseOf({ name, mobileBase }: Robot): MobileBase {
  if (!mobileBase)
    throw badInput(name, 'has no mobile base', 'Add a <mobile> element to its URDF, or set its mobileBase.');
  return mobileBase;
}

/** A planar twist given in the frame `pose`, in the frame that `pose` is given in. */
function moved({ position, rotation }: Pose, [turn, forward, left]: BaseVelocity): BaseVelocity {
  const spin = rotate(rotation, [0, 0, turn]);
  const [x, y] = rotate(rotation, [forward, left, 0]);
  const [swingX, swingY] = cross(position, spin);
  return [spin[2], x + swingX, y + swingY];
}

/** The wheels' speeds, in the order of the base's `wheels`. A differential base ignores a sideways speed. */
export function wheelSpeeds(robot: Robot, velocity: BaseVelocity): number[] {
  const base = baseOf(robot);
  const [turn, x, y] = moved(invert(base.pose), velocity);
  // The minus follows rby1-sdk, whose differential wheels turn about −y.
  if (base.type === 'differential')
    return [1, -1].map((side) => -(x + (side * turn * base.track) / 2) / base.wheelRadius);
  const swing = (base.halfLength + base.halfWidth) * turn;
  return [x + y + swing, x - y - swing, x - y + swing, x + y - swing].map(
    (speed) => speed / base.wheelRadius,
  );
}

export function baseVelocity(robot: Robot, speeds: Vector): BaseVelocity {
  const base = baseOf(robot);
  if (speeds.length !== base.wheels.length)
    throw badInput(
      'baseVelocity',
      `is given ${speeds.length} speeds`,
      `Give one for each of: ${base.wheels.join(', ')}.`,
    );
  const rims = speeds.map((speed) => speed * base.wheelRadius);
  if (base.type === 'differential')
    return moved(base.pose, [(rims[1] - rims[0]) / base.track, -(rims[0] + rims[1]) / 2, 0]);
  const [frontRight, frontLeft, rearRight, rearLeft] = rims.map((speed) => speed / 4);
  const turn = (frontRight + rearRight - frontLeft - rearLeft) / (base.halfLength + base.halfWidth);
  return moved(base.pose, [
    turn,
    frontRight + frontLeft + rearRight + rearLeft,
    frontRight + rearLeft - frontLeft - rearRight,
  ]);
}
