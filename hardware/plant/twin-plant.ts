import { badInput } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { floor } from '../../core/robot/model/build.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { Plant, PlantFactory } from '../../core/scenario/plant.ts';
import { requireSensors } from '../../core/scenario/sensors.ts';
import { simulate, type SimulateOptions } from '../../core/sim/simulate.ts';
import { validate } from '../../core/validate.ts';
import type { Arm } from '../arms/arm.ts';
import type { ArmSensor } from '../sensors/arm-sensor.ts';
import { objectNames } from '../sensors/marker-sensor.ts';
import { cyclesIn, idealTwin } from './ideal-twin.ts';
import { motionOf } from './motion-log.ts';
import type { RESET_KINDS } from './put-back.ts';
import { ServoWorld } from './servo-world.ts';
import { SimulatedArm } from './simulated-arm.ts';
import {
  OBJECT_JOINT,
  OBJECT_LINK,
  objectBody,
  objectSchema,
  placeOf,
  restingAt,
  tableHeight,
  YawCounter,
  type TableObject,
} from './table.ts';
import { TaskMap, type ArmTask } from './task.ts';
import { tipOf } from './tip-kinematics.ts';

export interface TwinPlantOptions<Target = unknown>
  extends ArmTask, Pick<SimulateOptions<Target>, 'goal' | 'camera' | 'objects'> {
  /** A marked object on the table. Its x, y and yaw follow the arm's state, and on an arm the camera measures them. */
  object?: (Partial<TableObject> & Pick<TableObject, 'at'>) | undefined;
  /** How it gets back to its start on an arm. By default a person is asked. */
  reset?: (typeof RESET_KINDS)[number] | undefined;
  /** Their values end the state. */
  sensors?: readonly ArmSensor[] | undefined;
}

/** How a scenario is laid out on an arm. */
export interface Rig {
  arm: Arm;
  task: ArmTask;
  object: TableObject | undefined;
  reset: (typeof RESET_KINDS)[number];
  sensors: readonly ArmSensor[];
}

/** A plant for which a real arm can stand in. */
export type TwinPlant = PlantFactory & Rig & Required<Pick<PlantFactory, 'demonstrations'>>;

type Objects = SimulateOptions['objects'];

/** The twin under MuJoCo, with the arm's own servos, behind the same limits and guards as the real arm. */
export function twinPlant<Target>(
  arm: Arm,
  options: TwinPlantOptions<Target>,
  { hasIdealServos = false } = {},
): TwinPlant {
  const { goal, camera, objects, object: given, reset = 'ask', sensors = [], ...task } = options;
  requireSensors(sensors);
  const object = validate(objectSchema.optional(), given, {
    place: (keys) => ['object', ...keys].join('.'),
    remedy: 'docs/arm-tasks.md describes every key of an object.',
  });
  const rig = { arm, task, object, reset, sensors };
  const map = new TaskMap(arm, task);
  const names = arm.joints.map(({ name }) => name);
  const tracked = object ? [objectBody(object)] : [];
  // A rollout may stray beyond the limits, and is drawn where it went.
  const { view } = simulate<Target>({
    ...{ goal, camera, robot: arm.robot, joints: names, tip: arm.tip },
    objects: (target) => [...tracked, ...objectsFor(objects as Objects, target)],
    getState: () => [],
    setState(state) {
      const pose = map.poseAt(state.slice(map.stateSize - map.size, map.stateSize));
      return {
        q: {
          ...Object.fromEntries(names.map((name, i) => [name, pose[i]])),
          ...(object && { [OBJECT_JOINT]: restingAt(arm, object, state.slice(map.stateSize)) }),
        },
      };
    },
  });
  const create = async (): Promise<Plant> =>
    hasIdealServos ? idealTwin(arm, map, options) : servoTwin(rig, map, objects as Objects);
  const sensed = [...(object ? objectNames(object) : []), ...sensors.flatMap((sensor) => sensor.names)];
  // An export tells the arm's own states from the others by their count, since a scenario may rename them.
  const details = { arm: arm.name, ...(sensed.length > 0 && { sensed: sensed.length }) };
  const demonstrations: TwinPlant['demonstrations'] = async (...request) =>
    (await import('../teach/demonstrations.ts')).readDemonstrations(rig, ...request);
  return Object.assign(create, { kind: 'twin', details, view, demonstrations, ...rig });
}

function objectsFor(objects: Objects, target: unknown): readonly Robot[] {
  return typeof objects === 'function' ? objects(target) : (objects ?? []);
}

/** What the sensors would read of the twin. */
function simulatedValues({ arm, sensors }: Rig, { pose, world }: SimulatedArm): number[] {
  return sensors.flatMap((sensor) => {
    if (!sensor.simulate)
      throw badInput(
        `the sensor of ${sensor.names.join(', ')}`,
        'has no values on the twin',
        'Give it a `simulate` function, or run the scenario on an arm.',
      );
    return sensor.simulate({
      joints: Object.fromEntries(arm.joints.map(({ name }, i) => [name, pose[i]])),
      tip: tipOf(arm, pose),
      poseOf: (link) => world.poseOf(link),
    });
  });
}

function servoTwin(rig: Rig, map: TaskMap, objects: Objects): Plant {
  const { arm, object } = rig;
  const yaw = object && new YawCounter(object);
  const table = object ? [objectBody(object), floor(tableHeight(arm))] : [];
  let world: ServoWorld | undefined;
  let twin: SimulatedArm | undefined;

  const stateOf = (now: SimulatedArm): Vector => [
    ...map.stateOf(now.pose, now.velocity, now.governor.goal),
    ...(yaw?.next(placeOf(now.world.poseOf(OBJECT_LINK))) ?? []),
    ...simulatedValues(rig, now),
  ];
  const close = (): void => {
    world?.close();
    world = undefined;
  };

  return {
    async reset(initial, { dt, target }) {
      if (typeof objects === 'function') close();
      world ??= await ServoWorld.create(arm, dt / cyclesIn(dt), [...table, ...objectsFor(objects, target)], {
        hasRoundFriction: object !== undefined,
      });
      const isBare = !object && rig.sensors.length === 0;
      twin = new SimulatedArm(arm, world, map.poseOf(isBare ? initial : initial.slice(0, map.stateSize)));
      if (object) world.placeObject(restingAt(arm, object, initial.slice(map.stateSize)));
      yaw?.restart();
      twin.settle();
      return stateOf(twin);
    },
    step(action, { dt }) {
      if (!twin) throw new Error('the twin was stepped before its reset');
      const before = twin.governor.goal;
      const wanted = map.velocitiesOf(action, before, dt);
      for (let left = cyclesIn(dt); left > 0; left--) twin.cycle(wanted);
      return { state: stateOf(twin), action: map.appliedBetween(before, twin.governor.goal, dt) };
    },
    motion: () => twin && motionOf(arm, twin.samples),
    close,
  };
}
