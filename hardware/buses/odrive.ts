import { failure } from '../../core/errors.ts';
import type { CanFrame } from '../protocols/can.ts';
import {
  ODRIVE_STATES,
  odriveHeartbeat,
  OdriveNode,
  type OdriveHeartbeat,
  type OdriveReading,
} from '../protocols/odrive.ts';
import { TURN } from '../protocols/servo-models.ts';
import { converse, type Link } from '../transports/link.ts';
import { askAll } from './can-questions.ts';
import {
  motorName,
  notTaken,
  requireMotors,
  type Command,
  type Control,
  type Motor,
  type MotorBus,
  type Patience,
  type Rating,
  type Reading,
} from './motor-bus.ts';
import { FAULT_BITS, faultsIn, type FaultBits } from './motor-faults.ts';

export interface OdriveOptions {
  control: Control;
  firmware: '0.5' | '0.6';
  /** Seconds, as set in the ODrives: CANSimple can neither set nor read it. */
  watchdog?: number | undefined;
}

/** Milliseconds. An ODrive beats every 100 by default; an older beat says nothing of now. */
const HEARTBEAT_LIFE = 350;
const ORDER = { tries: 12, waitMs: 50 };
/** The current and the supply are asked for in one cycle of so many. */
const SLOW_EVERY = 10;

/** ODrive axes over CANSimple. Nothing is acknowledged, so the heartbeats show what was taken. */
export class OdriveBus implements MotorBus {
  readonly lost: number[];
  readonly ratings: Rating[];
  private readonly nodes: OdriveNode[];
  private readonly bits: FaultBits;
  private readonly beats: (OdriveHeartbeat & { time: number })[] = [];
  private readonly slow: Partial<Record<OdriveReading, [number, number]>>[];
  private cycle = 0;

  private constructor(
    private readonly link: Link<CanFrame>,
    private readonly motors: readonly Motor[],
    private readonly options: OdriveOptions,
  ) {
    this.lost = motors.map(() => 0);
    this.ratings = motors.map(({ model = null, peakTorque = 0 }) => ({ model, peakTorque, volts: null }));
    this.nodes = motors.map(({ id }) => new OdriveNode(id));
    this.bits = FAULT_BITS[`odrive ${options.firmware}`];
    this.slow = motors.map(() => ({}));
    link.listen(
      (frame) => this.hear(frame),
      () => undefined,
    );
  }

  static async open(
    link: Link<CanFrame>,
    motors: readonly Motor[],
    options: OdriveOptions,
  ): Promise<MotorBus> {
    const bus = new OdriveBus(link, motors, options);
    await bus.wait(2 * HEARTBEAT_LIFE, () => true);
    requireMotors(
      motors,
      motors.map((_, i) => bus.beatOf(i) && null),
    );
    return bus;
  }

  async exchange(
    commands: readonly (Command | undefined)[],
    patience: Patience,
  ): Promise<(Reading | undefined)[]> {
    const asked: OdriveReading[] =
      this.cycle++ % SLOW_EVERY === 0 ? ['current', 'supply', 'estimates'] : ['estimates'];
    const questions = this.nodes.map((node, i) => {
      const command = commands.at(i);
      return {
        frames: [
          ...(command ? [this.frameOf(node, command)] : []),
          ...asked.map((reading) => node.poll(reading)),
        ],
        answer: (frame: CanFrame) => node.read('estimates', frame),
      };
    });
    return (await askAll(this.link, questions, patience, this.lost)).map((estimates, i) => {
      const beat = this.beatOf(i);
      if (!beat || !estimates?.every(Number.isFinite)) return undefined;
      const { current, supply } = this.slow[i];
      const { peakTorque = 0, peakCurrent = 1 } = this.motors[i];
      const faults = faultsIn(beat.axisError, this.bits);
      return {
        position: TURN * estimates[0],
        velocity: TURN * estimates[1],
        torque: current ? (current[1] * peakTorque) / peakCurrent : null,
        temperature: null,
        voltage: supply?.[0] ?? null,
        enabled: beat.axisState === ODRIVE_STATES.closedLoop,
        faults: beat.axisError !== 0 && faults.length === 0 ? ['other'] : faults,
      };
    });
  }

