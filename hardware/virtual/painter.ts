// Draws what a virtual camera sees, by casting each pixel's ray at flat faces and at capsules. It has light that falls
// off across the table, edges that are averaged over four rays, and noise.
import { cross, invert, transformPoint } from '../../core/math/pose.ts';
import { Random } from '../../core/math/random.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { addScaled, clamp, column, dot, norm, subtract, type Vector } from '../../core/math/vectors.ts';
import { project, rayOf, type CameraModel } from '../vision/camera-model.ts';
import type { ColourImage } from '../vision/jpeg.ts';

export type Colour = readonly [number, number, number];

/** A parallelogram, from its middle out to ±`right` and ±`up`. It is seen only from the side on which those go anticlockwise. */
export interface Face {
  middle: Vector3;
  right: Vector3;
  up: Vector3;
  colour: Colour;
  /** From 0 to 1: the share of that colour at a point, whose coordinates go from −1 to 1. Negative is a hole. */
  shadeAt?: (x: number, y: number) => number;
}

export interface Rod {
  start: Vector3;
  end: Vector3;
  radius: number;
  colour: Colour;
}

const TABLE: Colour = [176, 150, 118];
/** Grey levels: the standard deviation of a pixel's noise. */
const NOISE = 3;
/** The share of the light that is lost from one side of the picture to the other. */
const FALL_OFF = 0.25;
/** Metres. Nothing nearer to the lens is drawn. */
const NEAREST = 0.02;

export class Painter {
  private readonly rays: Float32Array;
  private readonly depths: Float32Array;
  private readonly noise: Int8Array;
  private readonly data: Uint8ClampedArray;
  private readonly table: Uint8ClampedArray;
  private readonly random = new Random(1);

  constructor(private readonly camera: CameraModel) {
    const { width, height } = camera;
    this.rays = new Float32Array(3 * (width + 1) * (height + 1));
    for (let v = 0; v <= height; v++)
      for (let u = 0; u <= width; u++) this.rays.set(rayOf(camera, [u, v]), 3 * (v * (width + 1) + u));
    this.depths = new Float32Array(width * height);
    this.noise = Int8Array.from({ length: 2 * width * height }, () =>
      Math.round(this.random.normal(0, NOISE)),
    );
    this.data = new Uint8ClampedArray(4 * width * height);
    this.table = this.data.map((_, at) => TABLE.at(at % 4) ?? 255);
  }

  /** The picture is overwritten by the next call. */
  paint(faces: readonly Face[], rods: readonly Rod[]): ColourImage {
    const { data, noise } = this;
    const { width, height } = this.camera;
    data.set(this.table);
    this.depths.fill(Infinity);
    for (const face of faces) this.paintFace(face);
    for (const rod of rods) this.paintRod(rod);
    const first = this.random.integer(width * height);
    for (let v = 0, pixel = 0; v < height; v++)
      for (let u = 0; u < width; u++, pixel++) {
        const light = 256 - Math.round((256 * FALL_OFF * u) / width);
        const grain = noise[first + pixel];
        for (let at = 4 * pixel; at < 4 * pixel + 3; at++) data[at] = ((data[at] * light) >> 8) + grain;
      }
    return { width, height, data };
  }

  /** The first and last column and row around some points. Undefined if one is behind the lens. */
  private boundsOf(points: readonly Vector[], margin: number): number[] | undefined {
    const { camera } = this;
    const inCamera = invert(camera.pose);
    if (points.some((point) => transformPoint(inCamera, vector3(point))[2] < NEAREST)) return undefined;
    const pixels = points.map((point) => project(camera, vector3(point)));
    return [camera.width, camera.height].flatMap((size, axis) => [
      clamp(Math.floor(Math.min(...column(pixels, axis)) - margin), 0, size),
      clamp(Math.ceil(Math.max(...column(pixels, axis)) + margin), -1, size - 1),
    ]);
  }

