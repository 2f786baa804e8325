import { failure } from '../../core/errors.ts';
import { subtract, type Vector } from '../../core/math/vectors.ts';
import { settled } from '../safety/motions.ts';
import type { Supervisor } from '../safety/supervisor.ts';
import { nearestAllowed, tracking, type Reference } from '../safety/tracking.ts';

/** Milliseconds. The leader's velocity is taken over the first, and is no longer trusted after the second. */
const WINDOW = 30;
const OUTDATED = 40;
/** Milliseconds without a pose, after which the leader is lost. */
const SILENCE = 400;
/** Rad. Within this the follower has caught up with its leader. */
const CAUGHT_UP = 0.05;

/** Follows a leader arm. It runs beside the follower's supervisor, so a stalled owner is a lost leader too. */
export class Following {
  private recent: { time: number; pose: Vector }[] = [];
  private heardAt = performance.now();
  private isOver = false;

  constructor(
    private readonly supervisor: Supervisor,
    private readonly leader: string,
  ) {}

  /** Where the leader was at a time of its own clock, in milliseconds. Null is a joint that it does not have. */
  lead(positions: readonly (number | null)[], time: number): void {
    const { supervisor } = this;
    const now = supervisor.status().joints.map(({ goal }) => goal ?? 0);
    const last = this.recent.at(-1)?.pose ?? now;
    const pose = nearestAllowed(
      supervisor.arm,
      last.map((kept, i) => positions[i] ?? kept),
      now,
    );
    const first = this.recent.findLastIndex((earlier) => earlier.time <= time - WINDOW);
    this.recent = [...this.recent.slice(Math.max(0, first)), { time, pose }];
    this.heardAt = performance.now();
  }

  end(): void {
    this.isOver = true;
  }

  /** It needs a first pose. Resolves after `end`, and rejects if the arm is stopped or its leader is lost. */
  async run(onCaughtUp: () => void): Promise<void> {
    const { supervisor } = this;
    const { joints } = supervisor.arm;
    let hasCaughtUp = false;
    const lost = failure(
      this.leader,
      `has not been heard for ${SILENCE / 1000} s, so ${supervisor.arm.name} holds`,
      "Check the leader's cable and its power, and start again.",
    );
    const motion = tracking(supervisor.arm, (goal) => {
      if (this.isOver) return undefined;
      const wanted = this.reference();
      const isNear = (position: number, i: number): boolean =>
        joints[i].config.grips || Math.abs(position - goal[i]) < CAUGHT_UP * joints[i].scale;
      if (!hasCaughtUp && wanted.pose.every(isNear)) {
        hasCaughtUp = true;
        onCaughtUp();
      }
      return wanted;
    });
    const watching = setInterval(() => {
      if (!this.isOver && performance.now() - this.heardAt > SILENCE) supervisor.hold(lost.problem);
    }, 20);
    await supervisor.perform(settled(motion)).finally(() => clearInterval(watching));
  }

  private reference(): Reference {
    const [first, last] = [this.recent[0], this.recent[this.recent.length - 1]];
    const isMoving = last.time > first.time && performance.now() - this.heardAt < OUTDATED;
    const velocity = subtract(last.pose, first.pose).map((way) =>
      isMoving ? (1000 * way) / (last.time - first.time) : 0,
    );
    return { pose: last.pose, velocity };
  }
}
