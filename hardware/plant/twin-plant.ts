import { subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import type { Plant, PlantFactory } from '../../core/scenario/plant.ts';
import { simulate, type SimulateOptions } from '../../core/sim/simulate.ts';
import type { Arm } from '../arms/arm.ts';
import { CompensatedGovernor } from '../safety/compensated-governor.ts';
import { driveTorque } from '../servos/parameters.ts';
import { cyclesIn, idealTwin } from './ideal-twin.ts';
import { ServoWorld } from './servo-world.ts';
import { SETTLING, TaskMap, VELOCITY_WINDOW, type ArmTask } from './task.ts';

export interface TwinPlantOptions<Target = unknown>
  extends ArmTask, Pick<SimulateOptions<Target>, 'goal' | 'camera' | 'objects'> {}

/** A plant for which a real arm can stand in. */
export interface TwinPlant extends PlantFactory {
  task: ArmTask;
}

/** The twin under MuJoCo, with the arm's own servos, behind the same limits and guards as the real arm. */
export function twinPlant<Target>(
  arm: Arm,
  { joints, velocities, manualReset, ...scene }: TwinPlantOptions<Target>,
  { hasIdealServos = false } = {},
): TwinPlant {
  const task = { joints, velocities, manualReset };
  const map = new TaskMap(arm, task);
  const names = arm.joints.map(({ name }) => name);
  const homePose = arm.poseOf(arm.config.home);
  const home = Object.fromEntries(names.map((name, i) => [name, homePose[i]]));
  // A rollout may stray beyond the limits, and is drawn where it went.
  const { view } = simulate({
    ...scene,
    robot: arm.robot,
    joints: names,
    tip: arm.tip,
    getState: () => [],
    setState: (state) => ({
      q: {
        ...home,
        ...Object.fromEntries(joints.map((name, i) => [name, state[state.length - joints.length + i]])),
      },
    }),
  });
  const create = async (): Promise<Plant> =>
    hasIdealServos ? idealTwin(arm, map, scene) : servoTwin(arm, map, scene);
  return Object.assign(create, { kind: 'twin', details: { arm: arm.name }, view, task });
}

function servoTwin<Target>(
  arm: Arm,
  map: TaskMap,
  { objects }: Pick<SimulateOptions<Target>, 'objects'>,
): Plant {
  let world: ServoWorld | undefined;
  let governor = new CompensatedGovernor(arm, arm.poseOf(arm.config.home));
  /** The poses of the last cycles, the oldest first. Velocities come from them, as on the real arm. */
  let recent: Vector[] = [];
  let period = 0;

  const cycle = (inWorld: ServoWorld, wanted: Vector): void => {
    const pose = recent[recent.length - 1];
    const { command } = governor;
    const saturated = arm.servos.map(
      (servo, i) => Math.abs(driveTorque(servo, command[i] - pose[i], 0, 0)) >= servo.maxTorque,
    );
    governor.advance(wanted, pose, period, { saturated });
    inWorld.step(governor.command);
    recent = [...recent.slice(-Math.max(1, Math.round(VELOCITY_WINDOW / period))), inWorld.pose];
  };
  const state = (): Vector => {
    const pose = recent[recent.length - 1];
    const seconds = (recent.length - 1) * period;
    return map.stateOf(
      pose,
      subtract(pose, recent[0]).map((change) => change / seconds),
    );
  };
  const close = (): void => {
    world?.close();
    world = undefined;
  };
  return {
    async reset(initial, { dt, target }) {
      const isBuiltAnew = typeof objects === 'function';
      if (isBuiltAnew) close();
      period = dt / cyclesIn(dt);
      world ??= await ServoWorld.create(arm, period, isBuiltAnew ? objects(target as Target) : objects);
      governor = new CompensatedGovernor(arm, map.poseOf(initial), { isModelKnown: true });
      world.reset(governor.goal);
      recent = [world.pose];
      for (let time = 0; time < SETTLING; time += period) cycle(world, zeros(arm.joints.length));
      return state();
    },
    step(action, { dt }) {
      if (!world) throw new Error('the twin was stepped before its reset');
      const before = governor.goal;
      const wanted = map.velocitiesOf(action);
      for (let left = cyclesIn(dt); left > 0; left--) cycle(world, wanted);
      return { state: state(), action: map.appliedBetween(before, governor.goal, dt) };
    },
    close,
  };
}
