import { DAMIAO } from '../buses/damiao.ts';
import { float32At, float32Bytes, littleEndian, unsigned } from '../protocols/bytes.ts';
import type { CanFrame } from '../protocols/can.ts';
import {
  DAMIAO_REGISTERS,
  DAMIAO_SERVICE,
  damiaoFeedbackBytes,
  damiaoMitIn,
  damiaoOrderIn,
  damiaoPeakTorque,
  type DamiaoRanges,
  type DamiaoRegister,
  type MitCommand,
} from '../protocols/damiao.ts';
import { TURN } from '../protocols/servo-models.ts';
import type { CanDevice } from './can-adapter.ts';
import { VirtualMotor, type MotorBuild } from './motor.ts';

const STATES = { ...DAMIAO, lostCommunication: 13, overload: 14 };
const FEEDBACK_OFFSET = 0x10;

/** A Damiao motor in MIT mode. Only commands feed its watchdog, not polls, which is the worse of the two guesses. */
export class VirtualDamiao extends VirtualMotor implements CanDevice {
  readonly registers: Record<DamiaoRegister, number>;
  command: MitCommand | undefined;
  private state = STATES.disabled;
  private folded = 0;
  private commandedAt = 0;

  constructor(id: number, model: string | undefined, build: MotorBuild) {
    const torque = damiaoPeakTorque(model);
    super(torque, build);
    const ranges = { positionRange: 12.5, velocityRange: torque === 28 ? 10 : 30, torqueRange: torque };
    this.registers = {
      feedbackId: id + FEEDBACK_OFFSET,
      motorId: id,
      timeout: 8_000,
      mode: DAMIAO.mitMode,
      ...ranges,
    };
  }

  get isEnabled(): boolean {
    return this.state === STATES.enabled;
  }

  restart(): void {
    this.state = STATES.disabled;
    this.command = undefined;
    this.folded = TURN * Math.round(this.angle / TURN);
  }

  drive(h: number): number {
    this.trip();
    if (!this.isEnabled || !this.command) return this.limp();
    const { position, velocity, stiffness, damping, torque } = this.command;
    return this.capped(
      stiffness * this.deflection(this.delayed(position + this.folded, h)) +
        damping * (velocity - this.speed) +
        torque,
    );
  }

  receive(frame: CanFrame): CanFrame[] {
    const { id, data } = frame;
    if (data.length !== 8) return [];
    this.trip();
    if (id === DAMIAO_SERVICE.id)
      return unsigned(data.slice(0, 2)) === this.registers.motorId ? this.serve(frame) : [];
    if (id !== this.registers.motorId) return [];
    const order = damiaoOrderIn(frame);
    this.commandedAt = performance.now();
    if (!order) this.command = damiaoMitIn(frame, this.ranges);
    if (order === 'storeZero') this.folded = this.angle;
    if (order === 'enable' && this.state === STATES.disabled) this.state = STATES.enabled;
    if (order === (this.isEnabled ? 'disable' : 'clearError')) this.state = STATES.disabled;
    return [this.feedback()];
  }

  private get ranges(): DamiaoRanges {
    const { positionRange, velocityRange, torqueRange } = this.registers;
    return { position: positionRange, velocity: velocityRange, torque: torqueRange };
  }

  private serve({ data }: CanFrame): CanFrame[] {
    if (data[2] === DAMIAO_SERVICE.poll) return [this.feedback()];
    const name = (Object.keys(DAMIAO_REGISTERS) as DamiaoRegister[]).find(
      (key) => DAMIAO_REGISTERS[key].number === data[3],
    );
    if (!name) return [];
    const isFloat = DAMIAO_REGISTERS[name].type === 'float';
    if (data[2] === DAMIAO_SERVICE.write)
      this.registers[name] = isFloat ? float32At(data, 4) : unsigned(data.slice(4));
    const value = this.registers[name];
    return [
      {
        id: this.registers.feedbackId,
        data: [...data.slice(0, 4), ...(isFloat ? float32Bytes(value) : littleEndian(value, 4))],
      },
    ];
  }

  private feedback(): CanFrame {
    const { state, speed: velocity, torque, registers } = this;
    const celsius = Math.round(this.temperature);
    const values = {
      id: registers.motorId,
      state,
      position: this.angle - this.folded,
      velocity,
      torque,
      driverCelsius: celsius,
      rotorCelsius: celsius,
    };
    return { id: registers.feedbackId, data: damiaoFeedbackBytes(values, this.ranges) };
  }

  private trip(): void {
    const allowed = this.registers.timeout / DAMIAO.timeoutCountsPerMs;
    if (this.isOverloaded) this.state = STATES.overload;
    if (this.isEnabled && allowed > 0 && performance.now() - this.commandedAt > allowed)
      this.state = STATES.lostCommunication;
  }
}
