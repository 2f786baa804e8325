import { badInput } from '../../errors.ts';
import { compose, IDENTITY_POSE, poseOf, type Pose } from '../../math/pose.ts';
import type { Placement } from '../../scenario/scene.ts';
import { unknownName } from '../model/lookup.ts';
import { addScaled6, crossMotion, moveTwist, multiply, transformOf } from './spatial.ts';
import type { Sweeps } from './sweeps.ts';
import type { Anchor } from './tree.ts';

/** How a free frame stands and moves on its parent. The twist and its rate are in the frame's own axes. */
export interface FrameMotion extends Placement {
  twist?: ArrayLike<number>;
  acceleration?: ArrayLike<number>;
}

export interface Attached {
  node: number;
  pose: Pose;
  offset: Float64Array;
  /** A free frame's own motion on its node, in the node's frame. */
  twist?: Float64Array;
  acceleration?: Float64Array;
}

export const WORLD = 'world';

/** A frame's pose, twist and acceleration in the ground's frame; reused from call to call. */
export class FrameState {
  node = 0;
  readonly pose = new Float64Array(12);
  readonly twist = new Float64Array(6);
  readonly acceleration = new Float64Array(6);
  private readonly own = new Float64Array(6);
  private readonly carried = new Float64Array(6);

  place({ poses }: Sweeps, { node, offset }: Attached): this {
    this.node = node;
    multiply(this.pose, 0, poses, 12 * node, offset, 0);
    return this;
  }

  /** `moves` is false for the world, which stands still while the base moves. */
  setInMotion(sweeps: Sweeps, frame: Attached, moves: boolean): this {
    const { node } = this.place(sweeps, frame);
    for (let k = 0; k < 6; k++) {
      this.twist[k] = moves ? sweeps.twists[6 * node + k] : 0;
      this.acceleration[k] = moves ? sweeps.accelerations[6 * node + k] : 0;
    }
    if (frame.twist && frame.acceleration)
      addRelativeMotion(
        this,
        sweeps.poses,
        12 * node,
        frame.twist,
        frame.acceleration,
        this.own,
        this.carried,
      );
    return this;
  }
}

const BASIS = new Float64Array(12);

/** Adds to a twist and an acceleration those of a motion relative to it, given in the frame at `at` of `poses`. */
function addRelativeMotion(
  total: { twist: Float64Array; acceleration: Float64Array },
  poses: Float64Array,
  at: number,
  twist: Float64Array,
  acceleration: Float64Array,
  own: Float64Array,
  carried: Float64Array,
): void {
  for (let k = 0; k < 12; k++) BASIS[k] = poses[at + k];
  moveTwist(own, BASIS, acceleration);
  addScaled6(total.acceleration, 0, total.acceleration, 0, 1, own, 0);
  moveTwist(own, BASIS, twist);
  crossMotion(carried, 0, total.twist, 0, own, 0);
  addScaled6(total.acceleration, 0, total.acceleration, 0, 1, carried, 0);
  addScaled6(total.twist, 0, total.twist, 0, 1, own, 0);
}

/** The links and frames of a robot by name, and the free frames that are hung on them. */
export class Frames {
  readonly ground: Attached = { node: 0, pose: IDENTITY_POSE, offset: transformOf(IDENTITY_POSE) };
  private readonly named = new Map<string, Attached>();
  private readonly free = new Map<string, { parent: string; motion: FrameMotion }>();

  constructor(
    private readonly robot: string,
    private readonly anchors: ReadonlyMap<string, Anchor>,
  ) {
    this.named.set(WORLD, this.ground);
    for (const [name, { node, offset }] of anchors)
      this.named.set(name, { node, pose: offset, offset: transformOf(offset) });
  }

  /** Undefined is the world, even where a link has taken that name. */
  find(name: string | undefined): Attached {
    const frame = name === undefined ? this.ground : this.named.get(name);
    if (!frame) throw unknownName(this.robot, 'link or frame', name ?? '', [...this.named.keys()]);
    return frame;
  }

  set(name: string, parent: string, motion: FrameMotion): void {
    this.find(parent);
    if (this.anchors.has(name) || name === WORLD)
      throw badInput(`frame ${name}`, 'has a name that the robot uses', 'Choose another.');
    for (let above: string | undefined = parent; above !== undefined; above = this.free.get(above)?.parent) {
      if (above === name)
        throw badInput(
          `frame ${name}`,
          `would hang on itself, by way of "${parent}"`,
          'Choose another parent.',
        );
    }
    this.free.set(name, { parent, motion });
    this.attach(name, parent, motion);
  }

  private attach(name: string, parent: string, motion: FrameMotion): void {
    const base = this.find(parent);
    const pose = compose(base.pose, poseOf(motion));
    const six = (values: ArrayLike<number> | undefined): Float64Array =>
      values ? Float64Array.from(values) : new Float64Array(6);
    const frame = {
      node: base.node,
      pose,
      offset: transformOf(pose),
      twist: six(base.twist),
      acceleration: six(base.acceleration),
    };
    addRelativeMotion(
      frame,
      frame.offset,
      0,
      six(motion.twist),
      six(motion.acceleration),
      six(undefined),
      six(undefined),
    );
    this.named.set(name, frame);
    for (const [child, hung] of this.free) if (hung.parent === name) this.attach(child, name, hung.motion);
  }
}
