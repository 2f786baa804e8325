import type { Vector } from '../../core/math/vectors.ts';
import { withDofs } from '../../core/robot/model/edit.ts';
import type { Plant, PlantFactory } from '../../core/scenario/plant.ts';
import { simulate, type SimulateOptions } from '../../core/sim/simulate.ts';
import type { Arm } from '../arms/arm.ts';
import { Governor } from '../safety/governor.ts';
import { TaskMap, type ArmTask } from './task.ts';

export interface TwinPlantOptions<Target = unknown>
  extends ArmTask, Pick<SimulateOptions<Target>, 'goal' | 'camera' | 'objects'> {}

/** A plant for which a real arm can stand in. */
export interface TwinPlant extends PlantFactory {
  task: ArmTask;
}

/** Seconds, as in the control loop of a real arm. */
const PERIOD = 0.01;

/** The twin under MuJoCo, with ideal servos, behind the same limits and guards as the real arm. */
export function twinPlant<Target>(
  arm: Arm,
  { joints, velocities, manualReset, ...scene }: TwinPlantOptions<Target>,
): TwinPlant {
  const task = { joints, velocities, manualReset };
  const map = new TaskMap(arm, task);
  const names = arm.joints.map(({ name }) => name);
  // The makers' files often have placeholders for their efforts.
  const robot = withDofs(arm.robot, () => ({ maxEffort: Infinity }));
  const whole = (values: Record<string, number[]>): number[] => names.map((name) => values[name][0]);
  const byName = (pose: Vector): Record<string, number> =>
    Object.fromEntries(names.map((name, i) => [name, pose[i]]));
  const shared = { ...scene, robot, joints: names, actuator: 'position', tip: arm.tip } as const;
  const inner = simulate({
    ...shared,
    getState: ({ q, qd }) => [...whole(q), ...whole(qd)],
    setState: (pose) => ({ q: byName(pose) }),
  });
  // A rollout may stray beyond the limits, and is drawn where it went.
  const home = byName(arm.poseOf(arm.config.home));
  const { view } = simulate({
    ...shared,
    getState: () => [],
    setState: (state) => ({
      q: {
        ...home,
        ...Object.fromEntries(joints.map((name, i) => [name, state[state.length - joints.length + i]])),
      },
    }),
  });

  const create = async (): Promise<Plant> => {
    const world = await inner();
    let governor = new Governor(arm, arm.poseOf(arm.config.home));
    let measured: Vector = [];
    const state = (): Vector => map.stateOf(measured, measured.slice(names.length));
    const cyclesIn = (dt: number): number => Math.max(1, Math.round(dt / PERIOD));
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
        const [before, wanted, cycles] = [governor.goal, map.velocitiesOf(action), cyclesIn(context.dt)];
        for (let cycle = 0; cycle < cycles; cycle++) {
          governor.advance(wanted, measured, context.dt / cycles);
          measured = (await world.step(governor.goal, { ...context, dt: context.dt / cycles })) as Vector;
        }
        return { state: state(), action: map.appliedBetween(before, governor.goal, context.dt) };
      },
      close: () => world.close?.(),
    };
  };
  return Object.assign(create, { kind: 'twin', details: { arm: arm.name }, view, task });
}
