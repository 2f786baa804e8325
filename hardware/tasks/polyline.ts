import { norm, subtract, type Vector } from '../../core/math/vectors.ts';
import { valueAt } from '../safety/tracking.ts';

/** Straight lines through some points. */
export class Polyline {
  readonly length: number;
  private readonly distances: number[] = [0];

  constructor(private readonly points: readonly Vector[]) {
    for (let k = 1; k < points.length; k++)
      this.distances.push(this.distances[k - 1] + norm(subtract(points[k], points[k - 1])));
    this.length = this.distances[points.length - 1];
  }

  /** The point at that distance along it, or its end. */
  at(distance: number): Vector {
    return valueAt({ times: this.distances, poses: this.points }, distance);
  }
}
