import { isDeepStrictEqual } from 'node:util';
import { failure, type DroplabError } from '../../core/errors.ts';
import { Random } from '../../core/math/random.ts';
import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { storedForm } from '../arms/lerobot.ts';
import type { TableObject } from '../plant/table.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { isServoProtocol, TICKS_PER_TURN } from '../protocols/servo-models.ts';
import type { TimedPath } from '../safety/tracking.ts';
import { Listeners, type ByteLink } from '../transports/link.ts';
import { Body } from './body.ts';
import { CanAdapter, type CanDevice } from './can-adapter.ts';
import { VirtualDamiao } from './damiao.ts';
import { VirtualDynamixel1 } from './dynamixel1.ts';
import { VirtualDynamixel2 } from './dynamixel2.ts';
import type { FarEnd } from './far-end.ts';
import { JOINT_FAULTS, NO_FAULTS, type FaultChanges, type Faults } from './faults.ts';
import { VirtualFeetech } from './feetech.ts';
import type { VirtualMotor } from './motor.ts';
import { VirtualOdrive } from './odrive.ts';
import { MEMORY_PORT } from './ports.ts';
import { ServoChain } from './servo-chain.ts';
import type { VirtualServo } from './servo.ts';
import { unlikeTask } from './table-scene.ts';
import { buildOf, type Variation } from './variation.ts';

const TICK_MS = 20;
/** At each stop, so that it is read there. */
const DWELL_MS = 80;
/** °C, and °C a second. */
const HEAT = { usual: 32, most: 95, rate: 15 };
/** How far off a hand puts an object, in metres and rad. */
const BY_HAND = { place: 0.003, yaw: 0.08 };
const FACTORY_CALIBRATION = { offset: 0, min: 0, max: TICKS_PER_TURN - 1 };

/** The truth that a virtual camera looks at. */
export interface TableMoment {
  pose: Vector;
  object: Body['objectNow'];
}

function motorFor(arm: Arm, index: number, variation: Variation): VirtualMotor {
  const { bus, calibration } = arm.config;
  const { name, config } = arm.joints[index];
  const build = buildOf(arm, index, variation);
  const identity = { ...config, baud: bus.baud, build, supply: variation.supply };
  const stored = storedForm(new Map(Object.entries(calibration)).get(name) ?? {});
  switch (bus.protocol) {
    case 'feetech':
      return new VirtualFeetech(identity, stored ?? FACTORY_CALIBRATION);
    case 'dynamixel1':
      return new VirtualDynamixel1(identity);
    case 'dynamixel2':
      return new VirtualDynamixel2(identity, stored ?? FACTORY_CALIBRATION, stored && config.mode);
    case 'damiao':
      return new VirtualDamiao(config.id, config.model, build);
    case 'odrive':
      return new VirtualOdrive(config, bus, build);
  }
}

/** An arm that answers in wire bytes and is moved by MuJoCo. It stands in for the motors, so it runs on their thread. */
export class VirtualArm {
  faults: Faults = NO_FAULTS;
  /** The motors that are on the bus; all, unless some were unplugged. */
  plugged: readonly VirtualMotor[];
  private readonly far: FarEnd;
  private readonly listeners = new Listeners<Bytes>();
  private readonly random = new Random(1);
  private readonly timer = setInterval(() => this.tick(), TICK_MS);
  private isClosed = false;

  private constructor(
    readonly arm: Arm,
    readonly motors: readonly VirtualMotor[],
    readonly body: Body,
  ) {
    const { protocol, baud } = arm.config.bus;
    this.plugged = motors;
    const present = (): unknown[] =>
      this.faults.powerOff ? [] : this.plugged.filter((motor) => motor !== this.motorOf(this.faults.silent));
    this.far = isServoProtocol(protocol)
      ? new ServoChain(protocol, present as () => VirtualServo[])
      : new CanAdapter(baud, present as () => CanDevice[]);
    for (const motor of motors) motor.restart();
  }

  /** Its servos hold the arm's calibration, if that has one, and are otherwise as from the factory. */
  static async create(arm: Arm, variation: Variation = {}): Promise<VirtualArm> {
    const motors = arm.joints.map((_, index) => motorFor(arm, index, variation));
    return new VirtualArm(arm, motors, await Body.create(arm, motors, variation.payload));
  }

  /** A serial port to it. With `hasRate` false it answers at any rate, as on a pty. */
  link(hasRate = true): ByteLink {
    const link = {
      baud: this.arm.config.bus.baud,
      setBaud: (baud: number) => Promise.resolve(void (link.baud = baud)),
      send: (bytes: Bytes) => this.receive(bytes, hasRate ? link.baud : undefined),
      listen: this.listeners.add,
      close: () => Promise.resolve(),
    };
    return link;
  }

