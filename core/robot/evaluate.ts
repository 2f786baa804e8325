import * as z from 'zod';
import { range } from '../math/vectors.ts';
import { RobotState } from './dynamics/robot-state.ts';
import type { Robot } from './model/robot.ts';

const jointMap = z
  .record(
    z.string(),
    z.union([z.number(), z.array(z.number())], { error: 'must be a number, or a list of numbers' }),
  )
  .optional();

/** What `robot eval` takes. A joint that is left out is at its start, at rest; other keys are ignored. */
export const stateSchema = z.object({ q: jointMap, qd: jointMap, qdd: jointMap });

type Rows = number[][];
type ByJoint = Record<string, number[]>;
type EndMatrices = Record<
  | 'bodyJacobian'
  | 'worldJacobian'
  | 'spaceJacobian'
  | 'bodyJacobianDot'
  | 'worldJacobianDot'
  | 'reflectiveInertia',
  Rows
>;

/** docs/robots.md describes each key. */
export interface Evaluation extends Record<
  'q' | 'qd' | 'qdd' | 'gravityTerm' | 'coriolisGravity' | 'tau',
  ByJoint
> {
  dofs: [joint: string, index: number][];
  totalMass: number;
  links: Record<string, Rows>;
  massMatrix: Rows;
  com: number[] | null;
  comJacobian: Rows | null;
  ends: Record<string, EndMatrices & Record<'bodyTwist' | 'worldTwist', number[]>>;
  relative?: {
    from: string;
    to: string;
    transform: Rows;
    bodyJacobian: Rows;
    spaceJacobian: Rows;
    bodyTwist: number[];
  };
}

function rows(values: Float64Array, count: number): Rows {
  const width = values.length / count;
  return range(count).map((row) => Array.from(values.subarray(row * width, (row + 1) * width)));
}

/** All that can be computed at one state, as plain lists. The first two `ends` also give `relative`. */
export function evaluateRobot(
  robot: Robot,
  given: z.output<typeof stateSchema>,
  ends: readonly string[],
): Evaluation {
  const state = new RobotState(robot);
  state.qd.fill(0);
  const assign = (): void =>
    (['q', 'qd', 'qdd'] as const).forEach((key) => state.assign(state[key], given[key] ?? {}));
  // A mimicking joint follows its leader, unless it is given values of its own.
  assign();
  state.applyMimics();
  assign();
  const [from, to] = ends;
  const hasMass = state.mass() > 0;
  return {
    dofs: state.coordinates.map(({ joint, index }) => [joint, index]),
    q: state.byJoint(state.q),
    qd: state.byJoint(state.qd),
    qdd: state.byJoint(state.qdd),
    totalMass: state.mass(),
    links: Object.fromEntries(robot.links.map(({ name }) => [name, rows(state.transform(name), 4)])),
    massMatrix: rows(state.massMatrix(), state.size),
    gravityTerm: state.byJoint(state.gravityTorques()),
    coriolisGravity: state.byJoint(state.biasTorques()),
    tau: state.byJoint(state.inverseDynamics()),
    com: hasMass ? Array.from(state.centerOfMass()) : null,
    comJacobian: hasMass ? rows(state.centerOfMassJacobian(), 3) : null,
    ends: Object.fromEntries(
      ends.map((end) => [
        end,
        {
          bodyJacobian: rows(state.jacobian('body', end), 6),
          worldJacobian: rows(state.jacobian('world', end), 6),
          spaceJacobian: rows(state.jacobian('space', end), 6),
          bodyJacobianDot: rows(state.jacobianRate('body', end), 6),
          worldJacobianDot: rows(state.jacobianRate('world', end), 6),
          bodyTwist: Array.from(state.twist('body', end)),
          worldTwist: Array.from(state.twist('world', end)),
          reflectiveInertia: rows(state.reflectiveInertia(end), 6),
        },
      ]),
    ),
    relative:
      ends.length < 2
        ? undefined
        : {
            from,
            to,
            transform: rows(state.transform(to, from), 4),
            bodyJacobian: rows(state.jacobian('body', to, from), 6),
            spaceJacobian: rows(state.jacobian('space', to, from), 6),
            bodyTwist: Array.from(state.twist('body', to, from)),
          },
  };
}
