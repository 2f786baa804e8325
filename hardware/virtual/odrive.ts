import { clamp } from '../../core/math/vectors.ts';
import type { ArmConfig, MotorConfig } from '../arms/config.ts';
import { FAULT_BITS } from '../buses/motor-faults.ts';
import {
  float32At,
  float32Bytes,
  littleEndian,
  twosComplement,
  unsigned,
  type Bytes,
} from '../protocols/bytes.ts';
import type { CanFrame } from '../protocols/can.ts';
import {
  ODRIVE_COMMANDS as COMMANDS,
  ODRIVE_CONTROLS as CONTROLS,
  ODRIVE_STATES as STATES,
} from '../protocols/odrive.ts';
import { TURN } from '../protocols/servo-models.ts';
import { ODRIVE_GAINS as GAINS } from '../servos/brushless.ts';
import type { CanDevice } from './can-adapter.ts';
import { VirtualMotor, type MotorBuild } from './motor.ts';

const HEARTBEAT_MS = 100;
const ENCODER_STEP = TURN / 8192;
const OTHER_ERROR = 0x40;

/** An ODrive axis that has been through its own calibration. */
export class VirtualOdrive extends VirtualMotor implements CanDevice {
  /** Seconds; undefined is off. */
  watchdog: number | undefined;
  input = { control: CONTROLS.position, position: 0, speed: 0, torque: 0 };
  limits = { speed: Infinity, current: Infinity };
  private state = STATES.idle;
  private error = 0;
  private integral = 0;
  private heardAt = performance.now();
  private beatAt = 0;

  constructor(
    private readonly motor: MotorConfig,
    private readonly bus: ArmConfig['bus'],
    build: MotorBuild,
  ) {
    super(motor.peakTorque ?? 1, build);
    this.watchdog = bus.watchdog;
  }

  get isEnabled(): boolean {
    return this.state === STATES.closedLoop;
  }

  restart(): void {
    [this.state, this.error, this.heardAt] = [STATES.idle, 0, performance.now()];
  }

  drive(h: number): number {
    this.trip();
    if (!this.isEnabled) return (this.integral = this.limp());
    const { control, position, speed, torque } = this.input;
    const share = Math.min(1, this.limits.current / (this.motor.peakCurrent ?? 1));
    if (control === CONTROLS.torque) return this.capped(torque, share);
    const distance = control === CONTROLS.position ? this.deflection(this.delayed(position, h)) : 0;
    const wanted = speed + GAINS.position * distance;
    const error = clamp(wanted, -this.limits.speed, this.limits.speed) - this.speed;
    this.integral = clamp(this.integral + GAINS.integral * error * h, -share, share);
    return this.capped(this.peakTorque * (GAINS.speed * error + this.integral), share);
  }

  receive({ id, data, remoteLength }: CanFrame): CanFrame[] {
    if (id >> 5 !== this.motor.id) return [];
    this.trip();
    this.heardAt = performance.now();
    if (remoteLength === undefined) this.obey(id & 0x1f, [...data, ...Array<number>(8).fill(0)]);
    const current = (this.torque * (this.motor.peakCurrent ?? 1)) / this.peakTorque;
    const readings = new Map([
      [
        COMMANDS.estimates,
        [(ENCODER_STEP * Math.round(this.angle / ENCODER_STEP)) / TURN, this.speed / TURN],
      ],
      [COMMANDS.current, [current, current]],
      [COMMANDS.supply, [24, 0]],
    ]).get(id & 0x1f);
    return readings ? [{ id, data: float32Bytes(...readings) }] : [];
  }

  volunteer(): CanFrame[] {
    if (performance.now() - this.beatAt < HEARTBEAT_MS) return [];
    this.beatAt = performance.now();
    this.trip();
    return [
      {
        id: (this.motor.id << 5) | COMMANDS.heartbeat,
        data: [...littleEndian(this.error, 4), this.state, 0, 0, 0],
      },
    ];
  }

  private obey(command: number, data: Bytes): void {
    const [first, whole] = [float32At(data, 0) || 0, unsigned(data.slice(0, 4))];
    if (command === COMMANDS.estop) this.error |= OTHER_ERROR;
    if (command === COMMANDS.clearErrors) this.error = 0;
    if (command === COMMANDS.state)
      this.state = whole === STATES.closedLoop && this.error === 0 ? whole : STATES.idle;
    if (command === COMMANDS.modes) this.input.control = whole;
    if (command === COMMANDS.limits) this.limits = { speed: TURN * first, current: float32At(data, 4) || 0 };
    if (command === COMMANDS.velocity) this.input.speed = TURN * first;
    if (command === COMMANDS.torque) this.input.torque = first;
    if (command === COMMANDS.position)
      this.input = {
        ...this.input,
        position: TURN * first,
        speed: (TURN * twosComplement(data.slice(4, 6))) / 1000,
        torque: 0,
      };
  }

  private trip(): void {
    if (performance.now() - this.heardAt > 1000 * (this.watchdog ?? Infinity))
      this.error |= FAULT_BITS[`odrive ${this.bus.firmware}`].watchdog;
    if (this.isOverloaded) this.error |= OTHER_ERROR;
    if (this.error !== 0) this.state = STATES.idle;
  }
}
