// A task of each kind that suits an arm's size, with lengths that are given for an SO-101.
// The editor begins with these, and the last is the built-in arm-push.
import { toMillimetres } from '../../core/math/millimetres.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { addScaled } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { tipOf } from '../plant/tip-kinematics.ts';
import { sizeOfArm } from './layout.ts';
import type { Task, TaskInput } from './schema.ts';

export function exampleTask(arm: Arm, kind: Task['task']): TaskInput {
  const scale = sizeOfArm(arm);
  const home = tipOf(arm, arm.poseOf(arm.config.home));
  const nearHome = (...way: Vector3): [number, number, number] => [
    ...vector3(toMillimetres(addScaled(home, scale, way))),
  ];
  if (kind === 'reach') return { task: kind, goal: nearHome(-0.03, 0.1, 0.06), tolerance: 0.01, duration: 4 };
  if (kind === 'follow') {
    const corners = [nearHome(0, 0, 0), nearHome(0, 0.06, 0), nearHome(0, 0.06, 0.06), nearHome(0, 0, 0.06)];
    return { task: kind, path: [...corners, corners[0]], tolerance: 0.01, duration: 6 };
  }
  // The push goes across the arm, so that the hand hides nothing from a camera in front. The mark is 4 cm off that line.
  const [ahead] = toMillimetres([0.2 * scale]);
  return {
    task: kind,
    object: { name: 'cube', marker: 0, size: [0.05, 0.05, 0.04], at: [ahead, -0.05] },
    start: [ahead, -0.12],
    mark: [toMillimetres([ahead + 0.04])[0], 0.07],
    tolerance: 0.015,
    duration: 6,
    reset: 'push',
  };
}
