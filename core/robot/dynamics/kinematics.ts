import { badInput } from '../../errors.ts';
import type { Pose } from '../../math/pose.ts';
import { matrix3, quaternionFromMatrix } from '../../math/rotations.ts';
import { count, shown } from '../../text.ts';
import { jointNamed, unknownName, type JointValues } from '../model/lookup.ts';
import type { Robot } from '../model/robot.ts';
import { Frames, FrameState, WORLD, type FrameMotion } from './frames.ts';
import { addScaled6, unrotate } from './spatial.ts';
import { Sweeps } from './sweeps.ts';
import { compileTree, couplingsOf, type Coordinate, type Coupling } from './tree.ts';

export interface StateOptions {
  /** The joints of q, in its order; by default all that move, parents first. The others are welded. */
  joints?: readonly string[] | undefined;
  /** Where they are welded; by default where they start. */
  held?: JointValues | undefined;
}

/**
 * How a twist of `to`, relative to `from`, is written. Rows are angular first.
 * - `body`: in the axes of `to`, at its origin.
 * - `world`: in the axes of `from`, at the origin of `to`.
 * - `space`: in the axes of `from`, at its origin.
 */
export type TwistKind = 'body' | 'world' | 'space';

/**
 * Poses, twists and Jacobians between any two links or frames. Write q, qd and qdd in place, and ask in any order.
 * `from` is the world if left out. Matrices are row by row. Given an `out` array, a call allocates nothing.
 */
export class Kinematics {
  readonly coordinates: readonly Coordinate[];
  readonly size: number;
  readonly q: Float64Array;
  readonly qd: Float64Array;
  readonly qdd: Float64Array;
  /** The motion of the ground that the robot stands on, in its frame. */
  readonly baseTwist = new Float64Array(6);
  readonly baseAcceleration = new Float64Array(6);

  protected readonly sweeps: Sweeps;
  protected readonly frames: Frames;
  protected readonly target = new FrameState();
  protected readonly reference = new FrameState();
  private readonly mimics: readonly Coupling[];
  private readonly relative = new Float64Array(12);

  constructor(
    readonly robot: Robot,
    { joints, held = {} }: StateOptions = {},
  ) {
    const tree = compileTree(robot, joints, held);
    this.coordinates = tree.coordinates;
    this.size = tree.coordinates.length;
    this.q = Float64Array.from(tree.coordinates, ({ start }) => start);
    this.qd = Float64Array.from(tree.coordinates, ({ startVelocity }) => startVelocity);
    this.qdd = new Float64Array(this.size);
    this.sweeps = new Sweeps(tree, this);
    this.frames = new Frames(robot.name, tree.anchors);
    this.mimics = couplingsOf(robot, tree.coordinates);
    this.applyMimics();
  }

  /** Sets entries of q, qd or qdd by joint name. */
  assign(values: Float64Array, byJoint: JointValues): void {
    for (const [joint, given] of Object.entries(byJoint)) {
      const [first, list] = [this.indexOf(joint), [given].flat()];
      const { length } = jointNamed(this.robot, joint).dofs;
      if (list.length !== length || !list.every(Number.isFinite))
        throw badInput(
          `joint ${joint}`,
          `is given ${shown(given)}`,
          `Give ${count(length, 'finite number')}.`,
        );
      values.set(list, first);
    }
  }

  /** Any vector over the coordinates, as lists by joint name. */
  byJoint(values: ArrayLike<number>): Record<string, number[]> {
    const lists = new Map<string, number[]>();
    this.coordinates.forEach(({ joint }, i) => lists.set(joint, [...(lists.get(joint) ?? []), values[i]]));
    return Object.fromEntries(lists);
  }

  /** Where a joint's values begin in q. */
  indexOf(joint: string): number {
    const index = this.coordinates.findIndex((coordinate) => coordinate.joint === joint);
    if (index < 0)
      throw unknownName(this.robot.name, 'moving joint', joint, [
        ...new Set(this.coordinates.map((known) => known.joint)),
      ]);
    return index;
  }

