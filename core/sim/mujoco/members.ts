import { badInput } from '../../errors.ts';
import { RobotState } from '../../robot/dynamics/robot-state.ts';
import { jointNamed, movingJoints } from '../../robot/model/lookup.ts';
import { ACTUATORS, type Actuator, type Joint, type Robot } from '../../robot/model/robot.ts';

export interface ServoGains {
  /** Per radian or metre of error, and per unit of speed. */
  stiffness: number;
  damping: number;
}

/** A robot or an object in a world, and how it is simulated. */
export interface MemberOptions {
  robot: Robot;
  /** For all joints, or by joint name. Joints that are left out are as the robot's file says, by default `force`. */
  actuator?: Actuator | Readonly<Record<string, Actuator>> | undefined;
  /** Whether position limits are enforced; they are by default. */
  limits?: boolean | undefined;
  /** Whether its links collide with each other, neighbours aside; by default they do not. */
  selfCollision?: boolean | undefined;
  /** Of `position` joints. By default each is critically damped for the inertia that it starts with. */
  servo?: ServoGains | undefined;
  /** The share of its speed with which it rebounds, from 0 to 1. By default it does not. */
  bounce?: number | undefined;
  /** A soft surface: its links' origins, joined in triangles whose edges are springs of that many N/m. */
  skin?: Skin | undefined;
}

export interface Skin {
  links: readonly string[];
  /** Three indices of `links` each. */
  triangles: readonly number[];
  stiffness: number;
}

/** A joint with all that the options decide about it. */
export interface Drive {
  joint: Joint;
  actuator: Actuator;
  gains: ServoGains[];
}

export interface Member extends Pick<MemberOptions, 'robot' | 'bounce' | 'skin'> {
  limits: boolean;
  selfCollision: boolean;
  drives: Drive[];
}

/** The servos' natural frequency in rad/s, and the error in rad or m at which they give all that they have. */
const SERVO = { frequency: 60, fullEffortAt: 0.1 };

export function resolveMember({
  robot,
  actuator: chosen = {},
  limits = true,
  selfCollision = false,
  servo,
  bounce,
  skin,
}: MemberOptions): Member {
  if (bounce !== undefined && !(bounce >= 0 && bounce <= 1))
    throw badInput(robot.name, `has a bounce of ${bounce}`, 'Give one from 0 to 1.');
  if (typeof chosen === 'object') for (const name of Object.keys(chosen)) jointNamed(robot, name);
  const state = new RobotState(robot);
  const inertias = state.massMatrix();
  const drives = movingJoints(robot).map((joint): Drive => {
    const named =
      typeof chosen === 'object' && Object.hasOwn(chosen, joint.name) ? chosen[joint.name] : undefined;
    // No motor stands between a floating base and the world.
    const general = typeof chosen === 'string' && joint.type !== 'free' ? chosen : joint.actuator;
    const actuator = joint.mimic ? 'passive' : (named ?? general);
    if (!ACTUATORS.includes(actuator))
      throw badInput(
        `joint ${joint.name}`,
        `has the unknown actuator "${actuator}"`,
        `Choose from: ${ACTUATORS.join(', ')}.`,
      );
    if (actuator === 'position' && joint.axes.length === 0) {
      throw badInput(
        `joint ${joint.name}`,
        `is a ${joint.type} joint, which has no position servo`,
        'Give it another actuator, or make it an Euler joint.',
      );
    }
    const gains = joint.dofs.map(({ maxEffort }, i): ServoGains => {
      const inertia = inertias[(state.indexOf(joint.name) + i) * (state.size + 1)];
      const stiffness = Math.max(
        SERVO.frequency ** 2 * inertia,
        Number.isFinite(maxEffort) ? maxEffort / SERVO.fullEffortAt : 0,
      );
      return (
        servo ?? {
          stiffness,
          damping: 2 * Math.max(Math.sqrt(stiffness * inertia), stiffness / (2 * SERVO.frequency)),
        }
      );
    });
    return { joint, actuator, gains };
  });
  return { robot, limits, selfCollision, bounce, skin, drives };
}
