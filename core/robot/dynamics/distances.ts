import { cross, rotate, transformPoint } from '../../math/pose.ts';
import { scaled3, vector3, type Vector3 } from '../../math/rotations.ts';
import { maximum, minimum } from '../../math/statistics.ts';
import { addScaled, clamp, dot, norm, subtract } from '../../math/vectors.ts';
import { spanOf } from '../model/extent.ts';
import { UNIT_AXES } from '../model/joints.ts';
import { rigidBodies } from '../model/lookup.ts';
import type { Geometry } from '../model/robot.ts';
import type { Kinematics } from './kinematics.ts';

/** A segment with a radius, in its link's frame. */
export interface Capsule {
  link: string;
  start: Vector3;
  end: Vector3;
  radius: number;
  masks?: Geometry['masks'];
}

export interface Nearness {
  links: [string, string];
  /** Between the surfaces; negative where they overlap. */
  distance: number;
  /** The nearest points of the two axes, in the world. */
  points: [Vector3, Vector3];
}

/** Writes the shares along two segments, a→b and c→d in `ends`, at which they are nearest (Ericson, 5.1.9). */
export function nearestOnSegments(
  ends: Float64Array,
  first: number,
  second: number,
  shares: Float64Array,
): number {
  let uu = 0;
  let uv = 0;
  let vv = 0;
  let uw = 0;
  let vw = 0;
  for (let k = 0; k < 3; k++) {
    const u = ends[first + 3 + k] - ends[first + k];
    const v = ends[second + 3 + k] - ends[second + k];
    const w = ends[first + k] - ends[second + k];
    uu += u * u;
    uv += u * v;
    vv += v * v;
    uw += u * w;
    vw += v * w;
  }
  const skew = uu * vv - uv * uv;
  const guess = skew > 1e-14 * uu * vv ? clamp((uv * vw - vv * uw) / skew, 0, 1) : 0;
  const t = (shares[1] = vv > 0 ? clamp((uv * guess + vw) / vv, 0, 1) : 0);
  const s = (shares[0] = uu > 0 ? clamp((uv * t - uw) / uu, 0, 1) : 0);
  let squared = 0;
  for (let k = 0; k < 3; k++) {
    squared +=
      (ends[first + k] * (1 - s) +
        ends[first + 3 + k] * s -
        ends[second + k] * (1 - t) -
        ends[second + 3 + k] * t) **
      2;
  }
  return Math.sqrt(squared);
}

/** A capsule or a sphere as it is; any other shape by a capsule around its outermost points. */
function capsuleOf(link: string, geometry: Geometry): Capsule | undefined {
  const { masks } = geometry;
  if (geometry.kind === 'capsule' || geometry.kind === 'sphere' || geometry.kind === 'cylinder') {
    const half = geometry.kind === 'sphere' ? 0 : geometry.length / 2;
    const [start, end] = [-half, half].map((z) => transformPoint(geometry.pose, [0, 0, z]));
    return { link, start, end, radius: geometry.radius, masks };
  }
  const points = geometry.placeholder ? [] : spanOf(geometry);
  if (points.length === 0) return undefined;
  const [low, high] = [minimum, maximum].map((pick) =>
    [0, 1, 2].map((axis) => pick(points.map((point) => point[axis]))),
  );
  const centre = addScaled(low, 0.5, subtract(high, low));
  const offsets = points.map((point) => subtract(point, centre));
  const across = (offset: number[], axis: readonly number[]): number =>
    norm(addScaled(offset, -dot(offset, axis), axis));
  // The axis of the shape or of the link that gives the thinnest capsule.
  const axes = UNIT_AXES.flatMap((axis) => [axis, rotate(geometry.pose.rotation, axis)]);
  const radii = axes.map((axis) => maximum(offsets.map((offset) => across(offset, axis))));
  const radius = minimum(radii);
  const axis = axes[radii.indexOf(radius)];
  const half = Math.max(
    0,
    ...offsets.map(
      (offset) =>
        Math.abs(dot(offset, axis)) - Math.sqrt(Math.max(0, radius ** 2 - across(offset, axis) ** 2)),
    ),
  );
  return {
    link,
    start: vector3(addScaled(centre, -half, axis)),
    end: vector3(addScaled(centre, half, axis)),
    radius,
    masks,
  };
}

/**
 * Signed distances between a robot's links, by capsules.
 *
 * If any collision shape has masks, exactly the pairs that the masks allow are measured, as in rby1-sdk. Otherwise
 * every link's shapes are wrapped in capsules, and all pairs are measured but those of neighbouring bodies and those
 * that already overlap when this is made.
 */
export class SelfDistances {
  readonly capsules: readonly Capsule[];
  /** What is measured, and what is not because it overlapped from the first: indices of `capsules`. */
  readonly pairs: readonly (readonly [number, number])[];
  readonly overlapping: (readonly [number, number])[] = [];
  private readonly ends: Float64Array;
  private readonly shares = new Float64Array(2);
  private readonly transform = new Float64Array(16);
  private readonly jacobian: Float64Array;

