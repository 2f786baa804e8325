import { addScaled6, crossMotion, moveInertia, multiply, setRotation, setScrew } from './spatial.ts';
import { Motion, type Tree } from './tree.ts';

/** Copies the values into `seen`, and says whether that changed anything. */
function noticed(values: Float64Array, seen: Float64Array): boolean {
  let changed = false;
  for (let i = 0; i < values.length; i++) {
    if (values[i] === seen[i]) continue;
    seen[i] = values[i];
    changed = true;
  }
  return changed;
}

export interface Inputs {
  readonly q: Float64Array;
  readonly qd: Float64Array;
  readonly qdd: Float64Array;
  readonly baseTwist: Float64Array;
  readonly baseAcceleration: Float64Array;
}

/**
 * Every node's pose, screw, twist, acceleration and inertia, all in the ground's frame, so that nothing needs
 * transforming between nodes. Each update looks whether its inputs have changed, and so needs no order of calls.
 */
export class Sweeps {
  readonly poses: Float64Array;
  readonly screws: Float64Array;
  readonly screwRates: Float64Array;
  readonly twists: Float64Array;
  readonly accelerations: Float64Array;
  readonly inertias: Float64Array;
  private readonly seen: Inputs;
  private readonly step = new Float64Array(12);
  private hasScrews = false;
  private hasTwists = false;
  private hasAccelerations = false;
  private hasInertias = false;

  constructor(
    readonly tree: Tree,
    private readonly inputs: Inputs,
  ) {
    const perNode = (width: number): Float64Array => new Float64Array(width * tree.nodes);
    this.poses = perNode(12);
    this.screws = perNode(6);
    this.screwRates = perNode(6);
    this.twists = perNode(6);
    this.accelerations = perNode(6);
    this.inertias = perNode(10);
    this.poses[0] = this.poses[4] = this.poses[8] = 1;
    const unseen = (values: Float64Array): Float64Array => values.map(() => NaN);
    const { q, qd, qdd, baseTwist, baseAcceleration } = inputs;
    this.seen = {
      q: unseen(q),
      qd: unseen(qd),
      qdd: unseen(qdd),
      baseTwist: unseen(baseTwist),
      baseAcceleration: unseen(baseAcceleration),
    };
  }

  updatePoses(): void {
    const { q } = this.inputs;
    if (!noticed(q, this.seen.q)) return;
    this.hasScrews = this.hasTwists = this.hasAccelerations = this.hasInertias = false;
    const { nodes, parent, motion, placement, pitch, slot } = this.tree;
    const { poses } = this;
    for (let node = 1; node < nodes; node++) {
      const kind = motion[node];
      if (kind >= Motion.ball) this.placeTurnable(node);
      if (kind !== Motion.turn && kind !== Motion.slide) continue;
      const at = 12 * node;
      const value = q[slot[node]];
      multiply(poses, at, poses, 12 * parent[node], placement, at);
      const advance = kind === Motion.slide ? value : pitch[node] * value;
      const cosine = kind === Motion.slide ? 1 : Math.cos(value);
      const sine = kind === Motion.slide ? 0 : Math.sin(value);
      for (let row = 0; row < 3; row++) {
        const x = poses[at + 3 * row];
        const y = poses[at + 3 * row + 1];
        poses[at + 3 * row] = cosine * x + sine * y;
        poses[at + 3 * row + 1] = cosine * y - sine * x;
        poses[at + 9 + row] += advance * poses[at + 3 * row + 2];
      }
    }
  }

  updateScrews(): void {
    this.updatePoses();
    if (this.hasScrews) return;
    this.hasScrews = true;
    const { nodes, motion, pitch, carrier } = this.tree;
    for (let node = 1; node < nodes; node++) {
      const holder = carrier[node];
      const kind = motion[holder];
      if (kind === Motion.turn) setScrew(this.screws, 6 * node, this.poses, 12 * node, 2, 1, pitch[node]);
      else if (kind === Motion.slide) setScrew(this.screws, 6 * node, this.poses, 12 * node, 2, 0, 1);
      else {
        const index = node - holder + (kind === Motion.free ? 5 : 2);
        setScrew(
          this.screws,
          6 * node,
          this.poses,
          12 * holder,
          index % 3,
          index < 3 ? 1 : 0,
          index < 3 ? 0 : 1,
        );
      }
    }
  }

  updateTwists(): void {
    this.updateScrews();
    const { qd, baseTwist } = this.inputs;
    const moved = noticed(qd, this.seen.qd);
    if (!noticed(baseTwist, this.seen.baseTwist) && !moved && this.hasTwists) return;
    this.hasTwists = true;
    this.hasAccelerations = false;
    const { nodes, parent, slot, carrier } = this.tree;
    const { twists, screws } = this;
    for (let k = 0; k < 6; k++) twists[k] = baseTwist[k];
    for (let node = 1; node < nodes; node++)
      addScaled6(twists, 6 * node, twists, 6 * parent[node], qd[slot[node]], screws, 6 * node);
    for (let node = 1; node < nodes; node++)
      crossMotion(this.screwRates, 6 * node, twists, 6 * carrier[node], screws, 6 * node);
  }

  updateAccelerations(): void {
    this.updateTwists();
    const { qd, qdd, baseAcceleration } = this.inputs;
    const moved = noticed(qdd, this.seen.qdd);
    if (!noticed(baseAcceleration, this.seen.baseAcceleration) && !moved && this.hasAccelerations) return;
    this.hasAccelerations = true;
    const { nodes, parent, slot } = this.tree;
    const { accelerations } = this;
    for (let k = 0; k < 6; k++) accelerations[k] = baseAcceleration[k];
    for (let node = 1; node < nodes; node++) {
      addScaled6(
        accelerations,
        6 * node,
        accelerations,
        6 * parent[node],
        qd[slot[node]],
        this.screwRates,
        6 * node,
      );
      addScaled6(accelerations, 6 * node, accelerations, 6 * node, qdd[slot[node]], this.screws, 6 * node);
    }
  }

  updateInertias(): void {
    this.updateScrews();
    if (this.hasInertias) return;
    this.hasInertias = true;
    const { nodes, inertia } = this.tree;
    for (let node = 0; node < nodes; node++)
      moveInertia(this.inertias, 10 * node, this.poses, 12 * node, inertia, 10 * node);
  }

  /** The frame of a ball or a free joint, whose last node this is. */
  private placeTurnable(node: number): void {
    const { parent, motion, placement, slot } = this.tree;
    const { q } = this.inputs;
    const { poses, step } = this;
    const isFree = motion[node] === Motion.free;
    const first = node - (isFree ? 5 : 2);
    const at = slot[first];
    setRotation(step, q[at], q[at + 1], q[at + 2]);
    for (let k = 0; k < 3; k++) step[9 + k] = isFree ? q[at + 3 + k] : 0;
    multiply(poses, 12 * node, poses, 12 * parent[first], placement, 12 * node);
    multiply(poses, 12 * node, poses, 12 * node, step, 0);
  }
}
