import type { WholeBodyControl } from '../../core/control/whole-body/control.ts';
import { stoppingSpeed } from '../../core/math/braking.ts';
import { subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import type { ArmJoint } from '../arms/joint.ts';
import type { CompensatedGovernor } from './compensated-governor.ts';

/** What is being done with the arm. It only asks: the governor decides. */
export interface Motion {
  /** The velocities wanted for the next h seconds; undefined once it is over. `gripping` has the way in which each blocked gripper presses, and otherwise 0. */
  next(governor: CompensatedGovernor, h: number, gripping: Vector): Vector | undefined;
  /** Whether it has failed if a guard stands in its way. */
  readonly mustArrive: boolean;
}

/** A velocity command that lapses by itself. */
export function timed(velocities: Vector, seconds: number): Motion {
  const end = performance.now() + 1000 * seconds;
  return { mustArrive: false, next: () => (performance.now() < end ? velocities : undefined) };
}

/** Seconds. A joint that has not come to rest by then is not waited for. */
const LONGEST_SETTLING = 2;

/** Waits for the joints to reach their goals. */
export function settling(): Motion {
  let waited = 0;
  return {
    mustArrive: false,
    next({ goal, isSettled }, h) {
      waited += h;
      return isSettled || waited > LONGEST_SETTLING ? undefined : zeros(goal.length);
    },
  };
}

/** One motion and then the wait for the joints to arrive. */
export function settled(motion: Motion): Motion {
  let rest: Motion | undefined;
  return {
    mustArrive: motion.mustArrive,
    next: (...cycle) => (rest ? undefined : motion.next(...cycle)) ?? (rest ??= settling()).next(...cycle),
  };
}

const ARRIVED = 1e-6;

/** Straight lines through some poses, with a stop at each, at a share of the speed limits. */
export function along(joints: readonly ArmJoint[], poses: readonly Vector[], pace: number): Motion {
  const left = [...poses];
  return {
    mustArrive: true,
    next({ goal, velocity, isStill }, h, gripping) {
      if (left.length === 0) return undefined;
      // A gripper that has closed on something has gone as far as it will, and must not hold up the others.
      left[0] = left[0].map((target, i) => ((target - goal[i]) * gripping[i] > 0 ? goal[i] : target));
      const way = subtract(left[0], goal);
      // A way is measured in the seconds that it takes at full speed, so one rate serves all joints.
      const seconds = (values: Vector): number =>
        Math.max(...values.map((value, i) => Math.abs(value) / joints[i].speed));
      const length = seconds(way);
      if (length < ARRIVED) {
        if (isStill) left.shift();
        return zeros(joints.length);
      }
      // Half of the acceleration limit, which leaves the governor nothing to correct.
      const gain = Math.min(...joints.map(({ acceleration, speed }) => acceleration / speed)) / 2;
      const rate = Math.min(pace, seconds(velocity) + gain * h, stoppingSpeed(length, gain, h));
      return way.map((distance) => (distance * rate) / length);
    },
  };
}

/** A whole-body command. Each tick starts from what the governor really allowed in the last. */
export function commanded(joints: readonly ArmJoint[], control: WholeBodyControl): Motion {
  const { state } = control;
  const slots = joints.map(({ name }) => state.indexOf(name));
  return {
    mustArrive: true,
    next({ goal, velocity }, h) {
      slots.forEach((slot, i) => ([state.q[slot], state.qd[slot]] = [goal[i], velocity[i]]));
      state.applyMimics();
      return control.tick(h) ? slots.map((slot) => state.qd[slot]) : undefined;
    },
  };
}
