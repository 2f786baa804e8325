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
