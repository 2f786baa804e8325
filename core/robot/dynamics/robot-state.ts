import { Matrix, pseudoInverse, solve } from 'ml-matrix';
import { badInput } from '../../errors.ts';
import { invert } from '../../math/pose.ts';
import { linkNamed } from '../model/lookup.ts';
import type { Robot } from '../model/robot.ts';
import { Equations } from './equations.ts';
import { Kinematics, type StateOptions } from './kinematics.ts';
import { expandInertia, moveInertia, transformOf, unrotate } from './spatial.ts';
import { inertiaValues } from './tree.ts';

/**
 * A robot at some q, qd and qdd, with its kinematics and dynamics: τ = M(q)·qdd + c(q, qd) + g(q).
 * Rotor inertia is part of M. Damping, springs, friction and limits are the simulator's business.
 */
export class RobotState extends Kinematics {
  /** In the ground's frame; the robot's own at first. */
  readonly gravity: Float64Array;
  private readonly equations: Equations;
  private readonly base = new Float64Array(6);
  private readonly linkInertias: Map<string, { node: number; inertia: Float64Array }>;
  private readonly allLinks: readonly string[];
  /** Per node, the mass and the first moment of chosen links at or beyond it. */
  private readonly moments: Float64Array;
  private readonly moved = new Float64Array(10);

  constructor(robot: Robot, options?: StateOptions) {
    super(robot, options);
    this.gravity = Float64Array.from(robot.gravity);
    this.equations = new Equations(this.sweeps);
    this.allLinks = robot.links.map(({ name }) => name);
    this.linkInertias = new Map(
      robot.links.map(({ name, inertial }) => {
        const { node, pose } = this.frames.find(name);
        return [name, { node, inertia: inertiaValues(inertial, pose) }];
      }),
    );
    this.moments = new Float64Array(4 * this.sweeps.tree.nodes);
  }

  massMatrix(out: Float64Array = new Float64Array(this.size ** 2)): Float64Array {
    this.sweeps.updateInertias();
    return this.equations.massMatrix(out);
  }

  /** g(q): what holds the robot still. */
  gravityTorques(out: Float64Array = new Float64Array(this.size)): Float64Array {
    this.sweeps.updateInertias();
    return this.equations.torques(out, this.baseAcceleration6(1, 0), undefined, undefined);
  }

  /** c(q, qd) */
  coriolisTorques(out: Float64Array = new Float64Array(this.size)): Float64Array {
    return this.inMotion().torques(out, this.baseAcceleration6(0, 0), this.qd, undefined);
  }

  /** The torques at qdd = 0. */
  biasTorques(out: Float64Array = new Float64Array(this.size)): Float64Array {
    return this.inMotion().torques(out, this.baseAcceleration6(1, 1), this.qd, undefined);
  }

  /** The torques that give qdd. */
  inverseDynamics(out: Float64Array = new Float64Array(this.size)): Float64Array {
    return this.inMotion().torques(out, this.baseAcceleration6(1, 1), this.qd, this.qdd);
  }

  /** The qdd that these torques give. */
  forwardDynamics(torques: ArrayLike<number>, out: Float64Array = new Float64Array(this.size)): Float64Array {
    if (torques.length !== this.size)
      throw badInput(
        'forwardDynamics',
        `is given ${torques.length} torques`,
        `Give ${this.size}, one per coordinate.`,
      );
    return this.inMotion().accelerationsFor(out, this.baseAcceleration6(1, 1), this.qd, torques);
  }

  /** Of some links, or of all. */
  mass(links: readonly string[] = this.allLinks): number {
    let total = 0;
    for (let i = 0; i < links.length; i++) total += this.inertiaOf(links[i]).inertia[0];
    return total;
  }

  centerOfMass(
    from?: string,
    links?: readonly string[],
    out: Float64Array = new Float64Array(3),
  ): Float64Array {
    const mass = this.gatherMoments(links);
    const { moments } = this;
    const frame = this.place(undefined, from);
    unrotate(
      out,
      0,
      1,
      frame,
      moments[1] / mass - frame[9],
      moments[2] / mass - frame[10],
      moments[3] / mass - frame[11],
    );
    return out;
  }

