import { conjugate, normalised, scaled3, toQuaternion, type Quaternion, type Vector3 } from './rotations.ts';

export interface Pose {
  position: Vector3;
  rotation: Quaternion;
}

export const IDENTITY_POSE: Pose = { position: [0, 0, 0], rotation: [1, 0, 0, 0] };

/** A pose from a position and a rotation in either form, each of which may be left out. */
export function poseOf({
  position = [0, 0, 0],
  rotation,
}: {
  position?: Vector3 | undefined;
  rotation?: Vector3 | Quaternion | undefined;
}): Pose {
  return { position, rotation: normalised(toQuaternion(rotation)) };
}

export function invert({ position, rotation }: Pose): Pose {
  const back = conjugate(rotation);
  return { position: rotate(back, scaled3(position, -1)), rotation: back };
}

export function cross(a: Vector3, b: Vector3): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function multiplyQuaternions([aw, ax, ay, az]: Quaternion, [bw, bx, by, bz]: Quaternion): Quaternion {
  return [
    aw * bw - ax * bx - ay * by - az * bz,
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
  ];
}

export function rotate([w, ...axis]: Quaternion, v: Vector3): Vector3 {
  const once = cross(axis, v);
  const twice = cross(axis, once);
  return [
    v[0] + 2 * (w * once[0] + twice[0]),
    v[1] + 2 * (w * once[1] + twice[1]),
    v[2] + 2 * (w * once[2] + twice[2]),
  ];
}

export function transformPoint({ position, rotation }: Pose, point: Vector3): Vector3 {
  const [x, y, z] = rotate(rotation, point);
  return [position[0] + x, position[1] + y, position[2] + z];
}

/** The pose of `inner`, which is given in the frame `outer`, in the frame that `outer` is given in. */
export function compose(outer: Pose, inner: Pose): Pose {
  return {
    position: transformPoint(outer, inner.position),
    rotation: multiplyQuaternions(outer.rotation, inner.rotation),
  };
}

/** A share of the way from a to b, turning at a steady rate by the shorter way. */
export function interpolate(a: Pose, b: Pose, share: number): Pose {
  const cosine = a.rotation.reduce((total, value, i) => total + value * b.rotation[i], 0);
  const angle = Math.acos(Math.min(1, Math.abs(cosine)));
  const [from, to] =
    angle < 1e-4 ? [1 - share, share] : [Math.sin((1 - share) * angle), Math.sin(share * angle)];
  const [w, x, y, z] = a.rotation.map((value, i) => from * value + (cosine < 0 ? -to : to) * b.rotation[i]);
  const length = Math.hypot(w, x, y, z) || 1;
  const along = (i: number): number => a.position[i] + share * (b.position[i] - a.position[i]);
  return {
    position: [along(0), along(1), along(2)],
    rotation: [w / length, x / length, y / length, z / length],
  };
}
