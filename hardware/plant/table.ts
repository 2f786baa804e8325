// The table that an arm stands on, and a marked object that lies there. An object's place is its x, y and yaw.
import * as z from 'zod';
import { rotate, type Pose } from '../../core/math/pose.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { rigidBody, type ShapeSpec } from '../../core/robot/model/build.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { Arm } from '../arms/arm.ts';
import { LAST_OBJECT_MARKER } from '../vision/sheet.ts';

/** Metres between the floor guard and the table. */
const TABLE_GAP = 0.005;
export const OBJECT_LINK = 'tracked object';
export const OBJECT_JOINT = `${OBJECT_LINK}_joint`;

const side = z.number().min(0.01).max(1);
export const pointSchema = z.tuple([z.number(), z.number()]);

export const objectSchema = z.strictObject({
  name: z.string().trim().min(1).max(60).default('object'),
  /** The number of the marker on its top. */
  marker: z.int().min(0).max(LAST_OBJECT_MARKER).default(0),
  shape: z.enum(['box', 'cylinder']).default('box'),
  /** Along x and y when it lies at its start, and its height. A cylinder's diameter is the first. */
  size: z.tuple([side, side, side]).default([0.05, 0.05, 0.04]),
  mass: z.number().min(0.001).max(20).default(0.05),
  /** Against the table and the hand. */
  friction: z.number().min(0.05).max(1).default(0.5),
  /** Where its centre lies at the start. */
  at: pointSchema,
});

export type TableObject = z.output<typeof objectSchema>;

export function tableHeight({ config }: Arm): number {
  return (config.limits.floor ?? TABLE_GAP) - TABLE_GAP;
}

export function objectBody({ shape, size, mass, friction }: TableObject): Robot {
  const form: ShapeSpec =
    shape === 'box' ? { kind: 'box', size } : { kind: 'cylinder', radius: size[0] / 2, length: size[2] };
  return rigidBody(OBJECT_LINK, { ...form, friction, color: [0.23, 0.51, 0.96, 1] }, { mass });
}

/** The positions of its free joint when it lies at a place. */
export function restingAt(arm: Arm, { size }: TableObject, [x, y, yaw = 0]: Vector): number[] {
  return [0, 0, yaw, x, y, tableHeight(arm) + size[2] / 2];
}

export function placeOf({ position, rotation }: Pose): number[] {
  const [x, y] = rotate(rotation, [1, 0, 0]);
  return [position[0], position[1], Math.atan2(y, x)];
}

/** Makes an object's yaw continuous. It counts from the nearest turn at which the object looks as it does at its start. */
export class YawCounter {
  private last = 0;
  private readonly period: number;

  constructor({ shape, size }: TableObject) {
    this.period = shape === 'box' && size[0] !== size[1] ? Math.PI : Math.PI / 2;
  }

  restart(): void {
    this.last = 0;
  }

  next([x, y, yaw]: Vector): number[] {
    this.last = yaw - this.period * Math.round((yaw - this.last) / this.period);
    return [x, y, this.last];
  }
}