  private paintFace({ middle, right, up, colour, shadeAt }: Face): void {
    const { rays, depths, data } = this;
    const { width, pose } = this.camera;
    const corners = [-1, 1].flatMap((x) => [-1, 1].map((y) => addScaled(addScaled(middle, x, right), y, up)));
    const bounds = this.boundsOf(corners, 4);
    const normal = cross(right, up);
    const eye = subtract(pose.position, middle);
    const above = dot(eye, normal);
    if (!bounds || above <= 0) return;
    const [toX, toY] = [right, up].map((side) => side.map((value) => value / dot(side, side)));
    const [eyeX, eyeY] = [dot(eye, toX), dot(eye, toY)];
    const below = 3 * (width + 1);
    for (let v = bounds[2]; v <= bounds[3]; v++)
      for (let u = bounds[0]; u <= bounds[1]; u++) {
        const at = 3 * (v * (width + 1) + u);
        const pixel = v * width + u;
        let [covered, shade, depth] = [0, 0, 0];
        for (let sample = 0; sample < 4; sample++) {
          // A grid that is turned a little gives four levels of grey to an edge in any direction.
          const du = (sample - 1.5) / 4;
          const dv = (((2 * sample + (sample >> 1) + 2) & 3) - 1.5) / 4;
          const x = rays[at] + du * (rays[at + 3] - rays[at]) + dv * (rays[at + below] - rays[at]);
          const y =
            rays[at + 1] + du * (rays[at + 4] - rays[at + 1]) + dv * (rays[at + below + 1] - rays[at + 1]);
          const z =
            rays[at + 2] + du * (rays[at + 5] - rays[at + 2]) + dv * (rays[at + below + 2] - rays[at + 2]);
          const distance = -above / (x * normal[0] + y * normal[1] + z * normal[2]);
          const faceX = eyeX + distance * (x * toX[0] + y * toX[1] + z * toX[2]);
          const faceY = eyeY + distance * (x * toY[0] + y * toY[1] + z * toY[2]);
          if (Math.abs(faceX) >= 1 || Math.abs(faceY) >= 1 || distance > depths[pixel]) continue;
          const own = shadeAt ? shadeAt(faceX, faceY) : 1;
          if (own < 0) continue;
          covered += 0.25;
          shade += own / 4;
          depth = distance;
        }
        if (covered === 0) continue;
        for (let k = 0; k < 3; k++)
          data[4 * pixel + k] = (1 - covered) * data[4 * pixel + k] + shade * colour[k];
        if (covered === 1) depths[pixel] = depth;
      }
  }

  /** A capsule is drawn as the discs along it, each as large as it looks from the lens. */
  private paintRod({ start, end, radius, colour }: Rod): void {
    const { camera, depths, data } = this;
    const inCamera = invert(camera.pose);
    const [near, far] = [start, end].map((point) => transformPoint(inCamera, point)[2]);
    const bounds = this.boundsOf(
      [start, end],
      (camera.focal * radius) / Math.max(NEAREST, Math.min(near, far)),
    );
    if (!bounds) return;
    const [from, to] = [project(camera, start), project(camera, end)];
    const [wayU, wayV] = subtract(to, from);
    const squared = norm([wayU, wayV]) ** 2 || 1;
    for (let v = bounds[2]; v <= bounds[3]; v++)
      for (let u = bounds[0]; u <= bounds[1]; u++) {
        const share = clamp(((u - from[0]) * wayU + (v - from[1]) * wayV) / squared, 0, 1);
        const depth = 1 / ((1 - share) / near + share / far);
        const off = (u - from[0] - share * wayU) ** 2 + (v - from[1] - share * wayV) ** 2;
        const facing = 1 - off / ((camera.focal * radius) / depth) ** 2;
        const pixel = v * camera.width + u;
        if (facing <= 0 || depth - radius * Math.sqrt(facing) > depths[pixel]) continue;
        depths[pixel] = depth - radius * Math.sqrt(facing);
        for (let k = 0; k < 3; k++) data[4 * pixel + k] = colour[k] * (0.5 + 0.5 * Math.sqrt(facing));
      }
  }
}
