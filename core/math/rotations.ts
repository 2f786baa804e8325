export type Vector3 = readonly [number, number, number];
/** w, x, y, z */
export type Quaternion = readonly [number, number, number, number];

/** Roll about x, then pitch about y, then yaw about z, all about fixed axes. */
export function quaternionFromRpy([roll, pitch, yaw]: Vector3): Quaternion {
  const [cr, cp, cy] = [roll, pitch, yaw].map((angle) => Math.cos(angle / 2));
  const [sr, sp, sy] = [roll, pitch, yaw].map((angle) => Math.sin(angle / 2));
  return [
    cr * cp * cy + sr * sp * sy,
    sr * cp * cy - cr * sp * sy,
    cr * sp * cy + sr * cp * sy,
    cr * cp * sy - sr * sp * cy,
  ];
}

/** A rotation in either of the forms that scenes accept. */
export function toQuaternion(rotation: Vector3 | Quaternion = [1, 0, 0, 0]): Quaternion {
  return rotation.length === 3 ? quaternionFromRpy(rotation) : rotation;
}

/** Row by row. */
export type Matrix3 = readonly [Vector3, Vector3, Vector3];

export function vector3(values: ArrayLike<number>, offset = 0): Vector3 {
  return [values[offset], values[offset + 1], values[offset + 2]];
}

export function scaled3([x, y, z]: Vector3, factor: number): Vector3 {
  return [factor * x, factor * y, factor * z];
}

export function matrix3(entry: (row: number, column: number) => number): Matrix3 {
  const row = (i: number): Vector3 => [entry(i, 0), entry(i, 1), entry(i, 2)];
  return [row(0), row(1), row(2)];
}

export function normalised([w, x, y, z]: Quaternion): Quaternion {
  const length = Math.hypot(w, x, y, z);
  return [w / length, x / length, y / length, z / length];
}

export function conjugate([w, x, y, z]: Quaternion): Quaternion {
  return [w, -x, -y, -z];
}

/** A turn about the vector by its length. */
export function quaternionFromVector(vector: Vector3): Quaternion {
  const angle = Math.hypot(...vector);
  return [Math.cos(angle / 2), ...scaled3(vector, angle > 0 ? Math.sin(angle / 2) / angle : 0)];
}

/** The inverse of `quaternionFromVector`, with a length of at most π. */
export function rotationVectorOf([w, ...axis]: Quaternion): Vector3 {
  const sine = Math.hypot(...axis);
  return scaled3(axis, sine > 0 ? ((w < 0 ? -2 : 2) * Math.atan2(sine, Math.abs(w))) / sine : 0);
}

export function matrixOf([w, x, y, z]: Quaternion): Matrix3 {
  return [
    [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
    [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
    [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
  ];
}

/** Each candidate is the quaternion times one of its entries; the largest loses the fewest digits (Shepperd). */
export function quaternionFromMatrix([[a, b, c], [d, e, f], [g, h, i]]: Matrix3): Quaternion {
  const candidates: Quaternion[] = [
    [1 + a + e + i, h - f, c - g, d - b],
    [h - f, 1 + a - e - i, b + d, c + g],
    [c - g, b + d, 1 - a + e - i, f + h],
    [d - b, c + g, f + h, 1 - a - e + i],
  ];
  const sizes = candidates.map((candidate, k) => candidate[k]);
  return normalised(candidates[sizes.indexOf(Math.max(...sizes))] ?? [NaN, NaN, NaN, NaN]);
}

/** A rotation that takes z to the unit vector. */
export function turnZTo([x, y, z]: Vector3): Quaternion {
  // The second form goes by way of a half turn about x, and keeps its digits where the first would lose them.
  return normalised(z >= 0 ? [1 + z, -y, x, 0] : [-y, 1 - z, 0, x]);
}

/** Into [−π, π). */
export function wrapAngle(angle: number): number {
  return angle >= -Math.PI && angle < Math.PI
    ? angle
    : angle - 2 * Math.PI * Math.floor((angle + Math.PI) / (2 * Math.PI));
}
