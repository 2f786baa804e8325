import type { Problem } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { shown } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';
import { motorName, type Rating, type Reading } from '../buses/motor-bus.ts';
import { MOTOR_FAULTS } from '../buses/motor-faults.ts';
import type { ServoParameters } from '../servos/parameters.ts';
import { PUSHED } from './compensated-governor.ts';
import { reportedServo } from './reported-servo.ts';
import { isSag, sagRanges } from './sag.ts';

/** Why the arm cannot go on, and what is to be done about it. */
export interface Verdict {
  problem: Problem;
  response: 'hold' | 'park';
  /** The joint that is to stop pressing, and stay where it is. */
  yielding?: number;
}

/** Unanswered for this many cycles and milliseconds, a motor first stops the arm moving, and then is a fault. */
const SILENCE = { stale: { cycles: 3, ms: 100 }, lost: { cycles: 5, ms: 400 } };
/** Readings in a row before heat or voltage is believed, since servos sometimes send one wild value. */
const PERSISTENCE = 5;
/** A joint is blocked if its goal is as far ahead as it may be, and it gains less than this share of that in this time. */
const BLOCKED = { atLead: 0.9, gain: 0.1, ms: 400 };
/** The share of its cap from which a motor counts as saturated. */
const SATURATED = 0.98;

class Track {
  reading: Reading | undefined;
  heardAt = performance.now();
  misses = 0;
  hot = 0;
  offVoltage = 0;
  straining: { since: number; position: number } | undefined;
  isBlocked = false;

  isSilent({ cycles, ms }: typeof SILENCE.stale): boolean {
    return this.misses >= cycles && performance.now() - this.heardAt >= ms;
  }
}

/** Keeps each motor's last reading, and judges it. It never makes one up. */
export class MotorWatch {
  /** The velocities that are being asked for, if any are. */
  wanted: Vector | undefined;
  private readonly tracks: Track[];

  constructor(
    public arm: Arm,
    private readonly ratings: readonly Rating[],
  ) {
    this.tracks = arm.joints.map(() => new Track());
  }

  /** The last of each motor, however old. */
  get readings(): (Reading | undefined)[] {
    return this.tracks.map(({ reading }) => reading);
  }

  /** From those readings; undefined until every motor has given one. */
  get pose(): number[] | undefined {
    const pose = this.tracks.flatMap(({ reading }, i) =>
      reading ? this.arm.joints[i].fromMotor(reading.position) : [],
    );
    return pose.length === this.tracks.length ? pose : undefined;
  }

  /** The best guess of each servo, by the gain and the supply that it reports. */
  get servos(): ServoParameters[] {
    return this.tracks.map(({ reading }, i) =>
      reportedServo(this.arm, i, this.ratings[i].gainP, reading?.voltage),
    );
  }

  /** Which motors give all the torque that they may, of those that tell. */
  get saturated(): boolean[] {
    return this.tracks.map(({ reading }, i) => {
      const cap = this.arm.joints[i].motor.caps.torque * this.ratings[i].peakTorque;
      return Math.abs(reading?.torque ?? 0) >= SATURATED * cap;
    });
  }

  /** Whether it answered in the last cycle. */
  isFresh(i: number): boolean {
    return this.tracks[i].misses === 0 && this.tracks[i].reading !== undefined;
  }

  isStale(i: number): boolean {
    return this.tracks[i].isSilent(SILENCE.stale);
  }

  isBlocked(i: number): boolean {
    return this.tracks[i].isBlocked;
  }

  record(readings: readonly (Reading | undefined)[], goal: Vector | undefined): void {
    this.tracks.forEach((track, i) => {
      const reading = readings.at(i);
      track.misses = reading ? 0 : track.misses + 1;
      if (!reading) return;
      track.reading = reading;
      track.heardAt = performance.now();
      track.hot = (reading.temperature ?? 0) >= this.arm.config.limits.temperature[1] ? track.hot + 1 : 0;
      track.offVoltage = this.isOffVoltage(reading, i) ? track.offVoltage + 1 : 0;
      this.trackStrain(track, i, reading, goal?.[i]);
    });
  }

  warnings(): Problem[] {
    return this.tracks.flatMap(({ reading }, i) => {
      const [warm, hot] = this.arm.config.limits.temperature;
      return (reading?.temperature ?? 0) >= warm
        ? this.problem(i, `is at ${warm} °C or more, and the arm parks at ${hot}`, MOTOR_FAULTS.heat.remedy)
        : [];
    });
  }

