import type { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import type { WholeBodyOutcome } from '../../core/control/whole-body/control.ts';
import { STOPPED, type Problem } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { requireCalibrated, requireChecked, requireDriven } from '../safety/preflight.ts';
import { notConfirmed, numbersError } from '../safety/refusals.ts';
import type { ArmState, ArmStatus } from '../safety/status.ts';
import type { Observer, Supervisor } from '../safety/supervisor.ts';
import type { ArmClient } from './arm-client.ts';
import type { ArmService } from './arm-service.ts';
import { unawaited, type Remote } from './channel.ts';
import { whenHeld, whenMoving } from './snapshot.ts';

/**
 * Stands in for the supervisor of an arm's process, whose methods these are. What that one tells or refuses without
 * waiting, this one does too, from the latest snapshot. The real one still checks every command.
 */
export class RemoteSupervisor {
  private readonly real: Remote<Supervisor>;
  private readonly service: Remote<ArmService>;

  constructor(
    private readonly client: ArmClient,
    public arm: Arm,
    readonly rate: number,
  ) {
    this.real = client.channel.remote('supervisor');
    this.service = client.channel.remote('service');
  }

  get state(): ArmState {
    return this.client.snapshot.status.state;
  }

  get mayMove(): boolean {
    return this.client.snapshot.mayMove;
  }

  get needsHost(): boolean {
    return this.client.snapshot.needsHost;
  }

  status(): ArmStatus {
    return structuredClone(this.client.snapshot.status);
  }

  /** Samples stay in the arm's process. Work that needs each of them belongs in ArmService. */
  observe({ onInterruption }: Required<Pick<Observer, 'onInterruption'>>): () => void {
    return this.client.onInterruption(onInterruption);
  }

  confirm(): Promise<void> {
    return this.real.confirm();
  }

  drive(velocities: Vector, seconds: number): void {
    this.requireNumbers(velocities, [seconds]);
    // A stop that is still on its way here refuses this command there, and the next one here.
    void unawaited(this.move(true, () => this.real.drive([...velocities], seconds)));
  }

  async moveTo(pose: Vector): Promise<void> {
    this.requireNumbers(pose);
    await this.move(true, () => this.real.moveTo([...pose]));
  }

  async goTo(pose: Readonly<Record<string, number>>): Promise<void> {
    this.requireNumbers(undefined, Object.values(pose));
    await this.move(true, () => this.real.goTo(pose));
  }

  async park(): Promise<void> {
    await this.move(true, () => this.real.park());
  }

  async goHome(): Promise<void> {
    await this.move(true, () => this.real.goHome());
  }

  async follow(command: WholeBodyCommand): Promise<WholeBodyOutcome> {
    return this.move(true, () => this.service.follow(command));
  }

  async jog(name: string, by: number): Promise<number> {
    this.arm.indexOf(name);
    this.requireNumbers(undefined, [by]);
    return this.move(false, () => this.real.jog(name, by));
  }

  hold(reason: Problem = STOPPED): void {
    void unawaited(this.client.host.hold(reason));
    this.client.expect(whenHeld);
    this.client.interrupt(reason);
  }

  /** An arm whose process has ended has nothing left to finish. */
  async finish(): Promise<void> {
    await this.real.finish().catch(() => undefined);
  }

  release(): Promise<void> {
    const releasing = this.real.release();
    this.client.expect(whenHeld);
    return releasing;
  }

  verifyCalibration(arm = this.arm): Promise<void> {
    return this.service.verifyCalibration(arm.config);
  }

  requireReady(): void {
    requireDriven(this.arm);
    requireCalibrated(this.arm);
    requireChecked(this.arm);
  }

  async redefine(arm: Arm): Promise<void> {
    await this.service.redefine(arm.config);
    this.arm = arm;
  }

  private move<Result>(needsGuards: boolean, begin: () => Promise<Result>): Promise<Result> {
    const { confirmed, problem } = this.client.snapshot.status;
    if (!confirmed) throw notConfirmed(this.arm, problem);
    if (needsGuards) requireChecked(this.arm);
    const motion = begin();
    this.client.expect(whenMoving);
    return motion;
  }

  private requireNumbers(perJoint: Vector | undefined, others?: Vector): void {
    const error = numbersError(this.arm, perJoint, others);
    if (!error) return;
    this.hold(error.problem);
    throw error;
  }
}
