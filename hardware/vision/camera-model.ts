// A pinhole camera with radial distortion, as OpenCV has it: x to the right, y down, z ahead, and the centre of the first
// pixel at (0, 0). A point (X, Y, Z) in its frame has the ray r = (X, Y) / Z, and is seen at
//
//   centre + focal · r · (1 + distortion · |r|²)
import * as z from 'zod';
import { invert, rotate, transformPoint } from '../../core/math/pose.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { mean } from '../../core/math/statistics.ts';
import { addScaled, column, dot, norm, subtract, type Vector } from '../../core/math/vectors.ts';

const number = z.number();
const pixel = z.tuple([number, number]).readonly();

export const cameraModelSchema = z.object({
  width: z.int().positive(),
  height: z.int().positive(),
  /** In pixels. */
  focal: number.positive(),
  distortion: number,
  /** Of the camera, in the arm's frame. */
  pose: z.object({
    position: z.tuple([number, number, number]).readonly(),
    rotation: z.tuple([number, number, number, number]).readonly(),
  }),
});

/** A marker's corners: clockwise from its top left, as it is printed. */
const cornersSchema = z.tuple([pixel, pixel, pixel, pixel]).readonly();
export const detectionSchema = z.object({ id: z.int(), corners: cornersSchema });

export type CameraModel = z.output<typeof cameraModelSchema>;
export type Pixel = z.output<typeof pixel>;
export type Corners = z.output<typeof cornersSchema>;
export type Detection = z.output<typeof detectionSchema>;

/** The last sighting of each marker. Its time is by `Date.now()`. */
export interface MarkerView {
  camera: CameraModel;
  latest: (Detection & { time: number })[];
}

const UNDISTORTING_ROUNDS = 8;

export function project(camera: CameraModel, point: Vector3): Pixel {
  const [x, y, z] = transformPoint(invert(camera.pose), point);
  const scale = (camera.focal * (1 + (camera.distortion * (x * x + y * y)) / (z * z))) / z;
  return [(camera.width - 1) / 2 + scale * x, (camera.height - 1) / 2 + scale * y];
}

/** The way that a pixel looks, in the arm's frame. It is one unit long along the camera's axis. */
export function rayOf({ width, height, focal, distortion, pose }: CameraModel, [u, v]: Pixel): Vector3 {
  const [x, y] = [(u - (width - 1) / 2) / focal, (v - (height - 1) / 2) / focal];
  let shrink = 1;
  for (let round = 0; round < UNDISTORTING_ROUNDS; round++)
    shrink = 1 / (1 + distortion * (x * x + y * y) * shrink * shrink);
  return rotate(pose.rotation, [shrink * x, shrink * y, 1]);
}

/** Where a pixel's ray meets the level plane at that height. */
export function onPlane(camera: CameraModel, at: Pixel, height: number): Vector3 {
  const ray = rayOf(camera, at);
  return vector3(addScaled(camera.pose.position, (height - camera.pose.position[2]) / ray[2], ray));
}

function centreOf(points: readonly Vector[]): number[] {
  return points[0].map((_, axis) => mean(column(points, axis)));
}

/** A square's sides, each the mean of two: the one towards its right, and the one towards its top. */
function sidesOf([topLeft, topRight, bottomRight, bottomLeft]: readonly Vector[]): [Vector, Vector] {
  return [
    centreOf([subtract(topRight, topLeft), subtract(bottomRight, bottomLeft)]),
    centreOf([subtract(topLeft, bottomLeft), subtract(topRight, bottomRight)]),
  ];
}

/** The x, y, z and yaw of a marker that lies level at that height. At a yaw of zero, its right is along x. */
export function locateByHeight(camera: CameraModel, corners: Corners, height: number): number[] {
  const points = corners.map((corner) => onPlane(camera, corner, height));
  const [right, top] = sidesOf(points);
  return [...centreOf(points), Math.atan2(right[1] - top[0], right[0] + top[1])];
}

/**
 * The same for a marker at any height, from how large it looks. However a square is tilted, some line in it faces the
 * camera squarely and keeps its length: that is the larger singular value of its two sides.
 */
export function locateBySize(camera: CameraModel, corners: Corners, size: number): number[] {
  const rays = corners.map((corner) => rayOf(camera, corner));
  const middle = centreOf(rays.map((ray) => ray.map((value) => value / norm(ray))));
  const axis = middle.map((value) => value / norm(middle));
  const [right, top] = sidesOf(rays.map((ray) => ray.map((value) => value / dot(ray, axis))));
  const [a, b, c] = [dot(right, right), dot(right, top), dot(top, top)];
  const looks = Math.sqrt((a + c) / 2 + Math.hypot((a - c) / 2, b));
  const position = addScaled(camera.pose.position, size / looks, axis);
  return [...position, locateByHeight(camera, corners, position[2])[3]];
}