  /** A joint that mimics another has a coordinate of its own. This sets it from its leader's. */
  applyMimics(): void {
    const { q, qd, qdd, mimics } = this;
    for (let i = 0; i < mimics.length; i++) {
      const { own, leader, multiplier, offset } = mimics[i];
      q[own] = multiplier * q[leader] + offset;
      qd[own] = multiplier * qd[leader];
      qdd[own] = multiplier * qdd[leader];
    }
  }

  /** Hangs a free frame on a link or a frame, or moves it. Those that hang on it go along. */
  setFrame(name: string, parent: string = WORLD, motion: FrameMotion = {}): void {
    this.frames.set(name, parent, motion);
  }

  /** The 4×4 pose of `to` in `from`. */
  transform(to: string, from?: string, out: Float64Array = new Float64Array(16)): Float64Array {
    const a = this.place(to, from);
    const b = this.target.pose;
    for (let column = 0; column < 3; column++)
      unrotate(out, column, 4, a, b[column], b[3 + column], b[6 + column]);
    unrotate(out, 3, 4, a, b[9] - a[9], b[10] - a[10], b[11] - a[11]);
    out[12] = out[13] = out[14] = 0;
    out[15] = 1;
    return out;
  }

  position(to: string, from?: string, out: Float64Array = new Float64Array(3)): Float64Array {
    const a = this.place(to, from);
    const b = this.target.pose;
    unrotate(out, 0, 1, a, b[9] - a[9], b[10] - a[10], b[11] - a[11]);
    return out;
  }

  /** The same as `transform`, as a position and a quaternion. */
  pose(to: string, from?: string): Pose {
    const t = this.transform(to, from);
    return { position: [t[3], t[7], t[11]], rotation: quaternionFromMatrix(matrix3((i, j) => t[4 * i + j])) };
  }

  twist(kind: TwistKind, to: string, from?: string, out: Float64Array = new Float64Array(6)): Float64Array {
    this.setInMotion(to, from);
    this.express(out, 0, 1, kind, 1, this.relative, 0);
    return out;
  }

  /** The rate of change of `twist`, entry by entry. That of the `world` kind is the ordinary acceleration of the origin. */
  acceleration(
    kind: TwistKind,
    to: string,
    from?: string,
    out: Float64Array = new Float64Array(6),
  ): Float64Array {
    this.setInMotion(to, from);
    this.expressRate(out, 0, 1, kind, 1, this.relative, 0, this.relative, 6);
    return out;
  }

  /** The 6×n matrix that takes qd to `twist`. */
  jacobian(
    kind: TwistKind,
    to: string,
    from?: string,
    out: Float64Array = new Float64Array(6 * this.size),
  ): Float64Array {
    this.sweeps.updateScrews();
    this.place(to, from);
    return this.fillColumns(out, kind, false);
  }

  /** The rate of change of `jacobian`, entry by entry. */
  jacobianRate(
    kind: TwistKind,
    to: string,
    from?: string,
    out: Float64Array = new Float64Array(6 * this.size),
  ): Float64Array {
    this.setInMotion(to, from);
    return this.fillColumns(out, kind, true);
  }

  /** Places both frames, and returns the pose of the reference. */
  protected place(to: string | undefined, from: string | undefined): Float64Array {
    this.sweeps.updatePoses();
    this.target.place(this.sweeps, this.frames.find(to));
    return this.reference.place(this.sweeps, this.frames.find(from)).pose;
  }

  private setInMotion(to: string, from: string | undefined): void {
    const { sweeps, frames, target, reference } = this;
    sweeps.updateAccelerations();
    const moving = frames.find(to);
    const watching = frames.find(from);
    target.setInMotion(sweeps, moving, moving !== frames.ground);
    reference.setInMotion(sweeps, watching, watching !== frames.ground);
    addScaled6(this.relative, 0, target.twist, 0, -1, reference.twist, 0);
    addScaled6(this.relative, 6, target.acceleration, 0, -1, reference.acceleration, 0);
  }