  silence(): Verdict | undefined {
    const lost = this.tracks.findIndex((track) => track.isSilent(SILENCE.lost));
    if (lost < 0) return undefined;
    const problem: Problem = this.tracks.every((track) => track.isSilent(SILENCE.stale))
      ? {
          kind: 'failed',
          place: this.arm.name,
          cause: 'power lost: no motor answers',
          remedy: "Support the arm. Check the motors' power and the cable, then connect again.",
        }
      : this.problem(lost, `has not answered for ${SILENCE.lost.ms} ms`, 'Check its cable and its power.');
    return { problem, response: 'hold' };
  }

  /** What the motors' own readings forbid. `persistence` is how many in a row it takes. */
  health(persistence = PERSISTENCE): Verdict | undefined {
    for (const [i, { reading, offVoltage }] of this.tracks.entries()) {
      const fault = reading?.faults.at(0);
      if (fault)
        return {
          problem: this.problem(i, MOTOR_FAULTS[fault].cause, MOTOR_FAULTS[fault].remedy),
          response: 'hold',
          yielding: i,
        };
      if (offVoltage >= persistence)
        return {
          problem: this.problem(
            i,
            `has ${shown(reading?.voltage)} V, and needs ${this.voltsOf(i)?.join(' to ') ?? ''}`,
            MOTOR_FAULTS.voltage.remedy,
          ),
          response: 'hold',
        };
    }
    const hot = this.tracks.findIndex((track) => track.hot >= persistence);
    return hot < 0
      ? undefined
      : {
          problem: this.problem(
            hot,
            `is too hot, at ${shown(this.readings[hot]?.temperature)} °C`,
            MOTOR_FAULTS.heat.remedy,
          ),
          response: 'park',
        };
  }

  /** Of an arm that is being held. Heat comes last, since parking is no answer to the others. */
  verdict(goal: Vector): Verdict | undefined {
    const health = this.health();
    return health?.response === 'park' ? (this.obedience(goal) ?? health) : (health ?? this.obedience(goal));
  }

  /** Whether the arm does what it is told. A gripper is meant to be blocked. */
  private obedience(goal: Vector): Verdict | undefined {
    for (const [i, { reading, isBlocked }] of this.tracks.entries()) {
      const joint = this.arm.joints[i];
      if (!reading) continue;
      if (!reading.enabled)
        return {
          problem: this.problem(
            i,
            'has lost its torque',
            'Support the arm. Check the power: a dip restarts a motor.',
          ),
          response: 'hold',
          yielding: i,
        };
      const error = Math.abs(goal[i] - joint.fromMotor(reading.position));
      const isPushed = error > PUSHED * joint.lead && !this.isHanging(i, goal[i]);
      if (joint.config.grips || !(isBlocked || isPushed)) continue;
      const cause = `has a following error of ${error.toFixed(3)} ${joint.unit}: it is ${isBlocked ? 'blocked' : 'being pushed'}`;
      return {
        problem: this.problem(
          i,
          cause,
          "Clear its way. If nothing touches it, raise limits.torque in the arm's file.",
        ),
        response: 'hold',
        yielding: i,
      };
    }
    return undefined;
  }

  private problem(i: number, cause: string, remedy: string): Problem {
    return { kind: 'failed', place: motorName(this.arm.joints[i].motor), cause, remedy };
  }

  private trackStrain(track: Track, i: number, reading: Reading, goal: number | undefined): void {
    const joint = this.arm.joints[i];
    const position = joint.fromMotor(reading.position);
    const now = performance.now();
    if (
      goal === undefined ||
      Math.abs(goal - position) < BLOCKED.atLead * joint.lead ||
      this.isHanging(i, goal)
    )
      track.straining = undefined;
    else if (!track.straining || Math.abs(position - track.straining.position) > BLOCKED.gain * joint.lead)
      track.straining = { since: now, position };
    track.isBlocked = now - (track.straining?.since ?? now) >= BLOCKED.ms;
  }

  /** Whether its weight accounts for its distance from its goal, while it is not being asked to rise. */
  private isHanging(i: number, goal: number): boolean {
    const { pose } = this;
    if (!pose) return false;
    const error = goal - pose[i];
    return (this.wanted?.[i] ?? 0) * error <= 0 && isSag(error, sagRanges(this.arm, this.servos, pose)[i]);
  }

  private voltsOf(i: number): readonly [number, number] | null {
    return this.arm.config.limits.voltage ?? this.ratings[i].volts;
  }

  private isOffVoltage({ voltage }: Reading, i: number): boolean {
    const volts = this.voltsOf(i);
    return voltage !== null && volts !== null && (voltage < volts[0] || voltage > volts[1]);
  }
}
