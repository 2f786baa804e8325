import { Random } from '../../core/math/random.ts';
import { mean } from '../../core/math/statistics.ts';
import { clamp, range } from '../../core/math/vectors.ts';
import { BoxQp } from '../../core/optim/box-qp.ts';
import { withScaledMasses } from '../../core/robot/model/edit.ts';
import type { Arm } from '../arms/arm.ts';
import { ArmDynamics } from './dynamics.ts';
import { movingBodies } from './loads.ts';

// The model of servos/parameters.ts in MuJoCo's terms, which lack three of its parts.
//
// A delay T becomes the actuator's kv = kp · T, since kp · (u(t − T) − q) ≈ kp · (u − q) − kp · T · q̇. Unlike a filter
// or a buffer of commands, that has no state which a user must set along with qpos.
//
// Load friction μ: a joint that bears a weight g needs a drive of (g + r) / (1 − μ) to lift it, and (g − r) / (1 + μ)
// to lower it, where r is its other friction. That is a servo with 1 − μ² of the stiffness, and μ · g more friction.
// Without a weight, it is one with 1 − μ of the stiffness. The weight is taken as its mean around the home pose.
//
// MuJoCo compensates gravity by body and not by joint, so the bodies' shares are fitted to the joints' by least squares.

/** The poses over which weights are averaged: how many, and how far from home in rad. */
const POSES = { count: 200, reach: 0.6 };
/** Rad² per pose. It keeps a body whose weight hardly matters at the joints' mean share. */
const RIDGE = 1e-10;

export interface MujocoServo {
  kp: number;
  kv: number;
  maxForce: number;
  damping: number;
  frictionLoss: number;
}

function posesNearHome(arm: Arm): number[][] {
  const random = new Random(1);
  const home = arm.poseOf(arm.config.home);
  return range(POSES.count).map(() =>
    arm.joints.map(({ low, high, scale }, i) =>
      clamp(home[i] + scale * random.uniform(-POSES.reach, POSES.reach), low, high),
    ),
  );
}

export function mujocoServos(arm: Arm): MujocoServo[] {
  const weights = posesNearHome(arm).map((pose) => arm.gravityTorques(pose));
  return arm.servos.map(
    ({ stiffness, delay, damping, velocityFeed, friction, loadFriction, maxTorque }, i) => {
      const weight = mean(weights.map((torques) => Math.abs(torques[i])));
      const resistance = friction + (damping * arm.joints[i].speed) / 2;
      const loaded = weight < resistance ? weight / resistance : 1;
      const efficiency = (1 - loadFriction) * (1 + loaded * loadFriction);
      return {
        kp: efficiency * stiffness,
        kv: efficiency * stiffness * delay,
        maxForce: efficiency * maxTorque,
        damping: Math.max(0, damping - velocityFeed),
        frictionLoss: friction + loaded * loadFriction * weight,
      };
    },
  );
}

/** By link: the share of its weight that the motors bear by feed-forward. */
export function gravityCompensation(arm: Arm): Map<string, number> {
  const feeds = arm.servos.map(({ gravityFeed }) => gravityFeed);
  if (feeds.every((feed) => feed === 0)) return new Map();
  const bodies = movingBodies(arm.loadedRobot);
  const parts = bodies.map(
    ({ links }) =>
      new ArmDynamics(
        arm,
        withScaledMasses(arm.loadedRobot, ({ name }) => Number(links.includes(name))),
      ),
  );
  const problem = new BoxQp(bodies.length);
  for (const pose of posesNearHome(arm)) {
    const shares = parts.map((part) => part.set(pose).gravity());
    const whole = arm.gravityTorques(pose);
    arm.servos.forEach(({ stiffness }, i) => {
      const row = Float64Array.from(shares, (share) => share[i]);
      problem.addRow(row, 0, -feeds[i] * whole[i], 1 / (stiffness * arm.joints[i].scale) ** 2);
    });
  }
  for (const body of range(bodies.length))
    problem.addRow(
      Float64Array.from(bodies, (_, each) => Number(each === body)),
      0,
      -mean(feeds),
      RIDGE * POSES.count,
    );
  problem.upper.fill(Infinity);
  problem.solve();
  return new Map(bodies.flatMap(({ links }, body) => links.map((link) => [link, problem.x[body]] as const)));
}
