import { badInput } from '../../errors.ts';
import { stoppingSpeed } from '../../math/braking.ts';
import { clamp } from '../../math/vectors.ts';
import type { RobotState } from '../../robot/dynamics/robot-state.ts';
import type { JointValues } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { shown } from '../../text.ts';
import type { WholeBodyCommand } from './command.ts';
import { Objective, type WholeBodyOptions } from './objective.ts';

export interface WholeBodyOutcome {
  /** Null while it is on its way. */
  reason: 'reached' | 'stalled' | 'timed out' | null;
  cost: number;
  q: JointValues;
  /** What may have kept it from its targets: coordinates at a position limit, and links at their clearance. */
  atLimits: string[];
  touching: [string, string][];
}

/** For a joint whose file gives none. The acceleration is rby1-sdk's. */
const USUAL = { turning: Math.PI, sliding: 1, acceleration: 10 };
/** Shares of the acceleration limits with which it plans to brake: for its targets, and before another link. */
const BRAKING = { target: 0.5, capsule: 0.2 };

function outcomeOf(
  { state, freedoms, clearance }: Objective,
  reason: WholeBodyOutcome['reason'],
  cost: number,
): WholeBodyOutcome {
  const atLimits = freedoms.all.filter(
    ({ slot, lower, upper }) => Math.min(state.q[slot] - lower, upper - state.q[slot]) < 1e-5,
  );
  return {
    reason,
    cost,
    q: state.byJoint(state.q),
    atLimits: atLimits.map(({ name }) => name),
    touching: clearance?.touching ?? [],
  };
}

/** Carries out a command tick by tick. `state` has the q and qd to send; write measured ones into it to close the loop. */
export class WholeBodyControl {
  readonly state: RobotState;
  private readonly objective: Objective;
  private readonly speeds: number[];
  private readonly accelerations: number[];
  private readonly wanted: Float64Array;
  private reason: WholeBodyOutcome['reason'] = null;
  private time = 0;
  private endsAt = Infinity;
  private mark = Infinity;
  private fruitless = 0;

  constructor(
    robot: Robot,
    private readonly command: WholeBodyCommand,
    options: WholeBodyOptions = {},
  ) {
    this.objective = new Objective(robot, command, options);
    this.state = this.objective.state;
    const { all, size } = this.objective.freedoms;
    const orElse = (limit: number, usual: number): number => (Number.isFinite(limit) ? limit : usual);
    this.speeds = all.map(
      ({ maxVelocity, slides }) =>
        command.velocityLimitScaling * orElse(maxVelocity, slides ? USUAL.sliding : USUAL.turning),
    );
    this.accelerations = all.map(
      ({ maxAcceleration }) => command.accelerationLimitScaling * orElse(maxAcceleration, USUAL.acceleration),
    );
    this.wanted = new Float64Array(size);
  }

  get outcome(): WholeBodyOutcome {
    return outcomeOf(this.objective, this.reason, this.objective.measure());
  }

  /** Advances `state` by dt seconds. False once the command has ended and the robot is at rest. */
  tick(dt: number): boolean {
    if (!(dt > 0 && dt < Infinity))
      throw badInput('a tick', `is ${shown(dt)} s long`, 'Give a time above zero.');
    const { objective, state, wanted } = this;
    const { qp, freedoms, clearance } = objective;
    this.judge(objective.measure());
    const isOver = this.time >= this.endsAt;
    if (isOver && freedoms.all.every(({ slot }) => state.qd[slot] === 0)) return false;

    // The velocity that is nearest, as the targets see it, to one along the best step.
    objective.findStep();
    const rate = isOver ? 0 : this.rateAlong(qp.x, dt);
    for (let i = 0; i < qp.size; i++) wanted[i] = qp.x[i] *= rate;
    qp.gradient.fill(0);
    qp.addProduct(qp.gradient, -1, wanted);
    this.boundVelocities(dt);
    if (clearance && !isOver)
      clearance.solve(
        qp,
        (gap, row) =>
          -stoppingSpeed(gap, this.brakingAlong(row), dt) - Math.min(0, gap) * Math.min(10, 0.5 / dt),
      );
    else qp.solve();

    for (let i = 0; i < qp.size; i++) state.qd[freedoms.all[i].slot] = qp.x[i];
    freedoms.advance(qp.x, dt);
    this.time += dt;
    return true;
  }

