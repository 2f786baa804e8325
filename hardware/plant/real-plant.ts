import { badInput } from '../../core/errors.ts';
import type { Plant, PlantLog } from '../../core/scenario/plant.ts';
import { Scenario } from '../../core/scenario/scenario.ts';
import { SensorSet, sensing } from '../../core/scenario/sensors.ts';
import { objectSensor } from '../sensors/marker-sensor.ts';
import type { ArmPort } from './arm-port.ts';
import { PutBack } from './put-back.ts';
import { YawCounter } from './table.ts';
import { TaskMap } from './task.ts';
import type { TwinPlant } from './twin-plant.ts';

/** What a run records of the arm that it learns on. */
export interface ArmDetails {
  arm: string;
  protocol: string;
  port: string;
  /** Of the control loop, in Hz. */
  rate: number;
  virtual: boolean;
}

function bareArm(port: ArmPort): Plant {
  let log: PlantLog | undefined;
  return {
    reset: (state) => port.reset(state),
    step: (action) => port.step(action),
    async stop() {
      log = await port.stop();
    },
    log: () => log,
  };
}

/** The arm with its object and its sensors. */
async function equippedArm({ arm, task, object, reset, sensors }: TwinPlant, port: ArmPort): Promise<Plant> {
  if (!object && sensors.length === 0) return bareArm(port);
  const surroundings = { markers: () => port.markers() };
  const yaw = object && new YawCounter(object);
  const tracking = object && yaw ? [objectSensor(arm, object, yaw)] : [];
  const eye = await SensorSet.open(tracking, surroundings);
  const look = (seconds?: number): Promise<number[]> => {
    yaw?.restart();
    return eye.next({ seconds });
  };
  const plant: Plant = {
    ...bareArm(port),
    async arrange(state) {
      const pose = new TaskMap(arm, task).poseOf(state, await port.goal());
      if (object) await new PutBack(arm, task.joints, pose, object, port, look).run(reset);
      else await port.moveTo(pose);
      yaw?.restart();
      return state;
    },
  };
  const all = [...tracking, ...sensors];
  return sensing(plant, await SensorSet.open(all, surroundings), all.flatMap(({ names }) => names).length);
}

/** The switch: the same scenario, with the arm in place of its twin. Preparing its plant turns the torque on. */
export function onArm(
  { definition, description, hooks, source }: Scenario,
  port: ArmPort,
  details: ArmDetails,
): Scenario {
  if (!('task' in definition.plant))
    throw badInput(
      hooks.place('plant'),
      'is not the twin of an arm, so no arm can stand in for it',
      'Run it without --arm, or write it with defineArmScenario, as docs/arms.md shows.',
    );
  const twin = definition.plant as TwinPlant;
  const { task, object, sensors, demonstrations } = twin;
  const usesCamera = object !== undefined || sensors.some((sensor) => sensor.marker !== undefined);
  const factory = Object.assign(() => equippedArm(twin, port), {
    kind: details.virtual ? 'virtual-arm' : 'arm',
    details: { ...twin.details, ...details },
    prepare: () => port.begin({ task, dt: description.dt, usesCamera, object }),
    demonstrations,
  });
  // Its encoders bring their own noise, and it runs no extra episodes that nobody asked for.
  return new Scenario(
    {
      ...definition,
      plant: factory,
      observationNoise: undefined,
      settings: { ...definition.settings, evaluations: 0 },
    },
    description,
    hooks,
    source,
  );
}
