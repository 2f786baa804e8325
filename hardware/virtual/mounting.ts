import { Random } from '../../core/math/random.ts';
import { mean } from '../../core/math/statistics.ts';
import { Arm } from '../arms/arm.ts';
import type { JointCalibration } from '../arms/config.ts';
import { fromStoredForm, HALF_TURN, halfTurnOffset, rounded } from '../arms/lerobot.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import { radiansToTicks, TICKS_PER_TURN, ticksToRadians, TURN } from '../protocols/servo-models.ts';

// How the motors of a virtual arm happen to have been put in: what calibration has to find.

/**
 * The joint position that calibration puts in the middle of the encoder. A motor forgets its turns with the power, so
 * one that makes more than a turn has its middle where it lies at the start.
 */
function referenceOf({ config, range, calibrationPose }: Arm['joints'][number]): number {
  const isMultiTurn = (range[1] - range[0]) * config.gearing >= TURN;
  return config.endless || isMultiTurn ? calibrationPose : mean(range);
}

/** The raw angle there. Feetech horns go on anyhow, so that some joints cross the seam. */
function mountedAt({ config }: Arm, index: number): number {
  const spread = { feetech: 3, dynamixel2: 0.5, dynamixel1: 0.1, damiao: 0.1, odrive: 0.1 }[
    config.bus.protocol
  ];
  return new Random(index + 1).uniform(-spread, spread);
}

/** The raw angle of a motor at its joint's zero. An arm with a calibration is built to match it. */
export function rawZeroOf(arm: Arm, index: number): number {
  const joint = arm.joints[index];
  if (!joint.isKnown) return mountedAt(arm, index) - joint.ratio * referenceOf(joint);
  const { offset = 0 } = new Map(Object.entries(arm.config.calibration)).get(joint.name) ?? {};
  const { offsetSign } = PROTOCOLS[arm.config.bus.protocol];
  return joint.toMotor(0) - (offsetSign * offset * TURN) / TICKS_PER_TURN;
}

function trueCalibration(arm: Arm, index: number): JointCalibration {
  const joint = arm.joints[index];
  const { offsetSign } = PROTOCOLS[arm.config.bus.protocol];
  const isCentred = offsetSign !== 0;
  const middle = isCentred ? ticksToRadians(HALF_TURN) : mountedAt(arm, index);
  const angleAt = (position: number): number => middle + joint.ratio * (position - referenceOf(joint));
  const [low, high] = joint.range.map(angleAt).sort((a, b) => a - b);
  const pose = angleAt(joint.calibrationPose);
  if (!isCentred) return { travel: [rounded(low), rounded(high)], pose: rounded(pose) };
  const offset = halfTurnOffset(offsetSign, radiansToTicks(mountedAt(arm, index)));
  const [min, max] = joint.config.endless
    ? [0, TICKS_PER_TURN - 1]
    : [radiansToTicks(low), radiansToTicks(high)];
  return fromStoredForm({ offset, min, max }, radiansToTicks(pose));
}

/** The arm with the calibration that its virtual copy truly has, for joints that have none. */
export function calibratedByDesign(arm: Arm): Arm {
  const added = arm.joints.flatMap((joint, i) =>
    joint.isKnown ? [] : [[joint.name, trueCalibration(arm, i)] as const],
  );
  return new Arm(
    arm.name,
    {
      ...arm.config,
      calibration: { ...arm.config.calibration, ...Object.fromEntries(added) },
      checked: true,
    },
    arm.robot,
  );
}
