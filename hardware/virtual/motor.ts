import { clamp } from '../../core/math/vectors.ts';
import { DelayLine } from '../servos/delay-line.ts';
import { deadZone, type ServoParameters } from '../servos/parameters.ts';

/** How one motor is made, at its own shaft. Its registers and its supply come on top of this. */
export interface MotorBuild extends Pick<
  ServoParameters,
  'delay' | 'damping' | 'friction' | 'loadFriction' | 'backlash' | 'armature'
> {
  /** Its stiffness and its torque, as multiples of what its model usually has under the same settings. */
  stiffnessRatio: number;
  torqueRatio: number;
}

/** A virtual motor, at its own shaft. The body moves it; a protocol's side of it says what torque it gives. */
export abstract class VirtualMotor {
  /** Raw, in rad. */
  angle = 0;
  speed = 0;
  torque = 0;
  temperature = 32;
  isOverloaded = false;
  /** Whether its windings are driven by a voltage, so that their back-EMF resists its speed. */
  isVoltageDriven = false;
  private readonly goals: DelayLine<number>;

  constructor(
    readonly peakTorque: number,
    readonly build: MotorBuild,
    /** The part of its damping that is back-EMF, in N·m·s/rad. */
    readonly backEmf = 0,
  ) {
    this.goals = new DelayLine(build.delay);
  }

  abstract readonly isEnabled: boolean;

  /** The torque for the next h seconds, before friction and back-EMF. */
  abstract drive(h: number): number;

  /** As at power-on. */
  abstract restart(): void;

  protected capped(torque: number, share = 1): number {
    const most = share * this.peakTorque * this.build.torqueRatio;
    return clamp(torque, -most, most);
  }

  /** The goal that acts now. Call it once a step. */
  protected delayed(goal: number, h: number): number {
    return this.goals.advance(goal, h);
  }

  /** What is left of the distance to a goal once the gears' play is taken up, weighted by its own stiffness. */
  protected deflection(goal: number, backlash = this.build.backlash): number {
    return this.build.stiffnessRatio * deadZone(goal - this.angle, backlash / 2);
  }

  protected limp(): number {
    this.goals.clear();
    this.isVoltageDriven = false;
    return 0;
  }
}
