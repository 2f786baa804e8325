import { sum } from '../../core/math/statistics.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import { withPointMass, withScaledMasses } from '../../core/robot/model/edit.ts';
import { rigidBodies } from '../../core/robot/model/lookup.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { Arm } from '../arms/arm.ts';
import { STEP, stepsOf } from './command-grid.ts';
import { ArmDynamics, fedWeightOf } from './dynamics.ts';
import type { MotionEpisode } from './types.ts';

// What the rest of the arm did to each joint, from the measured motion. With it a joint can be simulated alone:
//
//   inertia = M_jj(q),   load = g_j(q) + c_j(q, q̇) + Σ_{k≠j} M_jk(q) · q̈_k
//
// Both are linear in the masses (Atkeson, An and Hollerbach, 1986), so each body's share is kept apart. An error in a
// joint's zero has a share too: the slope of g.

/** Loads change slowly, so each is held for this many steps. */
export const STEPS_PER_KNOT = 5;
const KNOT = STEPS_PER_KNOT * STEP;
/** Knots to each side of a difference. A shorter one would turn an encoder's ticks into large accelerations. */
const DIFFERENCE_KNOTS = 2;
/** Rad. */
const ZERO_STEP = 1e-4;

/** Links that move as one. */
export interface Body {
  name: string;
  links: string[];
  mass: number;
}

export function movingBodies(robot: Robot): Body[] {
  const bodyOf = rigidBodies(robot);
  return robot.links
    .filter(({ name }) => bodyOf.get(name) === name)
    .map(({ name }) => {
      const links = robot.links.filter((link) => bodyOf.get(link.name) === name && link.inertial.mass > 0);
      return {
        name,
        links: links.map((link) => link.name),
        mass: sum(links.map((link) => link.inertial.mass)),
      };
    })
    .filter(({ mass }) => mass > 0);
}

/** Per knot. */
export interface Load {
  load: Float64Array;
  /** The part of the load that is g. */
  weight: Float64Array;
  inertia: Float64Array;
}

export interface JointLoads {
  /** Of each body, of a kilogram at the tip, and of a radian added to each zero that is fitted. */
  shares: Load[];
  /** Per knot, if the host fed a weight of its own forward. */
  fedWeight: Float64Array | undefined;
}

export function emptyLoad(knots: number): Load {
  return { load: new Float64Array(knots), weight: new Float64Array(knots), inertia: new Float64Array(knots) };
}

/** The measured pose in the middle of each knot. */
function posesAtKnots(episode: MotionEpisode): number[][] {
  const { times, positions } = episode;
  let row = 0;
  return range(Math.ceil(stepsOf(episode) / STEPS_PER_KNOT)).map((knot) => {
    const time = times[0] + (knot + 0.5) * KNOT - STEP / 2;
    while (row + 2 < times.length && times[row + 1] < time) row++;
    const share = Math.min(1, (time - times[row]) / (times[row + 1] - times[row]));
    return positions[row].map((position, i) => position + share * (positions[row + 1][i] - position));
  });
}

/** Per joint. The arm is taken to be at its measured pose plus `zeros`, and `fittedZeros` lists joints. */
export function measuredLoads(
  arm: Arm,
  episode: MotionEpisode,
  zeros: Vector,
  fittedZeros: readonly number[],
): JointLoads[] {
  const size = arm.joints.length;
  const massless = withScaledMasses(arm.robot, () => 0);
  const parts = [
    ...movingBodies(arm.robot).map(({ links }) =>
      withScaledMasses(arm.robot, ({ name }) => Number(links.includes(name))),
    ),
    withPointMass(massless, arm.tip, 1),
  ].map((robot) => new ArmDynamics(arm, robot));
  const whole = new ArmDynamics(arm, arm.robot);
  const fed = fedWeightOf(arm, episode);
  const poses = posesAtKnots(episode);
  const joints = range(size).map(() => ({
    shares: range(parts.length + fittedZeros.length).map(() => emptyLoad(poses.length)),
    fedWeight: fed && new Float64Array(poses.length),
  }));

  poses.forEach((measured, knot) => {
    const reach = Math.min(DIFFERENCE_KNOTS, knot, poses.length - 1 - knot);
    const span = Math.max(reach, 1) * KNOT;
    const earlier = poses[knot - reach];
    const later = poses[knot + reach];
    const pose = measured.map((position, i) => position + zeros[i]);
    const velocity = measured.map((_, i) => (later[i] - earlier[i]) / (2 * span));
    const acceleration = measured.map((position, i) => (later[i] - 2 * position + earlier[i]) / span ** 2);
    parts.forEach((part, index) => {
      const torques = part.set(pose, velocity, acceleration).torques();
      const weights = part.gravity();
      const matrix = part.massMatrix();
      for (let i = 0; i < size; i++) {
        const { load, weight, inertia } = joints[i].shares[index];
        inertia[knot] = matrix[i * (size + 1)];
        load[knot] = torques[i] - inertia[knot] * acceleration[i];
        weight[knot] = weights[i];
      }
    });
    const level = fittedZeros.length > 0 ? whole.set(pose).gravity().slice() : [];
    fittedZeros.forEach((turned, index) => {
      const weights = whole.set(pose.with(turned, pose[turned] + ZERO_STEP)).gravity();
      for (let i = 0; i < size; i++) {
        const { load, weight } = joints[i].shares[parts.length + index];
        weight[knot] = (weights[i] - level[i]) / ZERO_STEP;
        load[knot] = weight[knot];
      }
    });
    const believed = fed?.(measured);
    joints.forEach(({ fedWeight }, i) => {
      if (fedWeight && believed) fedWeight[knot] = believed[i];
    });
  });
  return joints;
}
