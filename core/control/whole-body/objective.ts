import { badInput } from '../../errors.ts';
import { BoxQp } from '../../optim/box-qp.ts';
import { WORLD } from '../../robot/dynamics/frames.ts';
import { RobotState } from '../../robot/dynamics/robot-state.ts';
import { isFloatingBase, movingJoints, unknownName, type JointValues } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { Freedoms, requireFreedom } from '../freedoms.ts';
import { PoseError } from '../pose-error.ts';
import { Clearance } from './clearance.ts';
import type { WholeBodyCommand } from './command.ts';

export interface WholeBodyOptions {
  /** Those that may move; by default all but a floating base and the wheels of a mobile one. */
  joints?: readonly string[] | undefined;
  /** Where the robot is; by default at its start. */
  q?: JointValues | undefined;
}

/** Some rows of the cost. */
interface Term {
  weights: readonly number[];
  measure(): Float64Array;
  /** Over the state's coordinates, at the last measurement. */
  jacobian(): Float64Array;
}

/** Metres. A goal out of reach bends the cost by about w·|e| times a length, which Gauss-Newton alone would miss. */
const CURVATURE = 0.1;

function termsOf(
  state: RobotState,
  { cartesianTargets, centerOfMassTarget: centre, jointTargets }: WholeBodyCommand,
): Term[] {
  const frameOf = (name: string): string | undefined => (name === WORLD ? undefined : name);
  const terms = cartesianTargets.map(
    ({ from, link, goal, translationWeight: t, rotationWeight: r }): Term => {
      const pose = new PoseError(state, link, frameOf(from)).aim(goal);
      return { weights: [r, r, r, t, t, t], measure: () => pose.measure(), jacobian: () => pose.jacobian() };
    },
  );
  if (centre) {
    const [from, error, rows] = [frameOf(centre.from), new Float64Array(3), new Float64Array(3 * state.size)];
    terms.push({
      weights: [centre.weight, centre.weight, centre.weight],
      measure() {
        state.centerOfMass(from, undefined, error);
        for (let k = 0; k < 3; k++) error[k] -= centre.position[k];
        return error;
      },
      jacobian: () => state.centerOfMassJacobian(from, undefined, rows),
    });
  }
  const names = state.coordinates.map(({ name }) => name);
  for (const { joint, position, weight } of jointTargets) {
    const slot = names.indexOf(joint);
    if (slot < 0) throw unknownName(state.robot.name, 'coordinate', joint, names);
    const [error, row] = [new Float64Array(1), new Float64Array(state.size).fill(1, slot, slot + 1)];
    terms.push({
      weights: [weight],
      measure: () => error.fill(state.q[slot] - position),
      jacobian: () => row,
    });
  }
  if (terms.length === 0)
    throw badInput('the command', 'has no target', 'Add a Cartesian, a centre-of-mass or a joint target.');
  return terms;
}

/** A command's cost on a robot, and the step that lowers it most. */
export class Objective {
  readonly state: RobotState;
  readonly freedoms: Freedoms;
  readonly qp: BoxQp;
  readonly clearance: Clearance | undefined;
  private readonly terms: readonly Term[];
  private readonly errors: Float64Array[];
  private readonly rows: Float64Array;
  private readonly scaling: number;

  constructor(robot: Robot, command: WholeBodyCommand, { joints, q = {} }: WholeBodyOptions) {
    const state = (this.state = new RobotState(robot));
    const usual = movingJoints(robot).filter(
      (joint) => !isFloatingBase(robot, joint) && !robot.mobileBase?.wheels.includes(joint.name),
    );
    this.freedoms = requireFreedom(new Freedoms(state, joints ?? usual.map(({ name }) => name)), 'anything');
    // Made at the robot's own start, where the pairs that always overlap are found.
    this.clearance =
      command.clearance === undefined ? undefined : new Clearance(this.freedoms, command.clearance);
    this.freedoms.place(state.q, q);
    state.qd.fill(0);
    this.terms = termsOf(state, command);
    this.errors = this.terms.map((term) => term.measure());
    this.qp = new BoxQp(this.freedoms.size);
    this.rows = new Float64Array(6 * this.freedoms.size);
    this.scaling = command.errorScaling ** 2;
  }

  measure(): number {
    let cost = 0;
    for (const term of this.terms) {
      const error = term.measure();
      for (let k = 0; k < error.length; k++) cost += term.weights[k] * error[k] * error[k];
    }
    return this.scaling * cost;
  }

  /** Leaves in `qp` the cost's model at the last measurement, and in its x the best step within the position limits. */
  findStep(boost = 1): void {
    const { qp, rows, freedoms, terms, errors } = this;
    let [bend, heaviest] = [0, 0];
    qp.clear();
    for (let i = 0; i < terms.length; i++) {
      const { weights } = terms[i];
      freedoms.reduce(terms[i].jacobian(), weights.length, rows);
      for (let k = 0; k < weights.length; k++) {
        qp.addRow(rows, k * freedoms.size, errors[i][k], weights[k]);
        if (weights.length > 1) bend += weights[k] * Math.abs(errors[i][k]);
        heaviest = Math.max(heaviest, weights[k]);
      }
    }
    qp.addDamping(boost * (CURVATURE * bend + 1e-7 * (heaviest || 1)));
    for (let i = 0; i < freedoms.size; i++) {
      const { slot, lower, upper } = freedoms.all[i];
      qp.x[i] = 0;
      qp.lower[i] = lower - this.state.q[slot];
      qp.upper[i] = upper - this.state.q[slot];
    }
    this.clearance?.measure();
    if (this.clearance) this.clearance.solve(qp, (gap) => -gap / 2);
    else qp.solve();
  }
}
