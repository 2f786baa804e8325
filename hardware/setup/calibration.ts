import { badInput, type DroplabError } from '../../core/errors.ts';
import { clamp } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmConfig, JointCalibration } from '../arms/config.ts';
import type { ArmJoint } from '../arms/joint.ts';
import { fromStoredForm, halfTurnOffset, rounded, storedForm } from '../arms/lerobot.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { isServoProtocol, radiansToTicks, TICKS_PER_TURN, TURN } from '../protocols/servo-models.ts';
import type { Supervisor } from '../safety/supervisor.ts';

/** In the joint's units. An endless joint needs no travel. */
export interface TravelSoFar {
  joint: string;
  unit: string;
  travel: number;
  expected: number;
  isEnough: boolean;
}

/** Radians of the motor, unwrapped. */
interface Trace {
  joint: ArmJoint;
  index: number;
  pose: number;
  now: number;
  min: number;
  max: number;
}

/** Of the twin's range: a sweep of less than this has missed a stop, and a zero that rests on it would be far out. */
const LEAST_SHARE = { middle: 0.7, closed: 0.7, pose: 0.2 };
/** Of a turn. More than this on a joint with stops means that the encoder's seam was misread. */
const NEARLY_FULL = 0.97;

/** `sweep` is in radians of the motor, here and below. */
function travelOf({ name, unit, nominalRange, config }: ArmJoint, sweep: number): TravelSoFar {
  const travel = sweep / config.gearing;
  const expected = nominalRange[1] - nominalRange[0];
  const leastShare = LEAST_SHARE[typeof config.zero === 'number' ? 'pose' : config.zero];
  return { joint: name, unit, travel, expected, isEnough: config.endless || travel >= leastShare * expected };
}

function describeTravel({ joint, travel, expected, unit }: TravelSoFar): string {
  return `${joint} has moved ${travel.toFixed(2)} of about ${expected.toFixed(2)} ${unit}`;
}

function exceedsStops({ config }: ArmJoint, sweep: number): boolean {
  return !config.endless && sweep > NEARLY_FULL * TURN;
}

function ignoresOffset({ bus }: ArmConfig, { config }: ArmJoint, offset: number): boolean {
  const { mode = 3 } = config;
  return mode === 3 && Math.abs(offset) > PROTOCOLS[bus.protocol].largestOffset.inMode3;
}

/** Holds a calibration that was made elsewhere to the checks that one made by hand must pass. */
export function requirePlausibleCalibration({ name, config, joints }: Arm): void {
  const calibrations = new Map(Object.entries(config.calibration));
  const flaws: string[] = [];
  for (const joint of joints) {
    const calibration = calibrations.get(joint.name);
    if (!calibration || typeof joint.config.zero === 'number') continue;
    const { travel, offset = 0 } = calibration;
    const sweep = travel[1] - travel[0];
    const progress = travelOf(joint, sweep);
    if (!progress.isEnough) flaws.push(describeTravel(progress));
    if (exceedsStops(joint, sweep))
      flaws.push(`${joint.name} has read nearly a full turn or more, which its stops do not allow`);
    if (ignoresOffset(config, joint, offset))
      flaws.push(`${joint.name} has an offset of ${offset} ticks, which its servo ignores in mode 3`);
  }
  if (flaws.length > 0)
    throw badInput(
      name,
      `the imported calibration would put a joint's zero in the wrong place: ${flaws.join('; ')}`,
      'Calibrate the arm again, and move each joint from one stop to the other. `droplab arm setup` guides a new arm through that, and `droplab arm calibrate` one that is added.',
    );
}

/**
 * Records how far each joint of a released arm is moved by hand, from the calibration pose on.
 * Nothing is written before `finish`, and then only if every value is good.
 */
export class Calibration {
  readonly cancel: () => void;
  private readonly traces: Trace[];

  constructor(private readonly supervisor: Supervisor) {
    const { arm, readings, state } = supervisor;
    if (state !== 'released')
      throw badInput(
        arm.name,
        `is ${state === 'fault' ? 'at fault' : state}`,
        'Support the arm and release it first.',
      );
    this.traces = arm.joints.flatMap((joint, index) => {
      const at = readings[index]?.position ?? 0;
      return typeof joint.config.zero === 'number'
        ? []
        : [{ joint, index, pose: at, now: at, min: at, max: at }];
    });
    if (this.traces.length === 0)
      throw badInput(
        arm.name,
        'needs no calibration: its file gives every zero',
        'Check it against its twin instead.',
      );
    // Where the angle is read within one turn, a jump across the seam is a small step.
    const wraps = PROTOCOLS[arm.config.bus.protocol].wrapsAtSeam;
    this.cancel = supervisor.observe({
      onSample: () => {
        for (const trace of this.traces) {
          const at = supervisor.readings[trace.index]?.position ?? trace.now;
          trace.now = wraps ? at + TURN * Math.round((trace.now - at) / TURN) : at;
          trace.min = Math.min(trace.min, trace.now);
          trace.max = Math.max(trace.max, trace.now);
        }
      },
    });
  }