  private judge(cost: number): void {
    if (this.reason) return;
    const { stopCost, minDeltaCost, patience, timeLimit, holdTime } = this.command;
    this.fruitless = cost < this.mark - minDeltaCost ? 0 : this.fruitless + 1;
    if (this.fruitless === 0) this.mark = cost;
    this.reason =
      cost < stopCost
        ? 'reached'
        : this.fruitless >= patience
          ? 'stalled'
          : this.time >= timeLimit
            ? 'timed out'
            : null;
    if (this.reason) this.endsAt = this.time + (this.reason === 'timed out' ? 0 : holdTime);
  }

  /** Steps a second: as fast as every joint can go, and can still stop at the end of the step. */
  private rateAlong(step: Float64Array, dt: number): number {
    let rate = 0.5 / dt;
    for (let i = 0; i < step.length; i++) {
      const length = Math.abs(step[i]);
      if (length > 0)
        rate = Math.min(
          rate,
          Math.min(this.speeds[i], stoppingSpeed(length, BRAKING.target * this.accelerations[i], dt)) /
            length,
        );
    }
    return rate;
  }

  private brakingAlong(row: Float64Array): number {
    return (
      BRAKING.capsule *
      row.reduce((most, slope, i) => Math.max(most, Math.abs(slope) * this.accelerations[i]), 1e-9)
    );
  }

  /** Since every tick leaves room to brake, the box is never empty. If it was started too fast, it brakes all it can. */
  private boundVelocities(dt: number): void {
    const { qp, freedoms } = this.objective;
    const { q, qd } = this.state;
    for (let i = 0; i < qp.size; i++) {
      const { slot, lower, upper } = freedoms.all[i];
      const [acceleration, speed] = [this.accelerations[i], this.speeds[i]];
      const [least, most] = [qd[slot] - acceleration * dt, qd[slot] + acceleration * dt];
      qp.lower[i] = clamp(-Math.min(speed, stoppingSpeed(q[slot] - lower, acceleration, dt)), least, most);
      qp.upper[i] = clamp(Math.min(speed, stoppingSpeed(upper - q[slot], acceleration, dt)), least, most);
    }
  }
}

/** Radians or metres: the longest step of `solveWholeBody`, so that no link jumps through another. */
const LONGEST_STEP = 0.1;
const MOST_STEPS = 1_000;

/** The pose at which a command would end, found without regard to time: inverse kinematics with many targets. */
export function solveWholeBody(
  robot: Robot,
  command: WholeBodyCommand,
  options: WholeBodyOptions = {},
): WholeBodyOutcome {
  const objective = new Objective(robot, command, options);
  const { state, qp, freedoms } = objective;
  let cost = objective.measure();
  for (let [steps, boost] = [0, 1]; cost >= command.stopCost && boost < 1e4; steps++) {
    if (steps === MOST_STEPS) return outcomeOf(objective, 'timed out', cost);
    const before = state.q.slice();
    objective.findStep(boost);
    freedoms.advance(qp.x, Math.min(1, LONGEST_STEP / Math.max(...qp.x.map(Math.abs))));
    const gain = cost - objective.measure();
    boost *= gain > command.minDeltaCost ? 0.5 : 10;
    if (!(gain > 0)) state.q.set(before);
    cost = objective.measure();
  }
  return outcomeOf(objective, cost < command.stopCost ? 'reached' : 'stalled', cost);
}
