import { clamp } from '../../core/math/vectors.ts';
import { FEETECH_UNITS } from '../buses/feetech.ts';
import type { StoredCalibration } from '../buses/motor-bus.ts';
import { FAULT_BITS } from '../buses/motor-faults.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { radiansToTicks, TICKS_PER_TURN, TURN } from '../protocols/servo-models.ts';
import { FEETECH } from '../protocols/servo-registers.ts';
import { VirtualServo, type ServoIdentity } from './servo.ts';

const TOP_SPEED = 3_400; // ticks/s
/** The address of its dead bands, in ticks, one to each side. */
const DEAD_BANDS = 26;
const [EEPROM_END] = FEETECH.torque;

/** An STS servo, with the P gain that LeRobot leaves in it. Where its behaviour is unconfirmed it does the worse thing: a goal turns its torque on. */
export class VirtualFeetech extends VirtualServo<keyof typeof FEETECH> {
  private saved: number[];

  constructor(identity: ServoIdentity, { offset, min, max }: StoredCalibration) {
    super('feetech', FEETECH, identity);
    this.set('offset', offset);
    this.set('minPosition', min);
    this.set('maxPosition', max);
    this.set('maxTorque', FEETECH_UNITS.fullTorque);
    this.set('overloadTorque', 80);
    this.set('gainP', this.constants.gainP);
    this.set('gainD', 32);
    this.memory.splice(DEAD_BANDS, 2, 1, 1);
    this.saved = this.memory.slice(0, EEPROM_END);
  }

  get error(): number {
    return this.isOverloaded ? FAULT_BITS.feetech.overload : 0;
  }

  protected get gainP(): number {
    return this.get('gainP');
  }

  /** Its build has the factory's dead bands of one tick. */
  protected override get backlash(): number {
    const extraTicks = this.memory[DEAD_BANDS] + this.memory[DEAD_BANDS + 1] - 2;
    return Math.max(0, this.build.backlash + (extraTicks * TURN) / TICKS_PER_TURN);
  }

  restart(): void {
    this.memory.splice(0, EEPROM_END, ...this.saved);
    for (const name of ['torque', 'acceleration', 'goalSpeed'] as const) this.set(name, 0);
    this.set('torqueLimit', this.get('maxTorque'));
    this.set('lock', 1);
    this.set('goal', this.present());
  }

  override write(address: number, data: Bytes): number {
    super.write(address, data);
    if (this.get('lock') === 0) this.saved = this.saved.map((byte, at) => data[at - address] ?? byte);
    if (this.touches('goal', address, data)) this.set('torque', 1);
    return 0;
  }

  drive(h: number): number {
    if (!this.isEnabled) return this.limp();
    const share = this.get('torqueLimit') / FEETECH_UNITS.fullTorque;
    if (this.get('mode') === 1) return this.turnAt(this.get('goalSpeed') * FEETECH_UNITS.speed, share, h);
    const ticksToGo =
      clamp(this.get('goal'), this.get('minPosition'), this.get('maxPosition')) - this.present();
    return this.holdAt(
      this.angle + (ticksToGo * TURN) / TICKS_PER_TURN,
      (this.get('goalSpeed') || TOP_SPEED) * FEETECH_UNITS.speed,
      share,
      h,
    );
  }

  protected sense(): void {
    this.set('position', this.present());
    this.set('speed', clamp(Math.round(this.speed / FEETECH_UNITS.speed), -32_767, 32_767));
    this.set(
      'load',
      clamp(Math.round((FEETECH_UNITS.fullTorque * this.torque) / this.stallTorque) || 0, -1_000, 1_000),
    );
  }

  private present(): number {
    const ticks = radiansToTicks(this.angle) - this.get('offset');
    return this.get('phase') & FEETECH_UNITS.multiTurnBit ? ticks : ticks & (TICKS_PER_TURN - 1);
  }
}