  /** Walks up from both frames to their common ancestor; the joints on the reference's side count negatively. */
  private fillColumns(out: Float64Array, kind: TwistKind, rates: boolean): Float64Array {
    const { screws, screwRates, tree } = this.sweeps;
    let to = this.target.node;
    let from = this.reference.node;
    for (let i = 0; i < out.length; i++) out[i] = 0;
    while (to !== from) {
      const node = Math.max(to, from);
      const sign = node === to ? 1 : -1;
      if (rates)
        this.expressRate(out, tree.slot[node], this.size, kind, sign, screws, 6 * node, screwRates, 6 * node);
      else this.express(out, tree.slot[node], this.size, kind, sign, screws, 6 * node);
      if (node === to) to = tree.parent[node];
      else from = tree.parent[node];
    }
    return out;
  }

  /** Writes (Rᵀω, Rᵀ(v + ω × p)), for the axes R and the point p that `kind` names. */
  private express(
    out: Float64Array,
    o: number,
    stride: number,
    kind: TwistKind,
    sign: number,
    s: Float64Array,
    i: number,
  ): void {
    const axes = (kind === 'body' ? this.target : this.reference).pose;
    const p = (kind === 'space' ? this.reference : this.target).pose;
    const x = sign * s[i];
    const y = sign * s[i + 1];
    const z = sign * s[i + 2];
    unrotate(out, o, stride, axes, x, y, z);
    unrotate(
      out,
      o + 3 * stride,
      stride,
      axes,
      sign * s[i + 3] + y * p[11] - z * p[10],
      sign * s[i + 4] + z * p[9] - x * p[11],
      sign * s[i + 5] + x * p[10] - y * p[9],
    );
  }

  /** Writes the rate of what `express` writes, given the twist s and its rate r, while the axes turn and the point moves. */
  private expressRate(
    out: Float64Array,
    o: number,
    stride: number,
    kind: TwistKind,
    sign: number,
    s: Float64Array,
    i: number,
    r: Float64Array,
    j: number,
  ): void {
    const { pose: axes, twist: spin } = kind === 'body' ? this.target : this.reference;
    const { pose: p, twist: carried } = kind === 'space' ? this.reference : this.target;
    for (let k = 0; k < 3; k++) {
      const a = (k + 1) % 3;
      const b = (k + 2) % 3;
      SCRATCH[k] = s[i + 3 + k] + s[i + a] * p[9 + b] - s[i + b] * p[9 + a];
      SCRATCH[3 + k] = carried[3 + k] + carried[a] * p[9 + b] - carried[b] * p[9 + a];
    }
    for (let k = 0; k < 3; k++) {
      const a = (k + 1) % 3;
      const b = (k + 2) % 3;
      const moved =
        r[j + 3 + k] +
        r[j + a] * p[9 + b] -
        r[j + b] * p[9 + a] +
        s[i + a] * SCRATCH[3 + b] -
        s[i + b] * SCRATCH[3 + a];
      SCRATCH[6 + k] = sign * (r[j + k] - spin[a] * s[i + b] + spin[b] * s[i + a]);
      SCRATCH[9 + k] = sign * (moved - spin[a] * SCRATCH[b] + spin[b] * SCRATCH[a]);
    }
    unrotate(out, o, stride, axes, SCRATCH[6], SCRATCH[7], SCRATCH[8]);
    unrotate(out, o + 3 * stride, stride, axes, SCRATCH[9], SCRATCH[10], SCRATCH[11]);
  }
}

/** For `expressRate`: v + ω × p, the point's velocity, then the two halves of the rate in the ground's axes. */
const SCRATCH = new Float64Array(12);
