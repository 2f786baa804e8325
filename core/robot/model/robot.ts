import type { Problem } from '../../errors.ts';
import type { Pose } from '../../math/pose.ts';
import type { Matrix3, Vector3 } from '../../math/rotations.ts';
import type { Mesh } from '../mesh/mesh.ts';

// The one robot model: plain data in SI units, never changed in place. Edits return a new robot.

export const JOINT_SIZES = {
  fixed: 0,
  revolute: 1,
  continuous: 1,
  prismatic: 1,
  screw: 1,
  universal: 2,
  euler: 3,
  ball: 3,
  planar: 3,
  translational: 3,
  free: 6,
} as const;

export type JointType = keyof typeof JOINT_SIZES;

export const ACTUATORS = ['force', 'passive', 'position', 'velocity', 'acceleration', 'locked'] as const;
export type Actuator = (typeof ACTUATORS)[number];

/** These actuators dictate the motion, whatever force that takes. */
export function isKinematic(actuator: Actuator): boolean {
  return actuator === 'velocity' || actuator === 'acceleration' || actuator === 'locked';
}

/** One degree of freedom. A limit that is not set is infinite. */
export interface Dof {
  lower: number;
  upper: number;
  maxVelocity: number;
  maxAcceleration: number;
  maxEffort: number;
  damping: number;
  /** Coulomb friction. */
  friction: number;
  stiffness: number;
  /** Where the spring pulls to. */
  rest: number;
  /** The rotor's inertia, as the joint feels it. */
  armature: number;
  start: number;
  startVelocity: number;
}

/** The child's pose in the parent is inParent · motion(q) · inChild⁻¹. */
export interface Joint {
  name: string;
  type: JointType;
  inParent: Pose;
  inChild: Pose;
  /**
   * Unit vectors in the joint's frame, one per degree of freedom, applied in turn. A planar joint slides along two
   * and turns about the third. Ball and free joints have none: their q is a rotation vector and then a translation,
   * and their velocity is the twist of the joint's frame on the child, angular first.
   */
  axes: readonly Vector3[];
  /** A screw's advance, in m/rad. */
  pitch: number;
  dofs: readonly Dof[];
  /** q = multiplier · (q of that joint) + offset */
  mimic?: { joint: string; multiplier: number; offset: number } | undefined;
  actuator: Actuator;
}

export interface Inertial {
  mass: number;
  /** In the link's frame. */
  com: Vector3;
  /** About the centre of mass, in the link's axes. */
  moment: Matrix3;
}

/** Sizes are whole sides and diameters. Round shapes lie along z; a capsule's length is without its caps. */
export type Form =
  | { kind: 'box' | 'ellipsoid'; size: Vector3 }
  | { kind: 'sphere'; radius: number }
  | { kind: 'cylinder' | 'capsule'; radius: number; length: number }
  | { kind: 'plane' }
  | { kind: 'mesh'; mesh: Mesh };

export type Rgba = readonly [number, number, number, number];

export type Geometry = Form & {
  /** In the link's frame. */
  pose: Pose;
  color?: Rgba | undefined;
  /** Two capsules are measured against each other if either's type shares a bit with the other's affinity. */
  masks?: { type: number; affinity: number } | undefined;
  /** Of contacts; 1 if left out. */
  friction?: number | undefined;
  /** Stands in for a mesh that could not be loaded. It is drawn, and touches nothing. */
  placeholder?: boolean | undefined;
};

export interface Link {
  name: string;
  /** Null for the world. */
  parent: string | null;
  /** To the parent. */
  joint: Joint;
  inertial: Inertial;
  visuals: readonly Geometry[];
  collisions: readonly Geometry[];
}

/** A named pose on a link or on an earlier frame, such as a tool's tip. */
export interface Frame {
  name: string;
  parent: string | null;
  pose: Pose;
}

/** Wheels: right and left; or front right, front left, rear right and rear left. */
export type MobileBase = { pose: Pose; wheels: readonly string[]; wheelRadius: number } & (
  { type: 'differential'; track: number } | { type: 'mecanum'; halfLength: number; halfWidth: number }
);

export interface Robot {
  name: string;
  /** Every parent comes before its children. */
  links: readonly Link[];
  frames: readonly Frame[];
  gravity: Vector3;
  mobileBase?: MobileBase | undefined;
  /** What was missing or left out when it was read. */
  warnings: readonly Problem[];
}

export const EARTH_GRAVITY: Vector3 = [0, 0, -9.81];
