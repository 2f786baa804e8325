import { cross } from '../math/pose.ts';
import type { Vector3 } from '../math/rotations.ts';
import { dot, norm, subtract, type Vector } from '../math/vectors.ts';
import { UNIT_AXES } from '../robot/model/joints.ts';
import { nearestOnSegments } from '../robot/dynamics/distances.ts';
import type { Placer, SystemBody } from './systems/definition.ts';

/** A shape at a place. A box is an upright prism, as the planar shapes of Dynobench are. */
export class Solid {
  x = 0;
  y = 0;
  z = 0;
  cos = 1;
  sin = 0;
  /** A capsule's other end. */
  end: Vector3 = [0, 0, 0];
  readonly isBox: boolean;
  readonly isCapsule: boolean;
  /** Half the sides of a box, or the radius. */
  readonly hx: number;
  readonly hy: number;
  readonly hz: number;

  constructor(readonly body: SystemBody) {
    this.isBox = body.kind === 'box';
    this.isCapsule = body.kind === 'capsule';
    const [hx, hy, hz = 0.5] =
      body.kind === 'box' ? body.size.map((side) => side / 2) : [body.radius, body.radius, body.radius];
    this.hx = hx;
    this.hy = hy;
    this.hz = hz;
  }
}

/** A system's bodies. */
export class Solids implements Placer {
  readonly all: readonly Solid[];
  private next = 0;

  constructor(bodies: readonly SystemBody[]) {
    this.all = bodies.map((body) => new Solid(body));
  }

  /** The next call places the first body. */
  begin(): this {
    this.next = 0;
    return this;
  }

  at(x: number, y: number, z = 0, yaw = 0): void {
    const solid = this.all[this.next++];
    solid.x = x;
    solid.y = y;
    solid.z = z;
    if (!solid.isBox) return;
    solid.cos = Math.cos(yaw);
    solid.sin = Math.sin(yaw);
  }

  between(from: Vector3, to: Vector3): void {
    this.all[this.next].end = to;
    this.at(...from);
  }
}

/** From the gaps along two directions that are square to each other. */
function combined(a: number, b: number): number {
  return a > 0 && b > 0 ? Math.sqrt(a * a + b * b) : Math.max(a, b);
}

function fromOutline(box: Solid, x: number, y: number): number {
  const dx = x - box.x;
  const dy = y - box.y;
  return combined(
    Math.abs(box.cos * dx + box.sin * dy) - box.hx,
    Math.abs(box.cos * dy - box.sin * dx) - box.hy,
  );
}

function fromBox(box: Solid, x: number, y: number, z: number): number {
  return combined(fromOutline(box, x, y), Math.abs(z - box.z) - box.hz);
}

/** The widest gap along an axis of `a`, given the cosine and sine between the two. */
function separation(a: Solid, b: Solid, cos: number, sin: number): number {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  return Math.max(
    Math.abs(a.cos * dx + a.sin * dy) - a.hx - cos * b.hx - sin * b.hy,
    Math.abs(a.cos * dy - a.sin * dx) - a.hy - sin * b.hx - cos * b.hy,
  );
}

function nearestCorner(of: Solid, to: Solid): number {
  let least = Infinity;
  for (let corner = 0; corner < 4; corner++) {
    const along = corner & 1 ? of.hx : -of.hx;
    const across = corner & 2 ? of.hy : -of.hy;
    least = Math.min(
      least,
      fromOutline(to, of.x + of.cos * along - of.sin * across, of.y + of.sin * along + of.cos * across),
    );
  }
  return least;
}

function betweenBoxes(a: Solid, b: Solid, enough: number): number {
  const cos = Math.abs(a.cos * b.cos + a.sin * b.sin);
  const sin = Math.abs(a.cos * b.sin - a.sin * b.cos);
  const gap = Math.max(separation(a, b, cos, sin), separation(b, a, cos, sin));
  return combined(
    gap <= 0 || gap >= enough ? gap : Math.min(nearestCorner(a, b), nearestCorner(b, a)),
    Math.abs(a.z - b.z) - a.hz - b.hz,
  );
}

/** The widest gap between a box and a segment, along the box's axes and those square to both. Negative is the least way out. */
function segmentGap(box: Solid, { x, y, z, end }: Solid): number {
  const inBox = ([dx, dy, dz]: Vector): Vector3 => [
    (box.cos * dx + box.sin * dy) / 2,
    (box.cos * dy - box.sin * dx) / 2,
    dz / 2,
  ];
  const [half, middle] = [
    inBox(subtract(end, [x, y, z])),
    inBox([end[0] + x - 2 * box.x, end[1] + y - 2 * box.y, end[2] + z - 2 * box.z]),
  ];
  const axes = [...UNIT_AXES, ...UNIT_AXES.map((axis) => cross(axis, half))].filter(
    (axis) => norm(axis) > 1e-9,
  );
  return Math.max(
    ...axes.map(
      (axis) =>
        (Math.abs(dot(middle, axis)) -
          Math.abs(dot(half, axis)) -
          dot(axis.map(Math.abs), [box.hx, box.hy, box.hz])) /
        norm(axis),
    ),
  );
}

/** The distance from a box is convex along a segment, so thirds can be ruled out. */
function fromSegment(box: Solid, capsule: Solid): number {
  const [{ x, y, z, end }, gap] = [capsule, segmentGap(box, capsule)];
  if (gap <= 0) return gap;
  const at = (share: number): number =>
    fromBox(box, x + share * (end[0] - x), y + share * (end[1] - y), z + share * (end[2] - z));
  let [low, high] = [0, 1];
  while (high - low > 1e-10) {
    const third = (high - low) / 3;
    if (at(low + third) < at(high - third)) high -= third;
    else low += third;
  }
  return at(low);
}

const [ENDS, SHARES] = [new Float64Array(12), new Float64Array(2)];

function betweenAxes(a: Solid, b: Solid): number {
  if (!a.isCapsule && !b.isCapsule) return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);
  ENDS.set([a, b].flatMap(({ x, y, z, isCapsule, end }) => [x, y, z, ...(isCapsule ? end : [x, y, z])]));
  return nearestOnSegments(ENDS, 0, 6, SHARES);
}

/** The signed distance; negative is the depth of the overlap. One above `enough` may be understated, down to that. */
export function between(a: Solid, b: Solid, enough: number): number {
  if (a.isBox && b.isBox) return betweenBoxes(a, b, enough);
  if (!a.isBox && !b.isBox) return betweenAxes(a, b) - a.hx - b.hx;
  const box = a.isBox ? a : b;
  const round = a.isBox ? b : a;
  return (round.isCapsule ? fromSegment(box, round) : fromBox(box, round.x, round.y, round.z)) - round.hx;
}
