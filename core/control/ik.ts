import * as z from 'zod';
import { Random } from '../math/random.ts';
import type { Vector3 } from '../math/rotations.ts';
import { sum } from '../math/statistics.ts';
import { clamp, norm } from '../math/vectors.ts';
import { BoxQp } from '../optim/box-qp.ts';
import { Kinematics } from '../robot/dynamics/kinematics.ts';
import { chooseJoints } from '../robot/dynamics/tree.ts';
import { chainTo, isFloatingBase, jointNamed, type JointValues } from '../robot/model/lookup.ts';
import type { Joint, Robot } from '../robot/model/robot.ts';
import { validate } from '../validate.ts';
import { Freedoms, requireFreedom } from './freedoms.ts';
import { goalOf, PoseError, type Goal, type PoseTarget } from './pose-error.ts';

export interface IkOptions {
  /** Of the weighted error's length, in metres and radians; 1e-5 by default. */
  tolerance?: number | undefined;
  /** Over all attempts; 3,000 by default. */
  iterations?: number | undefined;
  /** The least damping. More is added in proportion to the squared error. */
  damping?: number | undefined;
  /** The share of each step that is taken; 1 by default. */
  step?: number | undefined;
  /** Attempts from random poses after the first; by default as many as the iterations allow. 0 stays near the start. */
  restarts?: number | undefined;
  seed?: number | undefined;
  /** Of the squared errors: position per axis of the reference, rotation per axis of the target. 0 leaves an axis free. */
  weights?: { position?: number | Vector3 | undefined; rotation?: number | Vector3 | undefined } | undefined;
}

export interface IkResult<Positions = JointValues> {
  solved: boolean;
  /** The solution, or else the nearest that was found. It is within the limits. */
  q: Positions;
  /** Metres and radians, on the axes that have a weight. */
  positionError: number;
  rotationError: number;
  iterations: number;
}

const weight = z
  .union([z.number().nonnegative(), z.array(z.number().nonnegative()).length(3)], {
    error: 'must be a number that is not negative, or three',
  })
  .default(1);
const optionsSchema = z.object({
  tolerance: z.number().positive().default(1e-5),
  iterations: z.int().min(1).max(1e7).default(3_000),
  damping: z.number().nonnegative().default(1e-12),
  step: z.number().positive().max(1).default(1),
  restarts: z.int().nonnegative().optional(),
  seed: z.int().default(1),
  weights: z.object({ position: weight, rotation: weight }).prefault({}),
});
type Settings = z.output<typeof optionsSchema>;

const TURN = 2 * Math.PI;
/** Per unit of cost. Far from the goal it shortens steps, and near it leaves Newton's (Sugihara, 2011). */
const DAMPING = 0.03;
/** An attempt is given up after this many iterations that do not bring its cost under this share of its best. */
const STALL = { iterations: 4, share: 0.7 };
/** The share of the iterations that is kept for settling the nearest pose. */
const SETTLING = 0.1;

/** Inverse kinematics of one link or frame: damped least squares within the limits, restarted when it stalls. */
export class IkSolver {
  private readonly freedoms: Freedoms;
  private readonly pose: PoseError;
  private readonly qp: BoxQp;
  private readonly rows: Float64Array;
  private readonly weights = new Float64Array(6);
  private readonly middle: Float64Array;
  /** Freedoms that can make a whole turn are solved without limits, and turned back into them afterwards. */
  private readonly spins: boolean[];
  /** Rotations count as arcs of this radius while it searches, so that a robot's size does not matter. */
  private readonly radius: number;

  /** `joints` are those that may move; by default all between `from` and the link, but for a floating base. */
  constructor(
    robot: Robot,
    link: string,
    { joints, from }: { joints?: readonly string[] | undefined; from?: string | undefined } = {},
  ) {
    const [ours, theirs] = [link, from].map((name) =>
      name === undefined ? [] : chainTo(robot, name).map(({ joint }) => joint),
    );
    const between = [...ours, ...theirs].filter(
      (joint) => joint.dofs.length > 0 && ours.includes(joint) !== theirs.includes(joint),
    );
    const withLeaders = (joint: Joint): Joint[] => [
      ...(joint.mimic ? withLeaders(jointNamed(robot, joint.mimic.joint)) : []),
      joint,
    ];
    const involved = new Set(between.flatMap(withLeaders));
    // Those that only follow are there for their limits.
    const followers = robot.links
      .map(({ joint }) => joint)
      .filter((joint) => involved.has(withLeaders(joint)[0]));
    const state = new Kinematics(robot, { joints: followers.map(({ name }) => name) });
    const moving = joints
      ? chooseJoints(robot, joints).filter((joint) => followers.includes(joint))
      : between.filter((joint) => !isFloatingBase(robot, joint));
    this.freedoms = requireFreedom(
      new Freedoms(
        state,
        moving.map(({ name }) => name),
      ),
      `"${link}"`,
    );
    this.pose = new PoseError(state, link, from);
    this.qp = new BoxQp(this.freedoms.size);
    this.rows = new Float64Array(6 * this.freedoms.size);
    this.spins = this.freedoms.all.map(({ isPeriodic, lower, upper }) => isPeriodic && upper - lower >= TURN);
    this.radius =
      0.3 *
      (sum(
        ours
          .slice(ours.indexOf(between[0]) + 1)
          .map((joint) => norm(joint.inParent.position) + norm(joint.inChild.position)),
      ) || 1);
    this.middle = state.q.slice();
    for (const { slot, lower, upper } of this.freedoms.all)
      if (Number.isFinite(upper - lower)) this.middle[slot] = (lower + upper) / 2;
  }

