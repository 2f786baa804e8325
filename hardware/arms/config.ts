import * as z from 'zod';
import { CONTROLS } from '../buses/motor-bus.ts';
import { PROTOCOL_NAMES, PROTOCOLS, type ProtocolKey } from '../protocols/protocol-table.ts';
import { fitSchema } from '../servos/parameters.ts';

export type { Protocol } from '../protocols/protocol-table.ts';

// All that is said of an arm, as plain data. docs/arms.md explains each key.

const MAX_MOTORS = 32;
export const DEFAULT_FIRMWARE = '0.6';

const positive = z.number().positive();
const share = positive.max(1);
const direction = z.literal([1, -1]);
const span = z
  .tuple([z.number(), z.number()])
  .refine(([low, high]) => low < high, 'must be [low, high], with low < high');
const pose = z.record(z.string(), z.number());
const gain = z.int().min(0).max(16_383);

/** One of some words, in any letter case. */
function word<const Words extends readonly string[]>(words: Words): z.ZodType<Words[number]> {
  return z.preprocess((value) => (typeof value === 'string' ? value.toLowerCase() : value), z.enum(words));
}

const motorSchema = z.strictObject({
  id: z.int().min(0).max(252),
  model: z.string().optional(),
  direction: direction.default(1),
  /** Radians of the motor per radian or metre of the joint. */
  gearing: positive.default(1),
  /** The motor's angle at the joint's zero, or how calibration finds it. */
  zero: z
    .union([z.number(), word(['middle', 'pose', 'closed'])], {
      error: 'must be an angle, "middle", "pose" or "closed"',
    })
    .default('pose'),
  range: span.optional(),
  endless: z.boolean().default(false),
  grips: z.boolean().default(false),
  /** The end of its range at which a gripper is shut; `auto` is the one nearer to zero. Format 1 had no such key. */
  closedAt: word(['lower', 'upper', 'auto']).optional(),
  speed: positive.optional(),
  torque: share.optional(),
  stiffness: positive.max(500).optional(),
  damping: positive.max(5).optional(),
  gravity: z.number().min(0).max(2).default(1),
  mode: z.literal([3, 4, 5]).optional(),
  gains: z.tuple([gain, gain, gain]).optional(),
  peakCurrent: positive.optional(),
  peakTorque: positive.optional(),
});

/** What calibration found, in radians of the motor. `offset` is the servo's register, in ticks. */
const jointCalibrationSchema = z.strictObject({
  travel: span,
  pose: z.number(),
  offset: z.int().optional(),
  direction: direction.optional(),
});

export const configSchema = z.strictObject({
  title: z.string().max(100).optional(),
  bus: z.strictObject({
    protocol: word(PROTOCOL_NAMES),
    baud: z.int().positive().default(1_000_000),
    adapterBaud: z.int().positive().optional(),
    rate: z.number().min(10).max(1_000).optional(),
    firmware: z
      .preprocess((value) => (typeof value === 'number' ? String(value) : value), z.enum(['0.5', '0.6']))
      .default(DEFAULT_FIRMWARE),
    watchdog: positive.min(0.1).max(2).optional(),
  }),
  control: word(CONTROLS).default('position'),
  /** It is only moved by hand, to lead another arm, and its torque is never turned on. */
  leader: z.boolean().optional(),
  robot: z.string().min(1),
  tip: z.string().optional(),
  motors: z
    .record(z.string(), motorSchema)
    .refine(
      (motors) => Object.keys(motors).length > 0 && Object.keys(motors).length <= MAX_MOTORS,
      `must name from 1 to ${MAX_MOTORS} joints`,
    ),
  /** How the arm looks with every joint at zero, in words. */
  calibrationPose: z.string().max(500).optional(),
  home: pose,
  rest: pose,
  limits: z
    .strictObject({
      speed: positive.max(20).default(0.8),
      acceleration: positive.max(200).default(8),
      torque: share.default(0.5),
      followingError: positive.min(0.02).max(1).default(0.15),
      sag: z.number().min(0).max(1).optional(),
      floor: z.number().nullable().default(0.005),
      box: z.strictObject({ x: span.optional(), y: span.optional(), z: span.optional() }).default({}),
      selfDistance: z.number().nonnegative().default(0.005),
      temperature: span.default([55, 65]),
      voltage: span.optional(),
    })
    .prefault({}),
  calibration: z.record(z.string(), jointCalibrationSchema).default({}),
  /** Whether the twin was seen to follow each joint. */
  checked: z.boolean().default(false),
  fit: fitSchema.optional(),
});

export type ArmConfig = z.output<typeof configSchema>;
export type MotorConfig = z.output<typeof motorSchema>;
export type JointCalibration = z.output<typeof jointCalibrationSchema>;

/** A fault of a config that its shape does not show. */
export interface Flaw {
  keys: string[];
  cause: string;
  remedy: string;
}

export function neededKeys({ bus, control }: ArmConfig): ProtocolKey[] {
  const ofControl: ProtocolKey[] = control === 'torque' ? ['stiffness', 'damping'] : [];
  return [...new Set([...ofControl, ...PROTOCOLS[bus.protocol].neededKeys])];
}

export function* flawsOf(config: ArmConfig): Generator<Flaw> {
  const { bus, control, motors } = config;
  const { lastId, watchdog } = PROTOCOLS[bus.protocol];
  const names = Object.keys(motors);
  for (const [name, motor] of Object.entries(motors)) {
    const first = names.find((other) => motors[other].id === motor.id);
    if (first !== name)
      yield {
        keys: ['motors', name, 'id'],
        cause: `is also that of ${first ?? ''}`,
        remedy: 'Give each motor its own id.',
      };
    if (motor.id > lastId)
      yield {
        keys: ['motors', name, 'id'],
        cause: 'is too high',
        remedy: `Give an id up to ${lastId}.`,
      };
    for (const key of neededKeys(config).filter((each) => motor[each] === undefined))
      yield {
        keys: ['motors', name, key],
        cause: 'is missing',
        remedy: `${bus.protocol} motors under ${control} control need it.`,
      };
  }
  const { home, rest, calibration, fit } = config;
  for (const [key, byJoint] of Object.entries({ home, rest, calibration, 'fit.joints': fit?.joints ?? {} })) {
    for (const name of Object.keys(byJoint).filter((each) => !names.includes(each)))
      yield {
        keys: [...key.split('.'), name],
        cause: 'is not a joint with a motor',
        remedy: `Choose from: ${names.join(', ')}.`,
      };
  }
  if (control === 'position') return;
  if (watchdog === 'none')
    yield {
      keys: ['control'],
      cause: `is ${control}, and ${bus.protocol} servos have no watchdog: with the cable pulled they would keep turning`,
      remedy: 'Use position control. Velocity actions work with it too.',
    };
  if (watchdog === 'user' && bus.watchdog === undefined)
    yield {
      keys: ['bus', 'watchdog'],
      cause: `is missing, and ${control} control needs a watchdog`,
      remedy: "Turn it on with the maker's tool, and give its timeout here, in seconds.",
    };
}

/** A servo keeps its last position goal. Any other motor goes limp, or runs on, without a host. */
export function holdsWithoutHost({ bus, control }: ArmConfig): boolean {
  return control === 'position' && PROTOCOLS[bus.protocol].holdsWithoutHost;
}

/** The joints whose zero is not known yet. */
export function uncalibratedJoints({ motors, calibration }: ArmConfig): string[] {
  return Object.keys(motors).filter(
    (name) => typeof motors[name].zero !== 'number' && !Object.hasOwn(calibration, name),
  );
}
