// An object that is pushed slowly over a table, with an ellipsoidal limit surface (Lynch, Maekawa and Tanie, 1992).
// A push f at the point r, both in the object's frame, moves it by f and turns it by (r × f) / c², where c is the radius
// over which its weight rubs. The push is the one that keeps the contact from slipping, or else lies on the edge of the
// friction cone. Its mass plays no part: an object that is pushed slowly stops when the hand does.
import { transformPoint } from '../../core/math/pose.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { SelfDistances } from '../../core/robot/dynamics/distances.ts';
import type { Arm } from '../arms/arm.ts';
import type { TableObject } from './table.ts';
import { tipOf } from './tip-kinematics.ts';

/** Metres over which a contact sets in. It gives a search a slope, and is less than a camera can tell. */
const SOFTNESS = 0.001;

/** The parts of a hand that can touch the object, seen from above. They turn with the arm about its base. */
export interface Hand {
  base: Vector;
  /** From the tip: away from the base, and to the left of that. */
  discs: readonly { along: number; across: number; radius: number }[];
}

export interface Contact {
  isRound: boolean;
  /** Half of the object's sides. */
  halfX: number;
  halfY: number;
  friction: number;
  /** c, in metres. */
  rubbing: number;
}

export interface Ball {
  centre: Vector;
  radius: number;
}

/** The ends of the capsules that wrap the links which move with the tip, in that pose. */
export function ballsNearTip(arm: Arm, pose: Vector, within: number): Ball[] {
  const state = arm.posed(pose);
  const balls = new SelfDistances(state).capsules.flatMap(({ link, start, end, radius }) =>
    [start, end].map((point) => ({ centre: transformPoint(state.pose(link), point), radius })),
  );
  const tip = tipOf(arm, pose);
  return balls.filter(({ centre }) => Math.hypot(...centre.map((value, i) => value - tip[i])) < within);
}

/** Metres around the tip in which a part belongs to the hand. */
export const HAND_SIZE = 0.06;

/** Of a pose in which the hand is down beside an object whose top is at that height. */
export function handOf(arm: Arm, pose: Vector, top: number): Hand {
  const first = arm.robot.links.find(({ joint }) => joint.name === arm.joints[0].name);
  const base = Array.from(arm.posed(pose).position(first?.name ?? arm.tip)).slice(0, 2);
  const [x, y] = tipOf(arm, pose);
  const bearing = Math.atan2(y - base[1], x - base[0]);
  const [cos, sin] = [Math.cos(bearing), Math.sin(bearing)];
  const discs = ballsNearTip(arm, pose, HAND_SIZE)
    .filter(({ centre, radius }) => centre[2] - radius / 2 < top)
    .map(({ centre, radius }) => ({
      along: cos * (centre[0] - x) + sin * (centre[1] - y),
      across: cos * (centre[1] - y) - sin * (centre[0] - x),
      radius,
    }));
  return { base, discs: discs.length > 0 ? discs : [{ along: 0, across: 0, radius: SOFTNESS }] };
}

/** The furthest that the hand sticks out from the tip. */
export function extentOf({ discs }: Hand): number {
  return Math.max(...discs.map(({ along, across, radius }) => Math.hypot(along, across) + radius));
}

/** The furthest that the object sticks out from its centre. */
export function radiusOf({ shape, size }: TableObject): number {
  return (shape === 'box' ? Math.hypot(size[0], size[1]) : size[0]) / 2;
}

/** An object that stands on its corners rubs at its whole radius, and one that lies flat at about half. This is between. */
export const RUBBING_SHARE = 0.75;

export function contactOf(object: TableObject): Contact {
  const { shape, size, friction } = object;
  return {
    isRound: shape === 'cylinder',
    halfX: size[0] / 2,
    halfY: size[shape === 'box' ? 1 : 0] / 2,
    friction,
    rubbing: RUBBING_SHARE * radiusOf(object),
  };
}

/** Moves the object's `place` as the tip goes a few millimetres, by (dx, dy), and arrives at (x, y). */
export function push(
  place: number[],
  { base, discs }: Hand,
  contact: Contact,
  x: number,
  y: number,
  dx: number,
  dy: number,
): void {
  const reach = Math.sqrt((x - base[0]) ** 2 + (y - base[1]) ** 2) || 1;
  const outX = (x - base[0]) / reach;
  const outY = (y - base[1]) / reach;
  for (const { along, across, radius } of discs) {
    const discX = x + along * outX - across * outY;
    const discY = y + along * outY + across * outX;
    pushByDisc(place, contact, radius, discX - place[0], discY - place[1], dx, dy);
  }
}

/** The disc's centre is at (x, y) from the object's, along the table's axes. */
function pushByDisc(
  place: number[],
  { isRound, halfX, halfY, friction, rubbing }: Contact,
  radius: number,
  x: number,
  y: number,
  dx: number,
  dy: number,
): void {
  if (x * x + y * y > (halfX + halfY + radius + SOFTNESS) ** 2) return;
  const cos = Math.cos(place[2]);
  const sin = Math.sin(place[2]);
  const u = cos * x + sin * y;
  const v = cos * y - sin * x;
  // The way out of the object from its nearest point, and how far the disc's centre is along that.
  let outU = isRound ? u : Math.sign(u) * Math.max(0, Math.abs(u) - halfX);
  let outV = isRound ? v : Math.sign(v) * Math.max(0, Math.abs(v) - halfY);
  let distance = Math.sqrt(outU * outU + outV * outV);
  if (distance > 0) {
    outU /= distance;
    outV /= distance;
    if (isRound) distance -= halfX;
  } else {
    const isSide = halfX - Math.abs(u) < halfY - Math.abs(v);
    outU = isSide ? Math.sign(u) || 1 : 0;
    outV = isSide ? 0 : Math.sign(v) || 1;
    distance = Math.max(Math.abs(u) - halfX, Math.abs(v) - halfY);
  }
  const overlap = radius - distance;
  if (overlap <= -SOFTNESS) return;
  const depth = overlap < SOFTNESS ? (overlap + SOFTNESS) ** 2 / (4 * SOFTNESS) : overlap;

  // The normal is n = −out and the tangent t = z × n. Their moment arms are r × n and r × t.
  const pointU = u - distance * outU;
  const pointV = v - distance * outV;
  const armN = (pointV * outU - pointU * outV) / rubbing;
  const armT = -(pointU * outU + pointV * outV) / rubbing;
  const slide = outV * (cos * dx + sin * dy) - outU * (cos * dy - sin * dx);
  const [nn, nt, tt] = [1 + armN * armN, armN * armT, 1 + armT * armT];
  const determinant = nn * tt - nt * nt;
  let normal = (tt * depth - nt * slide) / determinant;
  let tangent = (nn * slide - nt * depth) / determinant;
  if (Math.abs(tangent) > friction * normal) {
    const edge = Math.sign(tangent) * friction;
    normal = depth / Math.max(nn + nt * edge, nn / 4);
    tangent = edge * normal;
  }
  const moveU = tangent * outV - normal * outU;
  const moveV = -tangent * outU - normal * outV;
  place[0] += cos * moveU - sin * moveV;
  place[1] += sin * moveU + cos * moveV;
  place[2] += (armN * normal + armT * tangent) / rubbing;
}
