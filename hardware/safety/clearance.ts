import { addScaled, clamp, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { GUARDS, isClear, mayFollow, type Breach, type Intrusions } from '../arms/guards.ts';

// A real arm is not at its goal: it trails it, and its joints by different amounts. So the guards are also applied to
// the measured pose, and to the pose that is expected from it a moment later.

/** Seconds that the expected pose lies ahead: a soft servo's lag, and the time to brake. */
const HORIZON = 0.3;
/** The shares of the speed limits that are tried. The last is slow enough for the joints to keep up with their goals. */
const PACES = [1, 1 / 2, 1 / 4, 1 / 8];
const CREEP = 1 / 16;
/** Seconds that are looked ahead at that pace. */
const CREEP_HORIZON = 0.1;
/** Metres. An encoder's tick and a joint's tolerance come to this much at the tip. */
const RESOLUTION = 0.001;
/** Metres above the floor at which a velocity command ends, so that a joint's last overshoot stays above it too. */
const FLOOR_MARGIN = 0.003;
/** Metres by which a measured pose may be further into a guard than it has been, before that is a breach. */
const BREACH = 0.003;
/** Metres. A depth that changes by less has not changed: the arm moves along the guard. */
const ROUNDING = 1e-6;

export interface Situation {
  goal: Vector;
  measured: Vector;
  /** The sign of each joint's motion that raises the tip. */
  ups: Vector;
  /** Whether it goes to a given place, which may lie right on a guard. */
  mustArrive: boolean;
}

export class Clearance {
  /** What the measured pose breaks now, in words. */
  intrusion: string | undefined;
  /** The same, if it has gone further in during this motion. */
  breach: string | undefined;
  /** The least depth in each guard since the arm last stood still. */
  private readonly least = { floor: Infinity, box: Infinity, self: Infinity };

  constructor(private readonly arm: Arm) {}

  /** An arm that starts within a guard, as one that lies on the table does, may move as long as it goes no further in. */
  measure(pose: Vector, isMoving: boolean): void {
    const found = this.arm.guards.intrusionsAt(pose);
    this.intrusion = undefined;
    this.breach = undefined;
    for (const guard of GUARDS) {
      const { depth, what } = found[guard];
      this.least[guard] = isMoving ? Math.min(this.least[guard], depth) : depth;
      if (depth > BREACH) this.intrusion ??= what;
      if (depth > this.least[guard] + BREACH) this.breach ??= what;
    }
  }

  /**
   * The wanted velocities, slowed so that the expected pose keeps to the guards. If the arm may not go on, at least until
   * its joints have caught up, they are zero and `barred` is the pose ahead.
   */
  restrain(
    wanted: Vector,
    { goal, measured, ups, mustArrive }: Situation,
  ): { speeds: Vector; barred?: Vector } {
    const { joints, guards } = this.arm;
    const speeds = wanted.map((speed, i) => clamp(speed, -joints[i].speed, joints[i].speed));
    const asked = Math.max(...speeds.map((speed, i) => Math.abs(speed) / joints[i].speed));
    if (asked === 0) return { speeds };
    const at = (pace: number): number[] => speeds.map((speed) => speed * Math.min(1, pace / asked));
    // A joint that sinks may reach its goal before one that rises has moved.
    const lowest = measured.map((position, i) => (ups[i] * (goal[i] - position) < 0 ? goal[i] : position));
    const ahead = (pace: number, seconds: number): number[] => addScaled(lowest, seconds, at(pace));

    let now: Intrusions | undefined;
    for (const pace of PACES.filter((each) => each < 2 * asked)) {
      const expected = guards.intrusionsAt(ahead(pace, HORIZON), FLOOR_MARGIN);
      if (GUARDS.every((guard) => expected[guard].depth === 0)) return { speeds: at(pace) };
      now ??= guards.intrusionsAt(lowest, FLOOR_MARGIN);
      if (isNoDeeper(expected, now, ROUNDING)) return { speeds: at(pace) };
    }
    now ??= guards.intrusionsAt(lowest, FLOOR_MARGIN);
    const next = ahead(CREEP, CREEP_HORIZON);
    const isAsGoal = mustArrive && isNoDeeper(now, guards.intrusionsAt(goal, FLOOR_MARGIN), RESOLUTION);
    const isSafe =
      isAsGoal ||
      isNoDeeper(guards.intrusionsAt(next, FLOOR_MARGIN), now, ROUNDING) ||
      isEscape(guards.breachAt(lowest), guards.breachAt(next));
    return isSafe ? { speeds: at(CREEP) } : { speeds: at(0), barred: next };
  }
}

function isEscape(from: Breach, to: Breach): boolean {
  return !isClear(from) && mayFollow(from, to);
}

function isNoDeeper(these: Intrusions, those: Intrusions, tolerance: number): boolean {
  return GUARDS.every((guard) => these[guard].depth <= those[guard].depth + tolerance);
}
