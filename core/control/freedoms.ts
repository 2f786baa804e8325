import { badInput } from '../errors.ts';
import { multiplyQuaternions, rotate } from '../math/pose.ts';
import { quaternionFromVector, rotationVectorOf, vector3 } from '../math/rotations.ts';
import { addScaled } from '../math/vectors.ts';
import type { Kinematics } from '../robot/dynamics/kinematics.ts';
import { chooseJoints, couplingsOf } from '../robot/dynamics/tree.ts';
import { slides } from '../robot/model/joints.ts';
import { jointNamed, type JointValues } from '../robot/model/lookup.ts';
import type { Dof, Joint, Robot } from '../robot/model/robot.ts';

/** One number that a solver may change. Its limits are also those of the joints that mimic it. */
export interface Freedom extends Pick<Dof, 'lower' | 'upper' | 'maxVelocity' | 'maxAcceleration'> {
  name: string;
  /** In q. */
  slot: number;
  slides: boolean;
  /** Whether a whole turn of it changes nothing. */
  isPeriodic: boolean;
  /** Whether q is a rotation vector or a free translation, which a step does not simply add to. */
  isCurved: boolean;
}

/** The joint that this one mimics, by way of any others; or else itself. */
function leaderOf(robot: Robot, joint: Joint): Joint {
  return joint.mimic ? leaderOf(robot, jointNamed(robot, joint.mimic.joint)) : joint;
}

/** The joints of a state that a solver moves. One that mimics another stands for its leader. */
export class Freedoms {
  readonly all: readonly Freedom[];
  readonly size: number;
  /** Each slot of q that moves: with which freedom, and how much for a unit of that. */
  private readonly shares: { slot: number; freedom: number; multiplier: number }[];
  private readonly curved: { first: number; isFree: boolean }[] = [];

  constructor(
    readonly state: Kinematics,
    names: readonly string[],
  ) {
    const { robot, coordinates } = state;
    const all: Freedom[] = [];
    for (const joint of new Set(chooseJoints(robot, names).map((each) => leaderOf(robot, each)))) {
      const [first, isCurved] = [state.indexOf(joint.name), joint.axes.length === 0];
      if (isCurved) this.curved.push({ first: all.length, isFree: joint.type === 'free' });
      joint.dofs.forEach((dof, i) => {
        const sliding = slides(joint.type, i);
        const unbounded = isCurved && { lower: -Infinity, upper: Infinity };
        all.push({
          ...dof,
          ...unbounded,
          name: coordinates[first + i].name,
          slot: first + i,
          slides: sliding,
          isCurved,
          isPeriodic: !sliding && !isCurved && joint.pitch === 0,
        });
      });
    }
    const shares = new Map(
      all.map(({ slot }, freedom) => [slot, { slot, freedom, multiplier: 1, offset: 0 }]),
    );
    for (const { own, leader, multiplier: ratio, offset: shift } of couplingsOf(robot, coordinates)) {
      const above = shares.get(leader);
      if (!above) continue;
      const [multiplier, offset] = [ratio * above.multiplier, ratio * above.offset + shift];
      shares.set(own, { slot: own, freedom: above.freedom, multiplier, offset });
      if (multiplier !== 0) narrow(all[above.freedom], coordinates[own], multiplier, offset);
    }
    this.all = all;
    this.size = all.length;
    this.shares = [...shares.values()];
  }

  /** Turns rows over the state's coordinates into rows over the freedoms. */
  reduce(rows: Float64Array, count: number, out: Float64Array): void {
    const { shares, size } = this;
    const width = this.state.size;
    for (let i = 0; i < count * size; i++) out[i] = 0;
    for (let k = 0; k < shares.length; k++) {
      const { slot, freedom, multiplier } = shares[k];
      for (let row = 0; row < count; row++)
        out[row * size + freedom] += multiplier * rows[row * width + slot];
    }
  }

  /** Moves the state by scale·step. No freedom leaves its limits, or goes further beyond one. */
  advance(step: ArrayLike<number>, scale: number): void {
    const { all, state } = this;
    const { q } = state;
    for (let i = 0; i < all.length; i++) {
      const { slot, lower, upper, isCurved } = all[i];
      if (!isCurved)
        q[slot] = Math.min(
          Math.max(q[slot] + scale * step[i], Math.min(lower, q[slot])),
          Math.max(upper, q[slot]),
        );
    }
    for (const { first, isFree } of this.curved) {
      const { slot } = all[first];
      const part = (offset: number): [number, number, number] => [
        scale * step[first + offset],
        scale * step[first + offset + 1],
        scale * step[first + offset + 2],
      ];
      const turn = quaternionFromVector(vector3(q, slot));
      if (isFree) q.set(addScaled(vector3(q, slot + 3), 1, rotate(turn, part(3))), slot + 3);
      q.set(rotationVectorOf(multiplyQuaternions(turn, quaternionFromVector(part(0)))), slot);
    }
    state.applyMimics();
  }

  /** Puts the state at these positions; the joints that are not named go to `rest`. */
  place(rest: Float64Array, q: JointValues): void {
    const { state } = this;
    state.q.set(rest);
    const isInState = (name: string): boolean =>
      jointNamed(state.robot, name).dofs.length > 0 && state.coordinates.some(({ joint }) => joint === name);
    state.assign(state.q, Object.fromEntries(Object.entries(q).filter(([name]) => isInState(name))));
    state.applyMimics();
  }
}

function narrow(freedom: Freedom, follower: Dof, multiplier: number, offset: number): void {
  const ends = [follower.lower, follower.upper].map((limit) => (limit - offset) / multiplier);
  const [lower, upper] = [
    Math.max(freedom.lower, Math.min(...ends)),
    Math.min(freedom.upper, Math.max(...ends)),
  ];
  // Files often give a follower limits that no position of its leader meets.
  if (lower < upper) Object.assign(freedom, { lower, upper });
  freedom.maxVelocity = Math.min(freedom.maxVelocity, follower.maxVelocity / Math.abs(multiplier));
  freedom.maxAcceleration = Math.min(
    freedom.maxAcceleration,
    follower.maxAcceleration / Math.abs(multiplier),
  );
  freedom.isPeriodic &&= Number.isInteger(multiplier) && follower.lower === -Infinity;
}

export function requireFreedom(freedoms: Freedoms, what: string): Freedoms {
  if (freedoms.size === 0)
    throw badInput(
      freedoms.state.robot.name,
      `has no joint to move ${what} with`,
      'Choose another link, or more joints.',
    );
  return freedoms;
}