  async prepare(): Promise<void> {
    const isIdle = this.motors.every((_, i) => this.beatOf(i)?.axisState === ODRIVE_STATES.idle);
    if (this.options.watchdog !== undefined && isIdle) await this.proveWatchdog(this.options.watchdog);
    await this.insist(
      'the order to clear its errors',
      (node) => [node.clearErrors()],
      ({ axisError }) => axisError === 0,
    );
  }

  /** The limits cannot be read back, so they go with every order to start. */
  enable(commands: readonly Command[]): Promise<void> {
    return this.insist(
      'the order to start; it may need its own calibration first',
      (node, i) => {
        const { caps, peakCurrent = 0 } = this.motors[i];
        return [
          node.setLimits(caps.speed / TURN, caps.torque * peakCurrent),
          node.setModes(this.options.control, 'direct'),
          node.setPosition(commands[i].position / TURN),
          node.setVelocity(0),
          node.setState('closedLoop'),
        ];
      },
      ({ axisState }) => axisState === ODRIVE_STATES.closedLoop,
    );
  }

  disable(): Promise<void> {
    return this.insist(
      'the order to idle',
      (node) => [node.setState('idle')],
      ({ axisState }) => axisState === ODRIVE_STATES.idle,
    );
  }

  /** CANSimple cannot read the limits or the modes, so ours stay until the ODrive restarts. They are never saved. */
  restore(): Promise<void> {
    return Promise.resolve();
  }

  private frameOf(node: OdriveNode, { position, velocity, torque }: Command): CanFrame {
    const { control } = this.options;
    if (control === 'position') return node.setPosition(position / TURN, velocity / TURN);
    return control === 'velocity' ? node.setVelocity(velocity / TURN) : node.setTorque(torque);
  }

  /** Keeps silent while the torque is off, and sees it fire. */
  private async proveWatchdog(seconds: number): Promise<void> {
    await Promise.all(this.nodes.map((node) => this.link.send(node.clearErrors())));
    const mute = await this.wait(1000 * seconds + HEARTBEAT_LIFE, ({ axisError }) =>
      faultsIn(axisError, this.bits).includes('watchdog'),
    );
    if (mute.length > 0)
      throw failure(
        motorName(this.motors[mute[0]]),
        `has no watchdog that fires within ${seconds} s`,
        "Set enable_watchdog and watchdog_timeout with the maker's tool, and check bus.firmware in the arm's file.",
      );
  }

  /** Repeats an order until a later heartbeat shows it done. The polls feed the others' watchdogs meanwhile. */
  private async insist(
    what: string,
    frames: (node: OdriveNode, i: number) => CanFrame[],
    isDone: (beat: OdriveHeartbeat) => boolean,
  ): Promise<void> {
    const since = performance.now();
    let left = this.nodes.map((_, i) => i);
    for (let tries = 0; left.length > 0; tries++) {
      if (tries === ORDER.tries) throw notTaken(this.motors[left[0]], what);
      const sent = this.nodes.flatMap((node, i) =>
        left.includes(i) ? frames(node, i) : [node.poll('estimates')],
      );
      await Promise.all(sent.map((frame) => this.link.send(frame)));
      left = await this.wait(ORDER.waitMs, isDone, since);
    }
  }

  /** The axes that have sent no such heartbeat since then, once there are none or the time is up. */
  private async wait(
    milliseconds: number,
    isDone: (beat: OdriveHeartbeat) => boolean,
    since = performance.now(),
  ): Promise<number[]> {
    const left = (): number[] =>
      this.nodes.flatMap((_, i) => {
        const beat = this.beatOf(i);
        return beat && beat.time > since && isDone(beat) ? [] : [i];
      });
    await converse(this.link, undefined, milliseconds, () => left().length === 0);
    return left();
  }

  private beatOf(i: number): (OdriveHeartbeat & { time: number }) | undefined {
    const beat = this.beats.at(i);
    return beat && performance.now() - beat.time < HEARTBEAT_LIFE ? beat : undefined;
  }

  private hear(frame: CanFrame): void {
    const beat = odriveHeartbeat(frame, this.options.firmware);
    this.nodes.forEach((node, i) => {
      if (beat?.node === node.node) this.beats[i] = { ...beat, time: performance.now() };
      for (const reading of ['current', 'supply'] as const)
        this.slow[i][reading] = node.read(reading, frame) ?? this.slow[i][reading];
    });
  }
}
