import type { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import type { WholeBodyOutcome } from '../../core/control/whole-body/control.ts';
import { badInput, DroplabError, failure, problemOf, STOPPED, type Problem } from '../../core/errors.ts';
import { clamp, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { holdsWithoutHost } from '../arms/config.ts';
import type { CalibrationMemory, MotorBus, Reading } from '../buses/motor-bus.ts';
import type { LedgerStore } from '../buses/register-ledger.ts';
import { ControlLoop, type Sample } from './control-loop.ts';
import { measureLink, type LinkSpeed } from './link-speed.ts';
import { along, commanded, settled, settling, timed, type Motion } from './motions.ts';
import type { Verdict } from './motor-watch.ts';
import { findPath } from './paths.ts';
import {
  requireAnswering,
  requireCalibrated,
  requireChecked,
  requireDriven,
  requireFit,
  requireStoredCalibration,
} from './preflight.ts';
import { notConfirmed, numbersError } from './refusals.ts';
import { jointStatuses, type ArmState, type ArmStatus } from './status.ts';

/** Shares of the speed limits. */
const PACE = { travel: 0.8, jog: 0.4 };
/** Rad from where the torque came on, while the twin is not known to follow. */
const UNCHECKED_REACH = 0.25;
/** Seconds. No velocity command outlives this. */
const LONGEST_COMMAND = 2;

export interface Observer {
  onSample?: (sample: Sample) => void;
  /** A stop, a fault or a release: whatever was being done with the arm is over. */
  onInterruption?: (problem: Problem) => void;
}

/** Stands between every command and the bus. Motion needs `confirm`, anew after each stop or fault. */
export class Supervisor {
  private readonly loop: ControlLoop;
  private readonly observers = new Set<Observer>();
  private problem: Problem | undefined;
  private isConfirmed = false;
  private isConnected = true;
  /** Whether this process may have written settings that it has not put back. */
  private isPrepared = false;
  /** Counts interruptions, so that work which has waited can tell that it is no longer wanted. */
  private epoch = 0;
  private enabledAt: Vector = [];
  private cooling: Promise<unknown> | undefined;

  private constructor(
    arm: Arm,
    private readonly bus: MotorBus,
    private readonly speed: LinkSpeed,
    private readonly store: LedgerStore,
  ) {
    this.loop = new ControlLoop(arm, bus, speed);
  }

  /** Begins to read the motors. It writes nothing. */
  static async start(arm: Arm, bus: MotorBus, store: LedgerStore): Promise<Supervisor> {
    const supervisor = new Supervisor(arm, bus, await measureLink(bus, arm.config.bus.rate, arm.name), store);
    await supervisor.loop.refresh();
    supervisor.loop.start((sample, problem) => supervisor.review(sample, problem));
    return supervisor;
  }

  get arm(): Arm {
    return this.loop.watch.arm;
  }

  get rate(): number {
    return this.speed.rate;
  }

  /** At the motors' shafts, as last read. */
  get readings(): (Reading | undefined)[] {
    return this.loop.watch.readings;
  }

  get lostReplies(): readonly number[] {
    return this.bus.lost;
  }

  get state(): ArmState {
    if (!this.isConnected) return 'disconnected';
    if (this.loop.isMoving) return 'moving';
    if (this.problem) return 'fault';
    return this.readings.some((reading) => reading?.enabled) ? 'holding' : 'released';
  }

  get mayMove(): boolean {
    return this.isConfirmed || this.loop.isMoving;
  }

  /** Whether the arm would fall if this program ended now. */
  get needsHost(): boolean {
    const { watch, governor } = this.loop;
    const isHeld = watch.readings.some((reading, i) => reading?.enabled && !watch.isStale(i));
    return this.isConnected && governor !== undefined && isHeld && !holdsWithoutHost(this.arm.config);
  }

  status(): ArmStatus {
    const { watch, governor, clock } = this.loop;
    const { warning, refusal, roundTrip } = this.speed;
    return {
      name: this.arm.name,
      state: this.state,
      confirmed: this.isConfirmed,
      problem: this.problem ?? null,
      warnings: [
        ...this.arm.warnings,
        ...[warning, refusal, this.store.warning].flatMap((each) => each ?? []),
        ...watch.warnings(),
        ...(governor?.intrusion === undefined ? [] : [this.measuredProblem(governor.intrusion)]),
      ],
      joints: jointStatuses(watch, this.bus, governor, this.isConnected),
      timing: { ...clock.timing, roundTrip },
    };
  }

  observe(observer: Observer): () => void {
    this.observers.add(observer);
    return () => void this.observers.delete(observer);
  }

  /** The user's word that the arm may move. It turns the torque on, where the arm is. */
  async confirm(): Promise<void> {
    const { epoch, loop, bus } = this;
    await loop.alone(async () => {
      this.requireConnected();
      if (!loop.governor || this.problem) {
        requireDriven(this.arm);
        requireCalibrated(this.arm);
        if (this.speed.refusal) throw new DroplabError(this.speed.refusal);
        if (loop.governor) requireAnswering(loop.watch);
        await requireStoredCalibration(this.arm, bus);
        this.isPrepared = true;
        await bus.prepare();
        await loop.refresh();
        this.enabledAt = requireFit(loop.watch);
        this.requireEpoch(epoch);
        await loop.engage(this.enabledAt).catch((error: unknown) => {
          this.fail({ problem: problemOf(error), response: 'hold' });
          throw error;
        });
        this.problem = undefined;
      }
      this.requireEpoch(epoch);
    });
    if (this.isConfirmed) return;
    // An arm that was stopped finishes braking. One that may be left to itself at once first takes up its weight.
    const waits = loop.governor?.isHalted === true || holdsWithoutHost(this.arm.config);
    if (waits && loop.governor?.isSettled === false) await loop.run(settling());
    this.requireEpoch(epoch);
    loop.governor?.resume();
    this.isConfirmed = true;
  }

  /** Moves the joints at these velocities, as far as the limits allow, and brakes unless told more in time. */
  drive(velocities: Vector, seconds: number): void {
    this.requireNumbers(velocities, [seconds]);
    this.requireMotion(true);
    void this.loop.run(timed([...velocities], Math.min(seconds, LONGEST_COMMAND))).catch(() => undefined);
  }

  /** Goes to a pose by a path that is checked along its whole length. */
  async moveTo(pose: Vector): Promise<void> {
    this.requireNumbers(pose);
    this.requireMotion(true);
    await this.travel((goal) =>
      this.arm.joints.map(({ isKnown, low, high }, i) =>
        isKnown && pose[i] !== goal[i] ? clamp(pose[i], low, high) : goal[i],
      ),
    );
  }

  /** The same by joint name. Joints that are not named go to zero, but a gripper stays as it is. */
  async goTo(pose: Readonly<Record<string, number>>): Promise<void> {
    this.requireNumbers(undefined, Object.values(pose));
    this.requireMotion(true);
    await this.travel((goal) => this.arm.poseOf(pose, goal));
  }

  /** Goes to the rest pose, from which a release drops the arm least, and holds there. */
  park(): Promise<void> {
    return this.goTo(this.arm.config.rest);
  }

  goHome(): Promise<void> {
    return this.goTo(this.arm.config.home);
  }

  /** Carries out a whole-body command. It fails if a guard stands in its way. */
  async follow(command: WholeBodyCommand): Promise<WholeBodyOutcome> {
    const control = this.arm.controlFor(command, this.requireMotion(true));
    await this.perform(settled(commanded(this.arm.joints, control)));
    return control.outcome;
  }

  /** Carries out any motion, as far as the limits allow. */
  async perform(motion: Motion): Promise<void> {
    this.requireMotion(true);
    await this.loop.run(motion);
  }

  /** Moves one joint slowly by that much, or as far as its limits allow. Returns how far its goal went. */
  async jog(name: string, by: number): Promise<number> {
    const { joints, config } = this.arm;
    const i = this.arm.indexOf(name);
    this.requireNumbers(undefined, [by]);
    const goal = this.requireMotion(false);
    const { isKnown, low, high, scale } = joints[i];
    if (!isKnown) throw badInput(name, 'is not calibrated', 'Calibrate the arm first.');
    const reach = config.checked ? Infinity : UNCHECKED_REACH * scale;
    const least = Math.min(goal[i], Math.max(low, this.enabledAt[i] - reach));
    const most = Math.max(goal[i], Math.min(high, this.enabledAt[i] + reach));
    const target = clamp(goal[i] + by, least, most);
    await this.loop.run(settled(along(joints, [goal.with(i, target)], PACE.jog)));
    return target - goal[i];
  }

  /** Stop: the arm stays where it is, with its torque on, and may not move until it is confirmed again. */
  hold(reason: Problem = STOPPED): void {
    this.interrupt(reason);
  }

  /** Holds, but lets an arm that is parking because of heat get there first. */
  async finish(): Promise<void> {
    await this.cooling;
    this.hold();
  }

  /** Turns the torque off, and puts the motors' settings back. The arm falls unless it is supported or parked. */
  async release(): Promise<void> {
    this.hold();
    await this.loop.alone(async () => {
      this.requireConnected();
      // First, so that no goal follows a release that only some motors took.
      this.loop.governor = undefined;
      await this.bus.disable().catch(async (error: unknown) => {
        // One motor that does not answer must not leave the others capped.
        await this.bus.restore().catch(() => undefined);
        throw error;
      });
      await this.bus.restore();
      this.isPrepared = false;
      await this.loop.refresh();
      this.problem = undefined;
    });
  }

  /** Throws unless the servos hold the calibration that the arm's file has. */
  verifyCalibration(arm = this.arm): Promise<void> {
    return this.loop.alone(() => requireStoredCalibration(arm, this.bus));
  }

  /** Resolves once the work that has the bus to itself, such as a confirmation, is over. */
  whenBusIsFree(): Promise<void> {
    return this.loop.alone(() => Promise.resolve());
  }

  /** Throws if the arm's set-up is not complete. */
  requireReady(): void {
    requireDriven(this.arm);
    requireCalibrated(this.arm);
    requireChecked(this.arm);
  }

  /** Lends the registers that calibration writes, if the motors have any. The arm must be released. */
  withCalibration<Result>(work: (memory: CalibrationMemory | undefined) => Promise<Result>): Promise<Result> {
    return this.loop.alone(async () => {
      if (this.state !== 'released')
        throw failure(this.arm.name, 'is not released', 'Support the arm and release it first.');
      const result = await work(this.bus.calibration);
      // A process that was killed may have left its caps and its watchdog.
      await this.bus.restore();
      await this.loop.refresh();
      return result;
    });
  }

  /** Takes a new calibration or direction for the same motors, which stay where they are. */
  redefine(arm: Arm): void {
    const carried = (pose: Vector): number[] =>
      pose.map((position, i) => arm.joints[i].fromMotor(this.arm.joints[i].toMotor(position)));
    this.enabledAt = carried(this.enabledAt);
    this.loop.halt(STOPPED);
    this.loop.redefine(arm, this.loop.governor && carried(this.loop.governor.command), !this.isConfirmed);
  }

  /** Holds, and stops talking to the motors. `lost` is why, if the link has gone. */
  async stop(lost?: Problem): Promise<void> {
    if (!this.isConnected) return;
    this.isConnected = false;
    this.problem = lost;
    this.hold(lost);
    // The commands that are left in the motors must be those of an arm that has finished braking.
    if (!lost && this.loop.governor?.isSettled === false)
      await this.loop.run(settling()).catch(() => undefined);
    await this.loop.end();
    if (lost || !this.isPrepared) return;
    await this.loop
      .alone(async () => {
        await this.loop.refresh();
        // An arm that is limp, as after a refused confirmation, has no more use for its caps.
        if (!this.readings.some((reading) => reading?.enabled)) await this.bus.restore();
        else if (holdsWithoutHost(this.arm.config)) await this.bus.leave?.();
      })
      .catch(() => undefined);
  }

  private async travel(destination: (goal: Vector) => Vector): Promise<void> {
    const { epoch, loop, arm } = this;
    await loop.run({
      mustArrive: false,
      next: ({ isStill, goal }) => (isStill ? undefined : goal.map(() => 0)),
    });
    const goal = loop.governor?.goal ?? [];
    const path = await findPath(arm, goal, destination(goal));
    this.requireEpoch(epoch);
    await loop.run(settled(along(arm.joints, path, PACE.travel)));
  }

  private review(sample: Sample | undefined, linkProblem: Problem | undefined): void {
    const { watch, governor } = this.loop;
    if (this.isConnected && (!this.problem || this.cooling)) {
      const verdict = linkProblem
        ? ({ problem: linkProblem, response: 'hold' } as const)
        : (watch.silence() ??
          (governor && (watch.verdict(governor.expected) ?? this.trespass(governor.breach))));
      if (verdict && !(verdict.response === 'park' && this.cooling)) this.fail(verdict);
    }
    if (sample) for (const { onSample } of this.observers) onSample?.(sample);
  }

  private trespass(breach: string | undefined): Verdict | undefined {
    return breach === undefined ? undefined : { problem: this.measuredProblem(breach), response: 'hold' };
  }

  private measuredProblem(breach: string): Problem {
    return failure(
      this.arm.name,
      `is measured with ${breach}`,
      'Confirm, and move it clear. If nothing pushed it there, lighten its load or identify its servos.',
    ).problem;
  }

  private fail({ problem, response, yielding }: Verdict): void {
    // An arm that was stopped does not move by itself, even to cool: a hand may be in it.
    const parks = response === 'park' && this.isConfirmed && this.arm.config.checked;
    this.problem = parks ? { ...problem, cause: `${problem.cause}, so the arm parks` } : problem;
    this.interrupt(this.problem, yielding);
    if (!parks) return;
    this.cooling = this.travel((goal) => this.arm.poseOf(this.arm.config.rest, goal))
      .catch(() => undefined)
      .finally(() => (this.cooling = undefined));
  }

  private interrupt(problem: Problem, yielding?: number): void {
    this.epoch++;
    this.isConfirmed = false;
    this.loop.halt(problem, yielding);
    for (const { onInterruption } of this.observers) onInterruption?.(problem);
  }

  private requireConnected(): void {
    if (!this.isConnected)
      throw new DroplabError(
        this.problem ?? failure(this.arm.name, 'is disconnected', 'Connect it again.').problem,
      );
  }

  private requireEpoch(epoch: number): void {
    if (epoch !== this.epoch) throw new DroplabError(this.problem ?? STOPPED);
  }

  /** Returns the present goal. */
  private requireMotion(needsGuards: boolean): Vector {
    const goal = this.isConfirmed ? this.loop.governor?.goal : undefined;
    if (!goal) throw notConfirmed(this.arm, this.problem);
    if (needsGuards) requireChecked(this.arm);
    return goal;
  }

  private requireNumbers(perJoint: Vector | undefined, others: Vector = []): void {
    const error = numbersError(this.arm, perJoint, others);
    if (!error) return;
    this.hold(error.problem);
    throw error;
  }
}
