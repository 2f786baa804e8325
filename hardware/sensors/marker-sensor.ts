import * as z from 'zod';
import { validate } from '../../core/validate.ts';
import type { Arm } from '../arms/arm.ts';
import { placeOf, tableHeight, type TableObject, type YawCounter } from '../plant/table.ts';
import { locateByHeight, locateBySize } from '../vision/camera-model.ts';
import { LAST_OBJECT_MARKER, OBJECT_MARKER_SIZE } from '../vision/sheet.ts';
import type { ArmSensor } from './arm-sensor.ts';

const optionsSchema = z.strictObject({
  name: z.string().min(1),
  /** The marker's number. */
  marker: z.int().min(0).max(LAST_OBJECT_MARKER),
  /** Of its black square, in metres. */
  size: z.number().positive().default(OBJECT_MARKER_SIZE),
  /** If it always lies level at this z. That is several times as accurate as going by its size. */
  height: z.number().optional(),
  /** The link or the object that bears it on the twin; by default its name. */
  link: z.string().optional(),
});

export type MarkerOptions = z.input<typeof optionsSchema>;

function sensorOf(names: readonly string[], marker: NonNullable<ArmSensor['marker']>): ArmSensor {
  return {
    names,
    marker,
    remedy: `Keep marker ${marker.id} flat, lit and in the camera's view, with nothing in front of it.`,
    open: (surroundings) => ({
      async read() {
        const { camera, latest } = await surroundings.markers();
        const seen = latest.find(({ id }) => id === marker.id);
        if (!seen) return {};
        const values = marker.valuesOf(camera, seen.corners);
        return Object.fromEntries(names.map((name, i) => [name, { value: values[i], time: seen.time }]));
      },
    }),
  };
}

/** A printed marker, as the arm's camera sees it: `name x`, `name y`, `name z` and `name yaw`, in the arm's frame. */
export function markerSensor(options: MarkerOptions): ArmSensor {
  const {
    name,
    marker: id,
    size,
    height,
    link = name,
  } = validate(optionsSchema, options, {
    place: (keys) => ['markerSensor', ...keys].join(': '),
    remedy: 'docs/sensors.md describes its options.',
  });
  const names = ['x', 'y', 'z', 'yaw'].map((axis) => `${name} ${axis}`);
  return {
    ...sensorOf(names, {
      id,
      valuesOf: (camera, corners) =>
        height === undefined ? locateBySize(camera, corners, size) : locateByHeight(camera, corners, height),
    }),
    simulate(twin) {
      const pose = twin.poseOf(link);
      return [...pose.position.slice(0, 2), height ?? pose.position[2], placeOf(pose)[2]];
    },
  };
}

export function objectNames({ name }: TableObject): string[] {
  return ['x', 'y', 'yaw'].map((axis) => `${name} ${axis}`);
}

/** The place of a task's object, from the marker on its top. */
export function objectSensor(arm: Arm, object: TableObject, yaw: YawCounter): ArmSensor {
  return sensorOf(objectNames(object), {
    id: object.marker,
    valuesOf(camera, corners) {
      const [x, y, , angle] = locateByHeight(camera, corners, tableHeight(arm) + object.size[2]);
      return yaw.next([x, y, angle]);
    },
  });
}
