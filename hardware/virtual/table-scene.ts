// What stands around a virtual arm: its camera, the calibration sheet, and an object that is not quite what its task says.
import { poseOf, rotate, transformPoint, type Pose } from '../../core/math/pose.ts';
import { deriveSeed, Random } from '../../core/math/random.ts';
import { quaternionFromMatrix, scaled3, vector3, type Vector3 } from '../../core/math/rotations.ts';
import { addScaled, range, type Vector } from '../../core/math/vectors.ts';
import { SelfDistances } from '../../core/robot/dynamics/distances.ts';
import type { Arm } from '../arms/arm.ts';
import { tableHeight, type TableObject } from '../plant/table.ts';
import { sizeOfArm } from '../tasks/layout.ts';
import type { CameraModel } from '../vision/camera-model.ts';
import {
  BOARD_MARKERS,
  BOARD_REACH,
  CELLS,
  CROSSES,
  OBJECT_MARKER_SIZE,
  type MarkerCells,
} from '../vision/sheet.ts';
import type { Colour, Face, Rod } from './painter.ts';

/** Metres in front of an SO-101: the middle of the picture. */
const AHEAD = 0.21;
/** The camera looks back at that point from so many metres away, and down at this angle. */
const VIEW = { distance: 0.52, elevation: 1.05, focal: 640, distortion: -0.06 };
const PAPER: Colour = [238, 238, 232];
const INK = 0.1;
const OBJECT: Colour = [60, 130, 240];
const LINK: Colour = [235, 185, 60];
/** Metres between layers of paper, so that the upper one is drawn. */
const LAYER = 1e-4;
/** A cut-out marker's paper, as a multiple of its black square. */
const CUT_OUT = 50 / 35;
const CYLINDER_FACES = 16;

/** All that a virtual camera's picture depends on, as plain data. */
export interface TableScene {
  rods: Rod[];
  sheet: Pose | undefined;
  object: { shape: TableObject; pose: Pose; isCovered: boolean } | undefined;
}

export function virtualCameraOf(arm: Arm): CameraModel {
  const { distance, elevation, focal, distortion } = VIEW;
  const [cos, sin] = [Math.cos(elevation), Math.sin(elevation)];
  const position: Vector3 = [AHEAD * sizeOfArm(arm) + distance * cos, 0, tableHeight(arm) + distance * sin];
  const rotation = quaternionFromMatrix([
    [0, sin, -cos],
    [1, 0, 0],
    [0, -cos, -sin],
  ]);
  return { width: 640, height: 480, focal, distortion, pose: { position, rotation } };
}

/** It lies a little askew, the right way up for the camera. */
export function virtualSheetOf(arm: Arm): Pose {
  return poseOf({ position: [AHEAD * sizeOfArm(arm), 0.004, tableHeight(arm)], rotation: [0, 0, 1.62] });
}

/** The object on an arm's virtual table. The arm's name fixes how it differs, so that it is the same in every program. */
export function unlikeTask({ name }: Arm, object: TableObject): TableObject {
  const random = new Random(deriveSeed(0, 'virtual object', name));
  const offBy = (least: number, most: number): number =>
    1 + (2 * random.integer(2) - 1) * random.uniform(least, most);
  const width = offBy(0.08, 0.18);
  const [x, y, z] = object.size;
  return {
    ...object,
    size: [width * x, width * y, offBy(0.02, 0.05) * z],
    mass: random.uniform(1.5, 3) * object.mass,
    friction: offBy(0.25, 0.45) * object.friction,
  };
}

/** Returns the function that gives the arm's capsules in a pose. */
export function rodsOf(arm: Arm): (pose: Vector) => Rod[] {
  const { capsules } = new SelfDistances(arm.posed(arm.poseOf(arm.config.home)));
  return (pose) => {
    const state = arm.posed(pose);
    return capsules.map(({ link, start, end, radius }) => {
      const frame = state.pose(link);
      return { start: transformPoint(frame, start), end: transformPoint(frame, end), radius, colour: LINK };
    });
  };
}

function faceIn(
  { position, rotation }: Pose,
  middle: Vector,
  right: Vector,
  up: Vector,
  colour: Colour,
): Face {
  const turned = (way: Vector): Vector3 => rotate(rotation, vector3(way));
  return {
    middle: vector3(addScaled(position, 1, turned(middle))),
    right: turned(right),
    up: turned(up),
    colour,
  };
}

/** A square of paper at a height in a frame. */
function paperIn(frame: Pose, [x, y]: Vector, z: number, half: number): Face {
  return faceIn(frame, [x, y, z], [half, 0, 0], [0, half, 0], PAPER);
}

function markerShades(cells: Uint8Array): NonNullable<Face['shadeAt']> {
  return (x, y) =>
    cells[Math.floor(((1 - y) * CELLS) / 2) * CELLS + Math.floor(((1 + x) * CELLS) / 2)] || INK;
}

function sheetFaces(sheet: Pose, cellsOf: MarkerCells): Face[] {
  return [
    paperIn(sheet, [0, 0], 0, BOARD_REACH),
    ...BOARD_MARKERS.map(({ id, centre, size }) => ({
      ...paperIn(sheet, centre, LAYER, size / 2),
      shadeAt: markerShades(cellsOf(id)),
    })),
    ...CROSSES.map((centre) => ({
      ...paperIn(sheet, centre, LAYER, 0.01),
      shadeAt: (x: number, y: number) => (Math.min(Math.abs(x), Math.abs(y)) < 0.05 ? INK : 1),
    })),
  ];
}

function objectFaces(
  { shape, pose, isCovered }: NonNullable<TableScene['object']>,
  cellsOf: MarkerCells,
): Face[] {
  const [halfX, halfY, halfZ] = scaled3(shape.size, 0.5);
  const isBox = shape.shape === 'box';
  const count = isBox ? 4 : CYLINDER_FACES;
  const sides = range(count).map((k) => {
    const [cos, sin] = [Math.cos((2 * Math.PI * k) / count), Math.sin((2 * Math.PI * k) / count)];
    const [out, along] = isBox
      ? k % 2
        ? [halfY, halfX]
        : [halfX, halfY]
      : [halfX, halfX * Math.tan(Math.PI / count)];
    const colour = vector3(OBJECT.map((value) => value * (0.65 + 0.15 * cos)));
    return faceIn(pose, [out * cos, out * sin, 0], [-along * sin, along * cos, 0], [0, 0, halfZ], colour);
  });
  const top = {
    ...faceIn(pose, [0, 0, halfZ], [halfX, 0, 0], [0, isBox ? halfY : halfX, 0], OBJECT),
    shadeAt: (x: number, y: number) => (isBox || x * x + y * y < 1 ? 1 : -1),
  };
  const half = OBJECT_MARKER_SIZE / 2;
  const marker = {
    ...paperIn(pose, [0, 0], halfZ + 2 * LAYER, half),
    shadeAt: markerShades(cellsOf(shape.marker)),
  };
  return [
    ...sides,
    top,
    paperIn(pose, [0, 0], halfZ + LAYER, CUT_OUT * half),
    ...(isCovered ? [] : [marker]),
  ];
}

export function facesOf({ sheet, object }: TableScene, cellsOf: MarkerCells): Face[] {
  return [...(sheet ? sheetFaces(sheet, cellsOf) : []), ...(object ? objectFaces(object, cellsOf) : [])];
}