  get progress(): TravelSoFar[] {
    return this.traces.map(({ joint, min, max }) => travelOf(joint, max - min));
  }

  /** Writes it into the servos, if they store one, and returns it for the arm's file. */
  finish(): Promise<ArmConfig['calibration']> {
    const { arm } = this.supervisor;
    return this.supervisor.withCalibration(async (memory) => {
      this.requireTravel();
      const before = await memory?.read();
      const found = new Map(
        this.traces.map((trace) => [
          trace.joint.name,
          before ? this.centred(trace, before[trace.index].offset) : this.asRead(trace),
        ]),
      );
      await memory?.write(arm.joints.map(({ name }) => storedForm(found.get(name) ?? {})));
      this.cancel();
      // How the motor is mounted does not change with its calibration.
      const known = new Map(Object.entries(arm.config.calibration));
      return Object.fromEntries([
        ...known,
        ...[...found].map(
          ([name, each]) => [name, { ...each, direction: known.get(name)?.direction }] as const,
        ),
      ]);
    });
  }

  private requireTravel(): void {
    const short = this.progress.filter(({ isEnough }) => !isEnough);
    if (short.length > 0)
      throw this.fault(short.map(describeTravel).join('; '), 'Move each joint from one stop to the other.');
    const full = this.traces.find(({ joint, min, max }) => exceedsStops(joint, max - min));
    if (full && isServoProtocol(this.supervisor.arm.config.bus.protocol))
      throw this.fault(
        `${full.joint.name} has read nearly a full turn or more, which its stops do not allow`,
        'Start again, and move it more slowly. Check that its horn is tight.',
      );
  }

  /** With an offset that puts the encoder's seam opposite the middle of the travel. */
  private centred({ joint, pose, min, max }: Trace, oldOffset: number): JointCalibration {
    const { endless } = joint.config;
    const middle = radiansToTicks(endless ? pose : (min + max) / 2);
    const { offsetSign, wrapsAtSeam, largestOffset } = PROTOCOLS[this.supervisor.arm.config.bus.protocol];
    const unwrapped = middle - offsetSign * oldOffset;
    const raw = wrapsAtSeam ? ((unwrapped % TICKS_PER_TURN) + TICKS_PER_TURN) % TICKS_PER_TURN : unwrapped;
    const offset = clamp(halfTurnOffset(offsetSign, raw), -largestOffset.stored, largestOffset.stored);
    if (ignoresOffset(this.supervisor.arm.config, joint, offset))
      throw this.fault(
        `${joint.name} needs an offset of ${offset} ticks, which its servo ignores in mode 3`,
        "Give its motor `mode: 4` in the arm's file.",
      );
    const ticks = (angle: number): number => radiansToTicks(angle) - middle + raw + offsetSign * offset;
    return fromStoredForm(
      endless ? { offset, min: 0, max: TICKS_PER_TURN - 1 } : { offset, min: ticks(min), max: ticks(max) },
      ticks(pose),
    );
  }

  private asRead({ joint, pose, min, max }: Trace): JointCalibration {
    const { endless, gearing } = joint.config;
    const [low, high] = endless ? [pose - (gearing * TURN) / 2, pose + (gearing * TURN) / 2] : [min, max];
    if (!PROTOCOLS[this.supervisor.arm.config.bus.protocol].wrapsAtSeam)
      return { travel: [rounded(low), rounded(high)], pose: rounded(pose) };
    if (!endless && Math.max(-low, high) > TURN / 2)
      throw this.fault(
        `${joint.name} crosses its encoder's seam, and its servo has no offset to move that`,
        'Mount its horn half a turn round.',
      );
    return {
      travel: [rounded(Math.max(low, -TURN / 2)), rounded(Math.min(high, TURN / 2))],
      pose: rounded(pose),
    };
  }

  private fault(cause: string, remedy: string): DroplabError {
    return badInput(this.supervisor.arm.name, cause, remedy);
  }
}
