import { clamp } from '../../core/math/vectors.ts';

/** A virtual motor, at its own shaft. The body moves it; a protocol's side of it says what torque it gives. */
export abstract class VirtualMotor {
  /** Raw, in rad. */
  angle = 0;
  speed = 0;
  torque = 0;
  temperature = 32;
  isOverloaded = false;

  constructor(
    readonly peakTorque: number,
    /** The rotor's inertia and the gears' friction, as shares of the peak torque. */
    readonly build: { inertia: number; friction: number },
  ) {}

  abstract readonly isEnabled: boolean;

  /** The torque for the next h seconds. */
  abstract drive(h: number): number;

  /** As at power-on. */
  abstract restart(): void;

  protected capped(torque: number, share = 1): number {
    return clamp(torque, -share * this.peakTorque, share * this.peakTorque);
  }
}
