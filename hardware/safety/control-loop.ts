import { DroplabError, failure, problemOf, type Problem } from '../../core/errors.ts';
import { clamp, zeros, type Vector } from '../../core/math/vectors.ts';
import { Queue } from '../../core/queue.ts';
import type { Arm } from '../arms/arm.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import { UNHURRIED, type MotorBus } from '../buses/motor-bus.ts';
import { Commander } from './commands.ts';
import { CompensatedGovernor } from './compensated-governor.ts';
import { ControlClock } from './control-clock.ts';
import type { LinkSpeed } from './link-speed.ts';
import type { Motion } from './motions.ts';
import { MotorWatch } from './motor-watch.ts';

/** A cycle in which every motor answered. */
export interface Sample {
  /** `performance.now()` when the answers came. */
  time: number;
  pose: Vector;
  /** Undefined while the arm is not being held. */
  goal: Vector | undefined;
  /** The positions that the motors were sent for that goal. */
  command: Vector | undefined;
}

/** After a stall, the goals advance by no more than this many periods. */
const LONGEST_STEP = 2;

/** The one writer of goals. Each cycle advances the governor, sends its goals, and reads the motors. */
export class ControlLoop {
  readonly watch: MotorWatch;
  readonly clock: ControlClock;
  /** Set while goals are being sent. */
  governor: CompensatedGovernor | undefined;
  private readonly commander: Commander;
  private readonly queue = new Queue();
  private task: { motion: Motion; end(problem?: Problem): void } | undefined;
  private advancedAt = 0;
  private running: Promise<void> | undefined;
  private isEnded = false;

  constructor(
    arm: Arm,
    private readonly bus: MotorBus,
    private readonly speed: LinkSpeed,
  ) {
    this.watch = new MotorWatch(arm, bus.ratings);
    this.clock = new ControlClock(speed.rate);
    this.commander = new Commander(this.watch, bus.ratings);
  }

  get isMoving(): boolean {
    return this.task !== undefined || this.governor?.isStill === false;
  }

  /** `onCycle` is told how each went: a sample if all answered, and the problem if the link failed. */
  start(onCycle: (sample: Sample | undefined, problem?: Problem) => void): void {
    const turn = async (time: number): Promise<void> => {
      const problem = await this.cycle(time).then(() => undefined, problemOf);
      if (problem) this.watch.record([], undefined);
      onCycle(this.sample(), problem);
    };
    this.running = (async () => {
      for (;;) {
        const time = await this.clock.approach();
        if (this.isEnded) return;
        await this.queue.run(() => turn(time));
      }
    })();
  }

  async end(): Promise<void> {
    this.isEnded = true;
    this.clock.rush();
    await this.running;
  }

  /** Has the bus to itself, between two cycles. */
  alone<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.queue.run(() => work().finally(() => this.clock.excuse()));
  }

  /** One patient exchange, for work that is `alone`. */
  async refresh(): Promise<void> {
    const { governor } = this;
    this.watch.record(
      await this.bus.exchange(governor ? this.commander.next(governor) : [], UNHURRIED),
      governor?.expected,
    );
  }

  /** Turns the torque on at the measured pose. A joint that is being held keeps its command, or it would dip. */
  async engage(measured: Vector): Promise<void> {
    const { readings, arm } = this.watch;
    const isHeld = readings.map((reading) => reading?.enabled === true);
    const found = this.governor?.command ?? (isHeld.includes(true) ? await this.goalsInMotors() : undefined);
    const held = isHeld.map((isOn, i) => (isOn ? found?.[i] : undefined));
    if (this.governor) this.governor.takeUp(measured, held);
    else this.governor = new CompensatedGovernor(arm, measured, { held, servos: this.watch.servos });
    await this.bus.enable(this.commander.first(this.governor, isHeld));
    await this.refresh();
  }

  /** The goals that an earlier program has left, if the motors keep and tell them. */
  private async goalsInMotors(): Promise<Vector | undefined> {
    const { config, joints } = this.watch.arm;
    const angles = holdsWithoutHost(config) ? await this.bus.readGoals?.() : undefined;
    return angles?.map((angle, i) => joints[i].fromMotor(angle));
  }

  /** `held` is the present command, in the new arm's terms. Gravity is ramped in anew if it was not fed forward before. */
  redefine(arm: Arm, held: Vector | undefined, isStopped: boolean): void {
    const wasChecked = this.watch.arm.config.checked;
    this.watch.arm = arm;
    if (!held) return;
    this.governor = new CompensatedGovernor(arm, this.watch.pose ?? held, {
      held,
      servos: this.watch.servos,
    });
    if (isStopped) this.governor.halt(this.watch.pose ?? held);
    this.commander.first(
      this.governor,
      held.map(() => wasChecked),
    );
  }

  /** Replaces the motion under way. Resolves when it is over or replaced, and rejects if it is halted or barred. */
  run(motion: Motion): Promise<void> {
    this.task?.end();
    return new Promise((resolve, reject) => {
      this.task = {
        motion,
        end: (problem) => {
          this.task = undefined;
          if (problem) reject(new DroplabError(problem));
          else resolve();
        },
      };
    });
  }

  /** Ends all motion at once, and sends that now. A `yielding` joint also stops pressing. */
  halt(problem: Problem, yielding?: number): void {
    this.task?.end(problem);
    const { pose } = this.watch;
    if (!this.governor || !pose) return;
    this.governor.halt(pose, yielding);
    this.clock.rush();
  }

  /** The goals are worked out before the tick, so that they leave on it. */
  private async cycle(time: number): Promise<void> {
    const { governor, watch } = this;
    if (governor) this.advance(governor, time);
    const commands = governor ? this.commander.next(governor) : [];
    this.clock.tick();
    const readings = await this.bus.exchange(commands, this.speed.patience);
    watch.record(readings, this.governor?.expected);
  }

  private advance(governor: CompensatedGovernor, now: number): void {
    const { watch, task } = this;
    const { arm, pose = governor.goal } = watch;
    const h = clamp(now - this.advancedAt, 1, LONGEST_STEP * this.clock.period) / 1000;
    this.advancedAt = now;

    const gripping = arm.joints.map(({ config }, i) =>
      config.grips && watch.isBlocked(i) ? Math.sign(governor.goal[i] - pose[i]) : 0,
    );
    const wanted = task?.motion.next(governor, h, gripping);
    watch.wanted = wanted;
    const isBlind = arm.joints.some((_, i) => watch.isStale(i));
    const barred = governor.advance(wanted && !isBlind ? wanted : zeros(pose.length), pose, h, {
      saturated: watch.saturated,
      mustArrive: task?.motion.mustArrive,
    });
    // A gripper that has closed on something has gone as far as it will.
    const hasGripped = gripping.some((way, i) => way * (wanted?.[i] ?? 0) > 0) && governor.isStill;
    if (!wanted || (hasGripped && task?.motion.mustArrive)) task?.end();
    else if (barred && task?.motion.mustArrive)
      task.end(
        failure(
          arm.name,
          `was stopped short: it would have had ${arm.guards.describe(barred) ?? 'a breach'}`,
          'Move it another way.',
        ).problem,
      );
  }

  private sample(): Sample | undefined {
    const { pose } = this.watch;
    if (!pose || !pose.every((_, i) => this.watch.isFresh(i))) return undefined;
    return { time: performance.now(), pose, goal: this.governor?.goal, command: this.governor?.command };
  }
}
