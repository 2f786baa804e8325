import { clamp } from '../../core/math/vectors.ts';
import { DYNAMIXEL_1_FULL as FULL } from '../buses/dynamixel1.ts';
import { FAULT_BITS } from '../buses/motor-faults.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { radiansToTicks, RPM, ticksToRadians } from '../protocols/servo-models.ts';
import { DYNAMIXEL_1 } from '../protocols/servo-registers.ts';
import { VirtualServo, type ServoIdentity } from './servo.ts';

/** An MX has its P gain at this address. An AX has its compliance slope there, which is the softer the higher it is. */
const GAIN = { address: 28, factory: 32 };

/** An MX or AX servo. A goal turns its torque on. */
export class VirtualDynamixel1 extends VirtualServo<keyof typeof DYNAMIXEL_1> {
  private readonly speedUnit = (this.model.rpm ?? 1) * RPM;
  private readonly lastTick = 2 * (this.model.centre ?? 2048) - 1;

  constructor(identity: ServoIdentity) {
    super('dynamixel1', DYNAMIXEL_1, identity);
    this.set('maxPosition', this.lastTick);
    this.set('maxTorque', FULL);
  }

  get error(): number {
    return this.isOverloaded ? FAULT_BITS.dynamixel1.overload : 0;
  }

  protected get gainP(): number {
    const setting = this.memory[GAIN.address];
    return this.model.name.startsWith('AX') ? GAIN.factory / Math.max(1, setting) : setting;
  }

  restart(): void {
    this.memory[GAIN.address] = GAIN.factory;
    this.sense();
    this.set('torque', 0);
    this.set('goalSpeed', 0);
    this.set('torqueLimit', this.get('maxTorque'));
    this.set('goal', this.get('position'));
  }

  override write(address: number, data: Bytes): number {
    super.write(address, data);
    if (this.touches('goal', address, data)) this.set('torque', 1);
    return 0;
  }

  drive(h: number): number {
    if (!this.isEnabled) return this.limp();
    const [min, max, speed, share] = [
      this.get('minPosition'),
      this.get('maxPosition'),
      this.get('goalSpeed'),
      this.get('torqueLimit') / FULL,
    ];
    if (min === 0 && max === 0) return this.turnAt(speed * this.speedUnit, share, h);
    return this.holdAt(
      ticksToRadians(clamp(this.get('goal'), min, max), this.model),
      (speed || FULL) * this.speedUnit,
      share,
      h,
    );
  }

  protected sense(): void {
    this.set('position', radiansToTicks(this.angle, this.model) & this.lastTick);
    this.set('speed', clamp(Math.round(this.speed / this.speedUnit), -FULL, FULL));
    this.set('load', clamp(Math.round((FULL * this.torque) / this.stallTorque) || 0, -FULL, FULL));
  }
}
