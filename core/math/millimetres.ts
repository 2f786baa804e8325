import type { Vector } from './vectors.ts';

/** A point in metres, rounded to whole millimetres so that it reads well in a file. */
export function toMillimetres<Point extends Vector>(point: Point): Point {
  return point.map((value) => Math.round(1000 * value) / 1000 || 0) as unknown as Point;
}
