import type { Problem } from '../errors.ts';
import { shown } from '../text.ts';
import { RobotState } from './dynamics/robot-state.ts';
import { slides } from './model/joints.ts';
import { jointNamed } from './model/lookup.ts';
import { reviewRobot } from './model/review.ts';
import type { JointType, Robot } from './model/robot.ts';

/** A limit that is not set is null. */
export interface CoordinateSummary extends Record<
  'lower' | 'upper' | 'maxVelocity' | 'maxEffort',
  number | null
> {
  name: string;
  joint: string;
  unit: 'm' | 'rad';
  start: number;
  mimics: string | null;
}

export interface RobotSummary {
  name: string;
  /** Of all the robots in its file. */
  skeletons: string[];
  mass: number;
  links: {
    name: string;
    parent: string | null;
    depth: number;
    joint: string;
    type: JointType;
    mass: number;
  }[];
  frames: string[];
  coordinates: CoordinateSummary[];
  warnings: Problem[];
}

function finite(limit: number): number | null {
  return Number.isFinite(limit) ? limit : null;
}

/** What `robot info` and the Robots view tell of a robot. Links are in the order of a printed tree. */
export function summariseRobot(robot: Robot, inFile: readonly Robot[] = [robot]): RobotSummary {
  const state = new RobotState(robot);
  const below = (link: string | null, depth: number): RobotSummary['links'] =>
    robot.links
      .filter(({ parent }) => parent === link)
      .flatMap(({ name, parent, joint, inertial }) => [
        { name, parent, depth, joint: joint.name, type: joint.type, mass: inertial.mass },
        ...below(name, depth + 1),
      ]);
  return {
    name: robot.name,
    skeletons: inFile.map(({ name }) => name),
    mass: state.mass(),
    links: below(null, 0),
    frames: robot.frames.map(({ name }) => name),
    coordinates: state.coordinates.map(({ name, joint, index, ...dof }, i) => {
      const { type, mimic } = jointNamed(robot, joint);
      return {
        name,
        joint,
        unit: slides(type, index) ? 'm' : 'rad',
        start: state.q[i],
        mimics: mimic?.joint ?? null,
        lower: finite(dof.lower),
        upper: finite(dof.upper),
        maxVelocity: finite(dof.maxVelocity),
        maxEffort: finite(dof.maxEffort),
      };
    }),
    warnings: [...robot.warnings, ...reviewRobot(robot), ...weakJoints(state)],
  };
}

/** Exporters often write an effort of 1 for want of the real one. */
function weakJoints(state: RobotState): Problem[] {
  const needed = state.gravityTorques().map(Math.abs);
  return state.coordinates.flatMap(({ name, maxEffort }, i): Problem[] =>
    needed[i] <= maxEffort
      ? []
      : [
          {
            kind: 'input',
            place: `joint ${name}`,
            cause: `has an effort limit of ${shown(maxEffort)}, and needs ${needed[i].toPrecision(3)} to hold the robot at its start`,
            remedy: "Give the motor's real limit, or the joint will sag under force and position control.",
          },
        ],
  );
}
