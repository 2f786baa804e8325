import { badInput } from '../../errors.ts';
import { compose, cross, IDENTITY_POSE, invert, type Pose } from '../../math/pose.ts';
import { quaternionFromVector, scaled3, vector3, type Vector3 } from '../../math/rotations.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { shown } from '../../text.ts';
import { JOINT_SIZES, type Dof, type Joint, type JointType } from './robot.ts';

export const UNIT_AXES: readonly Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

const PLAIN_DOF: Omit<Dof, 'start'> = {
  lower: -Infinity,
  upper: Infinity,
  maxVelocity: Infinity,
  maxAcceleration: Infinity,
  maxEffort: Infinity,
  damping: 0,
  friction: 0,
  stiffness: 0,
  rest: 0,
  armature: 0,
  startVelocity: 0,
};

export type DofOptions = { [Key in keyof Dof]?: Dof[Key] | undefined };

export type JointOptions = Pick<Joint, 'name' | 'type'> &
  Partial<Omit<Joint, 'dofs' | 'axes'>> & {
    axes?: readonly (Vector3 | undefined)[];
    dofs?: readonly DofOptions[];
  };

function makeDof(options: DofOptions, place: string): Dof {
  const given = Object.fromEntries(
    Object.entries<number | undefined>(options).filter(([, value]) => value !== undefined),
  );
  const dof = { ...PLAIN_DOF, ...given };
  const { lower, upper } = dof;
  if (!(lower <= upper))
    throw badInput(
      place,
      `the lower limit ${shown(lower)} is above the upper, ${shown(upper)}`,
      'Swap or correct them.',
    );
  // Where zero is out of range, a robot starts in the middle of it, as in DART.
  const inRange = Number.isFinite(upper - lower) ? (lower + upper) / 2 : lower > 0 ? lower : upper;
  return { start: lower <= 0 && upper >= 0 ? 0 : inRange, ...dof };
}

/** A joint with all that was left out filled in, and its axes of unit length. `place` is where it was written. */
export function makeJoint(options: JointOptions, place = `joint ${options.name}`): Joint {
  const {
    name,
    type,
    inParent = IDENTITY_POSE,
    inChild = IDENTITY_POSE,
    pitch = 0,
    mimic,
    actuator = 'force',
  } = options;
  if (!Object.hasOwn(JOINT_SIZES, type))
    throw badInput(
      place,
      `has the unknown type ${shown(type)}`,
      `Choose from: ${Object.keys(JOINT_SIZES).join(', ')}.`,
    );
  const size = JOINT_SIZES[type];
  const axes: Vector3[] = [];
  for (const i of range(type === 'ball' || type === 'free' ? 0 : size)) {
    const axis =
      type === 'planar' && i === 2
        ? cross(axes[0], axes[1])
        : (options.axes?.[i] ?? UNIT_AXES[size === 1 ? 2 : i]);
    const length = Math.hypot(...axis);
    if (!(length > 1e-9 && length < Infinity))
      throw badInput(
        place,
        `the axis ${shown(axis)} of joint "${name}" has no direction`,
        'Give an axis such as 0 0 1.',
      );
    axes.push(scaled3(axis, 1 / length));
  }
  return {
    name,
    type,
    inParent,
    inChild,
    axes,
    pitch,
    dofs: range(size).map((i) => makeDof(options.dofs?.[i] ?? {}, place)),
    mimic,
    actuator,
  };
}

/** Whether a joint's degree of freedom is a translation. */
export function slides(type: JointType, index: number): boolean {
  return (
    type === 'prismatic' ||
    type === 'translational' ||
    (type === 'planar' && index < 2) ||
    (type === 'free' && index >= 3)
  );
}

/** The child's pose in the parent at these positions of the joint. */
export function childPose({ type, axes, pitch, inParent, inChild }: Joint, q: Vector): Pose {
  let pose = inParent;
  if (type === 'ball' || type === 'free') {
    pose = compose(pose, {
      rotation: quaternionFromVector(vector3(q)),
      position: type === 'free' ? vector3(q, 3) : [0, 0, 0],
    });
  }
  axes.forEach((axis, i) => {
    const [turn, advance] = slides(type, i) ? [0, q[i]] : [q[i], pitch * q[i]];
    pose = compose(pose, {
      rotation: quaternionFromVector(scaled3(axis, turn)),
      position: scaled3(axis, advance),
    });
  });
  return compose(pose, invert(inChild));
}

export function startOf({ dofs }: Joint): number[] {
  return dofs.map(({ start }) => start);
}

/** The joint's name, with a suffix if it has several degrees of freedom: `_x`, `_y`, `_z` as in DART, or `_1`, `_2`. */
export function dofName({ name, type, axes, dofs }: Joint, index: number): string {
  if (dofs.length === 1) return name;
  if (type === 'free') return `${name}_${index < 3 ? 'rot' : 'pos'}_${'xyz'[index % 3]}`;
  const along = axes.map((axis) => axis.findIndex((value) => Math.abs(value) === 1));
  const lettered =
    type === 'ball' ||
    (dofs.length === 3 && type !== 'planar' && !along.includes(-1) && new Set(along).size === 3);
  return `${name}_${lettered ? 'xyz'[along.at(index) ?? index] : index + 1}`;
}