  setFaults(changes: FaultChanges): void {
    const before = this.faults;
    const faults = {
      ...before,
      ...Object.fromEntries(Object.entries<unknown>(changes).filter(([, value]) => value !== undefined)),
    };
    for (const kind of JOINT_FAULTS) this.motorOf(faults[kind]);
    this.body.advance(!before.powerOff);
    this.faults = faults;
    for (const motor of this.motors) {
      motor.isOverloaded = motor === this.motorOf(faults.overloaded);
      if (before.powerOff && !faults.powerOff) motor.restart();
    }
    const index = faults.jammed === null ? -1 : this.arm.indexOf(faults.jammed);
    if (faults.jammed !== before.jammed)
      this.body.jammed = index < 0 ? undefined : { index, position: this.body.pose[index] };
    if (faults.unplugged && !before.unplugged) this.listeners.lose(this.unplugged());
  }

  /** As a user would before calibration. */
  poseByHand(): Promise<void> {
    return this.body.moveByHand(this.arm.joints.map(({ calibrationPose }) => calibrationPose));
  }

  /** As a user would for calibration: each joint from stop to stop, and then the arm back to its rest. */
  async sweepByHand(): Promise<void> {
    const { joints, config } = this.arm;
    const start = this.body.pose;
    for (const [i, joint] of joints.entries()) {
      for (const end of joint.config.endless ? [] : [...joint.range, start[i]]) {
        await this.body.moveByHand(start.with(i, end));
        await new Promise((resolve) => setTimeout(resolve, DWELL_MS));
      }
    }
    await this.body.moveByHand(this.arm.poseOf(config.rest));
  }

  /** As a user would who moves a limp arm. It is supported at the end of the path, until its torque comes on. */
  guideByHand(path: TimedPath): Promise<void> {
    return this.body.guideByHand(path);
  }

  /** Puts a task's object on the table, unless it is there already. It is not quite as the task says. */
  setObject(object: TableObject): void {
    const shape = unlikeTask(this.arm, object);
    if (!isDeepStrictEqual(shape, this.body.objectNow?.shape)) this.body.setObject(shape);
  }

  /** As a user would: near its start, and a little askew. */
  putObjectBack(): void {
    const [x, y] = this.body.objectNow?.shape.at ?? [0, 0];
    const { random } = this;
    this.body.placeObject([
      random.normal(x, BY_HAND.place),
      random.normal(y, BY_HAND.place),
      random.normal(0, BY_HAND.yaw),
    ]);
  }

  table(): TableMoment {
    return { pose: this.body.pose, object: this.body.objectNow };
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearInterval(this.timer);
    this.body.close();
  }

  private motorOf(joint: string | null): VirtualMotor | undefined {
    return joint === null ? undefined : this.motors[this.arm.indexOf(joint)];
  }

  private receive(bytes: Bytes, baud: number | undefined): Promise<void> {
    const { unplugged, stuck, powerOff, echo } = this.faults;
    if (unplugged || this.isClosed) return Promise.reject(this.unplugged());
    if (stuck) return new Promise(() => undefined);
    this.body.advance(!powerOff);
    this.transmit(this.far.receive(bytes, baud), echo ? bytes : []);
    return Promise.resolve();
  }

  private transmit(replies: readonly Bytes[], echo: Bytes = []): void {
    const { lostReplies, noise, latency } = this.faults;
    const { random } = this;
    // Stray bytes end with a line end, or on SLCAN they would cost the reply too.
    const stray = (): number[] =>
      random.uniform() < noise ? [...range(random.integer(6)).map(() => random.integer(256)), 0x0d] : [];
    const bytes = [
      ...echo,
      ...replies.filter(() => random.uniform() >= lostReplies).flatMap((reply) => [...stray(), ...reply]),
    ];
    if (bytes.length > 0) setTimeout(() => this.listeners.emit(bytes), latency);
  }

  private tick(): void {
    this.body.advance(!this.faults.powerOff);
    for (const motor of this.motors) {
      const change = ((motor === this.motorOf(this.faults.hot) ? 1 : -1) * HEAT.rate * TICK_MS) / 1000;
      motor.temperature = clamp(motor.temperature + change, HEAT.usual, HEAT.most);
    }
    if (!this.faults.unplugged) this.transmit(this.far.volunteer?.() ?? []);
  }

  private unplugged(): DroplabError {
    return failure(`${MEMORY_PORT} port`, 'was disconnected', 'Connect the arm again.');
  }
}
