import { badInput, DroplabError, failure } from '../../core/errors.ts';
import type { Arm } from '../arms/arm.ts';
import { storedForm } from '../arms/lerobot.ts';
import { motorName, type MotorBus } from '../buses/motor-bus.ts';
import type { MotorWatch } from './motor-watch.ts';

// What must hold before the torque comes on.

export function requireDriven({ name, config }: Arm): void {
  if (config.leader)
    throw badInput(
      name,
      'is a leader arm, which is only moved by hand',
      `Name the arm that should move. This one can lead it, as in \`--leader ${name}\`.`,
    );
}

export function requireCalibrated({ name, joints }: Arm): void {
  const unknown = joints.filter(({ isKnown, config }) => !isKnown && !config.grips);
  if (unknown.length > 0)
    throw badInput(
      name,
      `is not calibrated: the zero of ${unknown.map((joint) => joint.name).join(', ')} is not known`,
      `Calibrate it under Hardware, or with \`droplab arm calibrate ${name}\`.`,
    );
}

/** The geometric guards rest on the twin, so until it is seen to follow, the arm may only be jogged. */
export function requireChecked({ name, config }: Arm): void {
  if (!config.checked)
    throw badInput(
      name,
      'has not been checked against its twin',
      `Jog each joint under Hardware, or with \`droplab arm check ${name}\`.`,
    );
}

/** Another arm's calibration, or an older one, would put every limit in the wrong place. */
export async function requireStoredCalibration({ name, joints, config }: Arm, bus: MotorBus): Promise<void> {
  const wanted = joints.map((joint) =>
    Object.hasOwn(config.calibration, joint.name) ? storedForm(config.calibration[joint.name]) : undefined,
  );
  if (!bus.calibration || !wanted.some(Boolean)) return;
  const differences = (await bus.calibration.read()).flatMap((found, i) =>
    (['offset', 'min', 'max'] as const).flatMap((key) => {
      const value = wanted[i]?.[key] ?? found[key];
      return value === found[key]
        ? []
        : `${motorName(joints[i].motor)} has ${key} ${found[key]}, not ${value}`;
    }),
  );
  if (differences.length > 0)
    throw badInput(
      name,
      `its calibration disagrees with the servos' registers: ${differences.join('; ')}`,
      'It may be that of another arm, or an older one. Give the right file, or calibrate the arm again.',
    );
}

/** Of an arm that is being held. Waiting for a silent motor would keep the others from their goals until their watchdogs fired. */
export function requireAnswering(watch: MotorWatch): void {
  const silent = watch.arm.joints.find((_, i) => watch.isStale(i));
  if (silent) throw failure(motorName(silent.motor), 'does not answer', 'Check its cable and its power.');
}

/** The measured pose, if every motor has just answered, is well, and lies within its travel. */
export function requireFit(watch: MotorWatch): number[] {
  const { pose, arm } = watch;
  const silent = arm.joints.findIndex((_, i) => !watch.isFresh(i));
  if (!pose || silent >= 0)
    throw failure(motorName(arm.joints[silent].motor), 'does not answer', 'Check its cable and its power.');
  const ailment = watch.health(1);
  if (ailment) throw new DroplabError(ailment.problem);
  arm.joints.forEach((joint, i) => {
    if (joint.isWithinTravel(pose[i])) return;
    const [at, low, high] = [pose[i], ...joint.travel].map((value) => value.toFixed(3));
    throw failure(
      motorName(joint.motor),
      `reads ${at} ${joint.unit}, outside its calibrated range of ${low} to ${high}, so it is not enabled`,
      'It may have lost count of its turns: move it to the middle of its travel, and switch its power off and on. Otherwise calibrate the arm again.',
    );
  });
  return pose;
}