  constructor(private readonly state: Kinematics) {
    const { robot } = state;
    const masked = robot.links.some(({ collisions }) => collisions.some(({ masks }) => masks));
    const capsules = robot.links.flatMap(({ name, collisions, visuals }) =>
      (masked
        ? collisions.filter(({ masks }) => masks)
        : collisions.length > 0
          ? collisions
          : visuals
      ).flatMap((geometry) => capsuleOf(name, geometry) ?? []),
    );
    this.capsules = capsules;
    this.jacobian = new Float64Array(6 * state.size);
    this.ends = new Float64Array(6 * capsules.length);
    this.placeCapsules();

    const bodies = rigidBodies(robot);
    const above = new Map(robot.links.map(({ name, parent }) => [name as string | null, bodies.get(parent)]));
    const isMeasured = (i: number, j: number): boolean => {
      const [a, b] = [capsules[i], capsules[j]];
      if (a.masks && b.masks)
        return (
          a.link !== b.link && ((a.masks.type & b.masks.affinity) | (b.masks.type & a.masks.affinity)) !== 0
        );
      const [first = null, second = null] = [bodies.get(a.link), bodies.get(b.link)];
      if (first === second || above.get(first) === second || above.get(second) === first) return false;
      const isApart = this.between(i, j) > 0;
      if (!isApart) this.overlapping.push([i, j]);
      return isApart;
    };
    this.pairs = capsules.flatMap((_, j) =>
      capsules.slice(0, j).flatMap((__, i) => (isMeasured(i, j) ? [[i, j] as const] : [])),
    );
  }

  /** The least distance, or Infinity if no pair is measured. It allocates nothing. */
  minimum(): number {
    this.placeCapsules();
    let least = Infinity;
    for (let i = 0; i < this.pairs.length; i++)
      least = Math.min(least, this.between(this.pairs[i][0], this.pairs[i][1]));
    return least;
  }

  /** The distance of each of the `pairs`. */
  all(out: Float64Array = new Float64Array(this.pairs.length)): Float64Array {
    this.placeCapsules();
    for (let i = 0; i < this.pairs.length; i++) out[i] = this.between(this.pairs[i][0], this.pairs[i][1]);
    return out;
  }

  /** Pairs of links from the nearest on: all that overlap, then others until there are `count`. */
  nearest(count = 1): Nearness[] {
    this.placeCapsules();
    const all = this.pairs.map(([i, j]): Nearness => {
      const distance = this.between(i, j);
      return {
        links: [this.capsules[i].link, this.capsules[j].link],
        distance,
        points: [this.pointOn(i, this.shares[0]), this.pointOn(j, this.shares[1])],
      };
    });
    const seen = new Set<string>();
    const distinct = all
      .sort((a, b) => a.distance - b.distance)
      .filter(({ links }) => seen.size < seen.add(JSON.stringify(links)).size);
    return distinct.filter(({ distance }, i) => distance < 0 || i < count);
  }

  /** Writes how the distance of one of the `pairs` changes with each coordinate, at the q of the last measurement. */
  gradient(pair: number, out: Float64Array): void {
    const [i, j] = this.pairs[pair];
    this.between(i, j);
    const [a, b] = [this.pointOn(i, this.shares[0]), this.pointOn(j, this.shares[1])];
    const away = subtract(a, b);
    const normal = scaled3(vector3(away), 1 / (norm(away) || 1));
    // A unit force along the normal, at the nearest point, does this much work per unit of each coordinate.
    const wrench = [...cross(a, normal), ...normal];
    out.fill(0);
    for (const [capsule, sign] of [
      [i, 1],
      [j, -1],
    ]) {
      const jacobian = this.state.jacobian('space', this.capsules[capsule].link, undefined, this.jacobian);
      for (let row = 0; row < 6; row++)
        for (let k = 0; k < out.length; k++) out[k] += sign * wrench[row] * jacobian[row * out.length + k];
    }
  }

  private pointOn(capsule: number, share: number): Vector3 {
    return vector3(
      [0, 1, 2].map((k) => this.ends[6 * capsule + k] * (1 - share) + this.ends[6 * capsule + 3 + k] * share),
    );
  }

  private between(i: number, j: number): number {
    return (
      nearestOnSegments(this.ends, 6 * i, 6 * j, this.shares) -
      this.capsules[i].radius -
      this.capsules[j].radius
    );
  }

  private placeCapsules(): void {
    for (let i = 0; i < this.capsules.length; i++) {
      const { link, start, end } = this.capsules[i];
      const t = this.state.transform(link, undefined, this.transform);
      for (let k = 0; k < 6; k++) {
        const point = k < 3 ? start : end;
        const row = 4 * (k % 3);
        this.ends[6 * i + k] = t[row] * point[0] + t[row + 1] * point[1] + t[row + 2] * point[2] + t[row + 3];
      }
    }
  }
}