  /** `start` is the first guess, and where the joints that may not move are. By default the others start in mid-range. */
  solve(
    target: PoseTarget,
    { start = {}, ...options }: IkOptions & { start?: JointValues | undefined } = {},
  ): IkResult {
    const settings = validate(optionsSchema, options, {
      place: (keys) => `ik: ${keys.join('.')}`,
      remedy: 'docs/control.md lists the options.',
    });
    const { state, all } = this.freedoms;
    this.aim(goalOf(target, 'the target'), settings);
    this.freedoms.place(this.middle, start);
    for (const { slot, lower, upper } of all) state.q[slot] = clamp(state.q[slot], lower, upper);
    state.applyMimics();
    const first = state.q.slice();

    const iterations = this.search(first, settings);
    all.forEach(({ slot, lower, upper }, i) => {
      if (!this.spins[i]) return;
      const turns = clamp(
        Math.round((first[slot] - state.q[slot]) / TURN),
        Math.ceil((lower - state.q[slot]) / TURN),
        Math.floor((upper - state.q[slot]) / TURN),
      );
      state.q[slot] = clamp(state.q[slot] + turns * TURN, lower, upper);
    });
    state.applyMimics();
    const solved = this.cost() <= settings.tolerance ** 2;
    const left = Array.from(this.pose.error, (value, k) => (this.weights[k] > 0 ? value : 0));
    const q = Object.entries(state.byJoint(state.q)).map(
      ([name, values]) => [name, values.length === 1 ? values[0] : values] as const,
    );
    return {
      solved,
      q: Object.fromEntries(q),
      positionError: norm(left.slice(3)),
      rotationError: norm(left.slice(0, 3)),
      iterations,
    };
  }

  private aim(goal: Goal, { weights: { position, rotation } }: Settings): void {
    this.pose.aim(goal);
    for (let k = 0; k < 3; k++) {
      this.weights[k] = goal.hasRotation ? (typeof rotation === 'number' ? rotation : rotation[k]) : 0;
      this.weights[3 + k] = goal.hasPosition ? (typeof position === 'number' ? position : position[k]) : 0;
    }
  }

  /** Leaves the state at the best pose, and returns the iterations that it took. */
  private search(first: Float64Array, settings: Settings): number {
    const { tolerance, iterations, restarts = Infinity, step } = settings;
    const { state } = this.freedoms;
    const [random, best] = [new Random(settings.seed), first.slice()];
    const [enough, progress] = [tolerance ** 2, STALL.share ** step];
    let [least, mark, stalled, attempts, done] = [Infinity, Infinity, 0, 0, 0];
    for (; done < iterations * (1 - SETTLING) && attempts <= restarts; done++) {
      const cost = this.cost();
      if (cost <= enough) return done;
      if (cost < least) best.set(state.q);
      least = Math.min(least, cost);
      const scaled = this.cost(this.radius, true);
      stalled = scaled < progress * mark ? 0 : stalled + 1;
      if (stalled === 0) mark = scaled;
      if (stalled < STALL.iterations) this.descend(settings.damping + DAMPING * scaled, step, this.radius);
      else {
        this.scatter(first, random);
        mark = Infinity;
        attempts++;
      }
    }

    // Levenberg and Marquardt's method, which only ever goes downhill.
    for (let boost = 1; done < iterations && boost < 1e6 && least > enough; done++) {
      state.q.set(best);
      this.descend(settings.damping + boost * DAMPING * this.cost(), step, 1);
      const cost = this.cost();
      boost *= cost < least * (1 - 1e-9) ? 0.4 : 5;
      if (cost < least) best.set(state.q);
      least = Math.min(least, cost);
    }
    state.q.set(best);
    return done;
  }

  /** Measures anew, unless `isMeasured`. */
  private cost(radius = 1, isMeasured = false): number {
    const error = isMeasured ? this.pose.error : this.pose.measure();
    let total = 0;
    for (let k = 0; k < 6; k++)
      total += this.weights[k] * (k < 3 ? radius * radius : 1) * error[k] * error[k];
    return total;
  }

  private descend(damping: number, share: number, radius: number): void {
    const { freedoms, qp, rows, pose, spins } = this;
    const { all, size, state } = freedoms;
    freedoms.reduce(pose.jacobian(), 6, rows);
    qp.clear();
    for (let k = 0; k < 6; k++)
      qp.addRow(rows, k * size, pose.error[k], this.weights[k] * (k < 3 ? radius * radius : 1));
    qp.addDamping(damping + 1e-14);
    for (let i = 0; i < size; i++) {
      const { slot, lower, upper } = all[i];
      qp.x[i] = 0;
      qp.lower[i] = spins[i] ? -Infinity : lower - state.q[slot];
      qp.upper[i] = spins[i] ? Infinity : upper - state.q[slot];
    }
    qp.solve();
    for (let i = 0; i < size; i++) {
      if (!spins[i]) continue;
      state.q[all[i].slot] += share * qp.x[i];
      qp.x[i] = 0;
    }
    freedoms.advance(qp.x, share);
  }

  private scatter(first: Float64Array, random: Random): void {
    const { state, all } = this.freedoms;
    for (const { slot, lower, upper, slides } of all) {
      const reach = slides ? this.radius : Math.PI;
      const isBounded = Number.isFinite(upper - lower);
      state.q[slot] = isBounded
        ? random.uniform(lower, upper)
        : clamp(first[slot] + random.uniform(-reach, reach), lower, upper);
    }
    state.applyMimics();
  }
}