  /** The 3×n matrix that takes qd to the rate of `centerOfMass`. */
  centerOfMassJacobian(
    from?: string,
    links?: readonly string[],
    out: Float64Array = new Float64Array(3 * this.size),
  ): Float64Array {
    const mass = this.gatherMoments(links);
    const { moments } = this;
    const { screws: s, tree } = this.sweeps;
    const frame = this.place(undefined, from);
    // A joint under the reference moves that too, which looks like the whole mass moving the other way.
    for (let node = this.reference.node; node > 0; node = tree.parent[node]) {
      for (let k = 0; k < 4; k++) moments[4 * node + k] -= moments[k];
    }
    for (let node = 1; node < tree.nodes; node++) {
      const i = 6 * node;
      const share = moments[4 * node] / mass;
      const x = moments[4 * node + 1] / mass;
      const y = moments[4 * node + 2] / mass;
      const z = moments[4 * node + 3] / mass;
      unrotate(
        out,
        tree.slot[node],
        this.size,
        frame,
        share * s[i + 3] + s[i + 1] * z - s[i + 2] * y,
        share * s[i + 4] + s[i + 2] * x - s[i] * z,
        share * s[i + 5] + s[i] * y - s[i + 1] * x,
      );
    }
    return out;
  }

  /** The 6×6 inertia of the whole robot, frozen, about the origin of `from` and in its axes. It allocates. */
  totalInertia(from?: string): Float64Array {
    this.sweeps.updateInertias();
    const total = new Float64Array(10);
    this.sweeps.inertias.forEach((value, i) => (total[i % 10] += value));
    moveInertia(
      this.moved,
      0,
      transformOf(from === undefined ? this.frames.ground.pose : invert(this.pose(from))),
      0,
      total,
      0,
    );
    const out = new Float64Array(36);
    expandInertia(out, 0, this.moved, 0);
    return out;
  }

  /** (J·M⁻¹·Jᵀ)⁺ for the body Jacobian: the 6×6 inertia that a push on `to` meets. It allocates. */
  reflectiveInertia(to: string, from?: string): Float64Array {
    if (this.size === 0) return new Float64Array(36);
    const jacobian = Matrix.from1DArray(6, this.size, this.jacobian('body', to, from));
    const mass = Matrix.from1DArray(this.size, this.size, this.massMatrix());
    const massless = mass.diag().some((entry) => entry <= 0);
    const mobility = jacobian.mmul(
      massless ? pseudoInverse(mass).mmul(jacobian.transpose()) : solve(mass, jacobian.transpose()),
    );
    return Float64Array.from(pseudoInverse(mobility, RANK_TOLERANCE * mobility.max()).to1DArray());
  }

  private inMotion(): Equations {
    this.sweeps.updateTwists();
    this.sweeps.updateInertias();
    return this.equations;
  }

  /** Gravity acts as the ground accelerating the other way. Each share is 1 or 0. */
  private baseAcceleration6(ofGravity: number, ofBase: number): Float64Array {
    for (let k = 0; k < 6; k++)
      this.base[k] = ofBase * this.baseAcceleration[k] - (k < 3 ? 0 : ofGravity * this.gravity[k - 3]);
    return this.base;
  }

  private inertiaOf(link: string): { node: number; inertia: Float64Array } {
    return this.linkInertias.get(link) ?? this.inertiaOf(linkNamed(this.robot, link).name);
  }

  /** Fills `moments`, whose first node then holds the totals, and returns the mass. */
  private gatherMoments(links: readonly string[] = this.allLinks): number {
    const { moments, moved, sweeps } = this;
    sweeps.updateScrews();
    for (let i = 0; i < moments.length; i++) moments[i] = 0;
    for (let i = 0; i < links.length; i++) {
      const { node, inertia } = this.inertiaOf(links[i]);
      moveInertia(moved, 0, sweeps.poses, 12 * node, inertia, 0);
      for (let k = 0; k < 4; k++) moments[4 * node + k] += moved[k];
    }
    for (let node = sweeps.tree.nodes - 1; node > 0; node--) {
      for (let k = 0; k < 4; k++) moments[4 * sweeps.tree.parent[node] + k] += moments[4 * node + k];
    }
    if (moments[0] <= 0)
      throw badInput(
        this.robot.name,
        'has no mass in those links, so they have no centre of mass',
        'Give them masses.',
      );
    return moments[0];
  }
}

/** Directions in which the link moves this much less than in the freest count as blocked. */
const RANK_TOLERANCE = 1e-13;
