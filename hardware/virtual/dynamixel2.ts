import { clamp } from '../../core/math/vectors.ts';
import { DYNAMIXEL_2_MODES as MODES, DYNAMIXEL_2_UNITS as UNITS, torqueUnit } from '../buses/dynamixel2.ts';
import type { StoredCalibration } from '../buses/motor-bus.ts';
import { FAULT_BITS } from '../buses/motor-faults.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { radiansToTicks, TICKS_PER_TURN, TURN } from '../protocols/servo-models.ts';
import { DYNAMIXEL_2 } from '../protocols/servo-registers.ts';
import { VirtualServo, type ServoIdentity } from './servo.ts';

const ERRORS = { outOfRange: 4, access: 7 };
const TOP_SPEED = 260; // counts
const [EEPROM_END] = DYNAMIXEL_2.torque;

/** An X servo, with its modes, its watchdog, and a count of turns that is lost with the power. */
export class VirtualDynamixel2 extends VirtualServo<keyof typeof DYNAMIXEL_2> {
  /** Ticks, in whole turns, that are taken off the raw angle. */
  folded = 0;
  private heardAt = 0;

  constructor(identity: ServoIdentity, { offset, min, max }: StoredCalibration, mode = MODES.position) {
    super('dynamixel2', DYNAMIXEL_2, identity);
    this.set('offset', offset);
    this.set('minPosition', min);
    this.set('maxPosition', max);
    this.set('mode', mode);
    this.set('pwmLimit', UNITS.fullPwm);
    this.set('currentLimit', Math.floor(this.peakTorque / torqueUnit(this.model)));
  }

  get error(): number {
    this.trip();
    return this.get('hardwareError') === 0 ? 0 : UNITS.alertBit;
  }

  protected get gainP(): number {
    return this.get('gainP');
  }

  restart(): void {
    this.folded = TICKS_PER_TURN * Math.floor(radiansToTicks(this.angle) / TICKS_PER_TURN);
    for (const name of ['torque', 'hardwareError', 'watchdog', 'goalSpeed'] as const) this.set(name, 0);
    this.resetCaps();
    this.set('goal', this.present());
  }

  override hear(): void {
    this.trip();
    this.heardAt = performance.now();
  }

  override write(address: number, data: Bytes): number {
    if (address < EEPROM_END && this.isEnabled) return ERRORS.access;
    if (address > DYNAMIXEL_2.watchdog[0] && this.get('watchdog') < 0) return ERRORS.outOfRange;
    super.write(address, data);
    if (this.touches('mode', address, data)) this.resetCaps();
    this.trip();
    return 0;
  }

  drive(h: number): number {
    this.trip();
    if (!this.isEnabled) return this.limp();
    const [mode, current] = [this.get('mode'), this.get('goalCurrent') * torqueUnit(this.model)];
    const share =
      mode === MODES.cappedCurrent
        ? Math.min(1, current / this.stallTorque)
        : this.get('goalPwm') / UNITS.fullPwm;
    const isPositioning = mode !== MODES.torque && mode !== MODES.velocity;
    if (this.get('watchdog') < 0) return isPositioning ? this.freeze(share, h) : this.turnAt(0, share, h);
    // Its current loop makes up for the back-EMF.
    this.isVoltageDriven = false;
    if (mode === MODES.torque) return this.capped(current);
    if (mode === MODES.velocity) return this.turnAt(this.get('goalSpeed') * UNITS.speed, share, h);
    const goal =
      mode === MODES.position
        ? clamp(this.get('goal'), this.get('minPosition'), this.get('maxPosition'))
        : this.get('goal');
    return this.holdAt(
      this.angle + ((goal - this.present()) * TURN) / TICKS_PER_TURN,
      (this.get('profileSpeed') || TOP_SPEED) * UNITS.speed,
      share,
      h,
    );
  }

  protected sense(): void {
    this.set('position', this.present());
    this.set('speed', Math.round(this.speed / UNITS.speed));
    this.set('load', Math.round(this.torque / torqueUnit(this.model)));
  }

  private trip(): void {
    if (this.isOverloaded) this.set('hardwareError', FAULT_BITS.dynamixel2.overload);
    if (this.isEnabled && this.get('hardwareError') !== 0) this.set('torque', 0);
    const allowed = this.get('watchdog') * UNITS.watchdogMs;
    if (this.isEnabled && allowed > 0 && performance.now() - this.heardAt > allowed) this.set('watchdog', -1);
  }

  private resetCaps(): void {
    this.set('profileAcceleration', 0);
    this.set('profileSpeed', 0);
    this.set('goalPwm', this.get('pwmLimit'));
    this.set('goalCurrent', this.get('currentLimit'));
    this.set('gainP', this.constants.gainP);
    this.set('gainI', 0);
    this.set('gainD', 0);
  }

  private present(): number {
    const offset = this.get('offset');
    return (
      radiansToTicks(this.angle) -
      this.folded +
      (this.get('mode') === MODES.position && Math.abs(offset) > 1024 ? 0 : offset)
    );
  }
}
