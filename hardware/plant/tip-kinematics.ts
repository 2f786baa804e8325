// The pose that puts an arm's tip at a point, by Gauss-Newton steps within the joints' limits. It minimises
//
//   |p(q) − p*|²  +  TILT² · |R(q)·u × z|²  +  POSTURE² · |q − q₀|²
//
// where u is the direction in the hand that should point up, and q₀ a pose to stay like. The last two terms only settle
// what the first leaves open, so a point always gives the same pose, by whichever way the tip came.
import { cross, rotate } from '../../core/math/pose.ts';
import { conjugate, scaled3, vector3, type Vector3 } from '../../core/math/rotations.ts';
import { clamp, norm, subtract, type Vector } from '../../core/math/vectors.ts';
import { BoxQp } from '../../core/optim/box-qp.ts';
import { chainTo } from '../../core/robot/model/lookup.ts';
import type { Arm } from '../arms/arm.ts';

/** Metres per rad. */
const TILT = 0.02;
const POSTURE = 0.002;
/** Rad: the longest step, and the one that ends the search. */
const STEP = { longest: 0.3, least: 1e-6 };
const ITERATIONS = 60;
const UP: Vector3 = [0, 0, 1];

export function tipOf(arm: Arm, pose: Vector): Vector3 {
  return vector3(arm.posed(pose).position(arm.tip));
}

export class TipKinematics {
  private readonly problem: BoxQp;

  /** `indices` are the joints that may move. Without `up`, the hand may tilt as it likes. */
  constructor(
    private readonly arm: Arm,
    private readonly indices: readonly number[],
    private readonly posture: Vector,
    private readonly up?: Vector3,
  ) {
    this.problem = new BoxQp(indices.length);
  }

  /** It keeps the hand at the tilt that it has in that pose. */
  static keepingTilt(arm: Arm, indices: readonly number[], pose: Vector): TipKinematics {
    const { rotation } = arm.posed(pose).pose(arm.tip);
    return new TipKinematics(arm, indices, pose, rotate(conjugate(rotation), UP));
  }

  /** It points the hand down: the line from the last joint that moves the hand to the tip. */
  static pointingDown(arm: Arm, indices: readonly number[], posture: Vector): TipKinematics {
    const state = arm.posed(posture);
    const moved = chainTo(arm.robot, arm.tip).filter(({ joint }) =>
      indices.some((i) => arm.joints[i].name === joint.name),
    );
    const back = moved
      .map(({ name }) => vector3(state.position(name, arm.tip)))
      .findLast((way) => norm(way) > 0);
    return new TipKinematics(arm, indices, posture, back && scaled3(back, 1 / norm(back)));
  }

  /** The nearest that the tip can come to the point, searched from a pose. */
  solve(point: Vector3, from: Vector = this.posture): number[] {
    const pose = [...from];
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const steps = this.stepTowards(point, pose);
      this.indices.forEach((index, k) => (pose[index] += steps[k]));
      if (norm(steps) < STEP.least) break;
    }
    return pose;
  }

  private stepTowards(point: Vector3, pose: Vector): Float64Array {
    const { arm, indices, problem, posture, up } = this;
    const state = arm.posed(pose);
    const { position, rotation } = state.pose(arm.tip);
    const jacobian = state.jacobian('world', arm.tip);
    const rowOf = (row: number): Float64Array =>
      Float64Array.from(indices, (i) => jacobian[row * state.size + state.indexOf(arm.joints[i].name)]);
    problem.clear();
    subtract(position, point).forEach((miss, axis) => problem.addRow(rowOf(3 + axis), 0, miss, 1));
    if (up) {
      const upright = rotate(rotation, up);
      const turn = cross(upright, UP);
      // Beyond a right angle the cross product shrinks again, so it is stretched to the angle itself.
      const stretch = Math.atan2(norm(turn), upright[2]) / (norm(turn) || 1);
      for (const axis of [0, 1]) problem.addRow(rowOf(axis), 0, -stretch * turn[axis], TILT ** 2);
    }
    indices.forEach((index, k) => {
      const { low, high, scale } = arm.joints[index];
      const own = new Float64Array(indices.length).fill(1 / scale, k, k + 1);
      problem.addRow(own, 0, (pose[index] - posture[index]) / scale, POSTURE ** 2);
      problem.lower[k] = clamp(low - pose[index], -STEP.longest * scale, 0);
      problem.upper[k] = clamp(high - pose[index], 0, STEP.longest * scale);
    });
    problem.x.fill(0);
    problem.solve();
    return problem.x;
  }
}
