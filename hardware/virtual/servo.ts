import { badInput } from '../../core/errors.ts';
import { clamp } from '../../core/math/vectors.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { SERVO_MODELS, type ServoModel, type ServoProtocol } from '../protocols/servo-models.ts';
import {
  BAUD_CODES,
  decodeRegister,
  encodeRegister,
  type RegisterTable,
} from '../protocols/servo-registers.ts';
import { constantsOf, type ServoConstants } from '../servos/measured.ts';
import { VirtualMotor, type MotorBuild } from './motor.ts';

type Common = 'model' | 'id' | 'baud' | 'torque' | 'voltage' | 'temperature';

/** The share of a servo's damping that is back-EMF. Rhoban/bam's STS3215 and XL330 both have nine tenths. */
const BACK_EMF_SHARE = 0.9;
/** Its velocity loop, which was not measured: duty per rad/s and per rad of error, and the most rad that it sums. */
const VELOCITY_LOOP = { proportional: 0.3, integral: 16, windUp: 0.1 };

export interface ServoIdentity {
  id: number;
  baud: number;
  model?: string | undefined;
  build: MotorBuild;
  /** Volts; by default its model's usual supply. */
  supply?: number | undefined;
}

function modelNamed(protocol: ServoProtocol, name: string | undefined): [number, ServoModel] {
  const models = Object.entries(SERVO_MODELS[protocol]) as [string, ServoModel][];
  const found = models.find(
    ([, model]) => name === undefined || model.name.toUpperCase() === name.toUpperCase(),
  );
  if (!found)
    throw badInput(
      name ?? '',
      `is not a known ${protocol} servo`,
      `Choose from: ${models.map(([, model]) => model.name).join(', ')}.`,
    );
  return [Number(found[0]), found[1]];
}

/** What all virtual servos share: a table of registers, and the motor and position loop of `servos/measured.ts`. */
export abstract class VirtualServo<Name extends string = never> extends VirtualMotor {
  readonly model: ServoModel;
  protected readonly constants: ServoConstants;
  protected readonly memory = Array<number>(256).fill(0);
  /** Where its position loop is pulling to, raw. */
  private reference: number | undefined;

  constructor(
    private readonly protocol: ServoProtocol,
    protected readonly table: RegisterTable<Name | Common>,
    { id, baud, model, build, supply }: ServoIdentity,
  ) {
    const [number, found] = modelNamed(protocol, model);
    super(found.peakTorque, build, BACK_EMF_SHARE * build.damping);
    this.model = found;
    this.constants = constantsOf(protocol, found.name);
    this.set('model', number);
    this.set('id', id);
    this.set('baud', [...BAUD_CODES[protocol]].find(([, rate]) => rate === baud)?.[0] ?? 0);
    this.set('voltage', Math.round(10 * (supply ?? this.constants.supply)));
  }

  get isEnabled(): boolean {
    return this.get('torque') === 1;
  }

  get baud(): number | undefined {
    return BAUD_CODES[this.protocol].get(this.get('baud'));
  }

  /** The error byte of its replies. */
  abstract readonly error: number;

  /** At the full duty cycle, on the supply that its voltage register shows. */
  get stallTorque(): number {
    return (this.constants.torquePerVolt * this.build.torqueRatio * this.get('voltage')) / 10;
  }

  /** Its P gain, as its registers have it. */
  protected abstract readonly gainP: number;

  /** Rad, the firmware's dead band included. */
  protected get backlash(): number {
    return this.build.backlash;
  }

  get(name: Name | Common): number {
    return decodeRegister(this.table[name], this.memory);
  }

  set(name: Name | Common, value: number): void {
    const [address, size] = this.table[name];
    this.memory.splice(address, size, ...encodeRegister(this.table[name], value));
  }

  read(address: number, length: number): Bytes {
    this.set('temperature', Math.round(this.temperature));
    this.sense();
    return this.memory.slice(address, address + length);
  }

  /** Returns the error number of the reply. */
  write(address: number, data: Bytes): number {
    if (!this.isEnabled) this.limp();
    const own = data.slice(0, Math.max(0, this.memory.length - address));
    this.memory.splice(address, own.length, ...own);
    return 0;
  }

  /** Any packet has come for it. */
  hear?(): void;

  /** Brings the registers that are readings up to date. */
  protected abstract sense(): void;

  protected touches(name: Name | Common, address: number, { length }: Bytes): boolean {
    return address <= this.table[name][0] && this.table[name][0] < address + length;
  }

  /** `share` caps the duty cycle. */
  protected holdAt(goal: number, maxSpeed: number, share: number, h: number): number {
    const reference = this.reference ?? this.angle;
    this.reference = reference + clamp(this.delayed(goal, h) - reference, -maxSpeed * h, maxSpeed * h);
    const error = this.deflection(this.reference, this.backlash);
    return this.atDuty((this.constants.dutyPerRad * this.gainP * error) / this.build.torqueRatio, share);
  }

  /** Stops its position loop's ramp where that is. */
  protected freeze(share: number, h: number): number {
    return this.holdAt(this.angle, 0, share, h);
  }

  protected turnAt(speed: number, share: number, h: number): number {
    const { proportional, integral, windUp } = VELOCITY_LOOP;
    const lead = clamp((this.reference ?? this.angle) + speed * h - this.angle, -windUp, windUp);
    this.reference = this.angle + lead;
    const againstBackEmf = (this.backEmf * speed) / this.stallTorque;
    return this.atDuty(againstBackEmf + proportional * (speed - this.speed) + integral * lead, share);
  }

  protected override limp(): number {
    this.reference = undefined;
    return super.limp();
  }

  private atDuty(duty: number, share: number): number {
    this.isVoltageDriven = true;
    return this.stallTorque * clamp(duty, -share, share) || 0;
  }
}
