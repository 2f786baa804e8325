import type { Vector } from '../../core/math/vectors.ts';
import { withDofs } from '../../core/robot/model/edit.ts';
import type { Plant } from '../../core/scenario/plant.ts';
import { simulate, type SimulateOptions } from '../../core/sim/simulate.ts';
import type { Arm } from '../arms/arm.ts';
import { Governor } from '../safety/governor.ts';
import type { TaskMap } from './task.ts';

/** Seconds, as in the control loop of a real arm. */
const PERIOD = 0.01;

/** How many cycles of the control loop a step of dt seconds has. */
export function cyclesIn(dt: number): number {
  return Math.max(1, Math.round(dt / PERIOD));
}

/** The twin with ideal servos. Runs of format 1 were learned on it, so they resume and replay on it. */
export async function idealTwin<Target>(
  arm: Arm,
  map: TaskMap,
  scene: Pick<SimulateOptions<Target>, 'objects'>,
): Promise<Plant> {
  const names = arm.joints.map(({ name }) => name);
  const whole = (values: Record<string, number[]>): number[] => names.map((name) => values[name][0]);
  const world = await simulate({
    objects: scene.objects ?? [],
    // The makers' files often have placeholders for their efforts.
    robot: withDofs(arm.robot, () => ({ maxEffort: Infinity })),
    joints: names,
    actuator: 'position',
    getState: ({ q, qd }) => [...whole(q), ...whole(qd)],
    setState: (pose) => ({ q: Object.fromEntries(names.map((name, i) => [name, pose[i]])) }),
  })();
  let governor = new Governor(arm, arm.poseOf(arm.config.home));
  let measured: Vector = [];
  const state = (): Vector => map.stateOf(measured, measured.slice(names.length));
  return {
    async reset(initial, context) {
      governor = new Governor(arm, map.poseOf(initial));
      measured = (await world.reset(governor.goal, {
        ...context,
        dt: context.dt / cyclesIn(context.dt),
      })) as Vector;
      return state();
    },
    async step(action, context) {
      const before = governor.goal;
      const wanted = map.velocitiesOf(action, before, context.dt);
      const cycles = cyclesIn(context.dt);
      for (let cycle = 0; cycle < cycles; cycle++) {
        governor.advance(wanted, measured, context.dt / cycles);
        measured = (await world.step(governor.goal, { ...context, dt: context.dt / cycles })) as Vector;
      }
      return { state: state(), action: map.appliedBetween(before, governor.goal, context.dt) };
    },
    close: () => world.close?.(),
  };
}
