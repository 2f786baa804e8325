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
import { VirtualMotor } from './motor.ts';

type Common = 'model' | 'id' | 'baud' | 'torque' | 'voltage' | 'temperature';

/** Shares of the peak torque, per rad and per rad/s. */
const GAINS = { stiffness: 16, damping: 0.7 };
/** Seconds by which it trails a new goal. */
const DELAY = 0.015;

export interface ServoIdentity {
  id: number;
  baud: number;
  model?: string | undefined;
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

/** What all virtual servos share: a table of registers, and a position loop with a capped speed and torque. */
export abstract class VirtualServo<Name extends string = never> extends VirtualMotor {
  readonly model: ServoModel;
  protected readonly memory = Array<number>(256).fill(0);
  /** Where its position loop is pulling to, raw. */
  private reference: number | undefined;

  constructor(
    private readonly protocol: ServoProtocol,
    protected readonly table: RegisterTable<Name | Common>,
    { id, baud, model }: ServoIdentity,
  ) {
    const [number, found] = modelNamed(protocol, model);
    super(found.peakTorque, { inertia: 0.012, friction: 0.03 });
    this.model = found;
    this.set('model', number);
    this.set('id', id);
    this.set('baud', [...BAUD_CODES[protocol]].find(([, rate]) => rate === baud)?.[0] ?? 0);
    this.set('voltage', found.volts[1] > 12 ? 120 : 50);
  }

  get isEnabled(): boolean {
    return this.get('torque') === 1;
  }

  get baud(): number | undefined {
    return BAUD_CODES[this.protocol].get(this.get('baud'));
  }

  /** The error byte of its replies. */
  abstract readonly error: number;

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

  protected holdAt(goal: number, maxSpeed: number, share: number, h: number): number {
    const reference = this.reference ?? this.angle;
    this.reference = reference + h * clamp((goal - reference) / DELAY, -maxSpeed, maxSpeed);
    return this.capped(
      this.peakTorque * (GAINS.stiffness * (this.reference - this.angle) - GAINS.damping * this.speed),
      share,
    );
  }

  protected turnAt(speed: number, share: number, h: number): number {
    const lead = clamp((this.reference ?? this.angle) - this.angle, -0.1, 0.1);
    this.reference = this.angle + lead;
    return (
      this.holdAt(speed === 0 ? this.reference : Math.sign(speed) * Infinity, Math.abs(speed), share, h) +
      this.peakTorque * GAINS.damping * speed
    );
  }

  protected limp(): number {
    this.reference = undefined;
    return 0;
  }
}
