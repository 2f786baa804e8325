import * as z from 'zod';
import { badInput } from '../errors.ts';
import { poseOf, type Pose } from '../math/pose.ts';
import { matrix3, matrixOf, quaternionFromMatrix, rotationVectorOf, vector3 } from '../math/rotations.ts';
import type { Vector } from '../math/vectors.ts';
import type { Kinematics } from '../robot/dynamics/kinematics.ts';
import { transformOf, unrotate } from '../robot/dynamics/spatial.ts';
import type { Placement } from '../scenario/scene.ts';
import { validate } from '../validate.ts';

/** A position and a rotation, either of which may be left free; or a 4×4 matrix, as rows or flat. */
export type PoseTarget = Placement | readonly Vector[] | ArrayLike<number>;

/** A target that has been checked. What it leaves free is as in the identity. */
export interface Goal extends Pose {
  hasPosition: boolean;
  hasRotation: boolean;
}

const numbers = (length: number): z.ZodArray<z.ZodNumber> => z.array(z.number()).length(length);
const placementSchema = z.object({
  position: numbers(3).optional(),
  rotation: z.union([numbers(3), numbers(4)], { error: 'must be three angles or a quaternion' }).optional(),
});
const REMEDY =
  'Give a 4×4 matrix row by row, with the position in its last column; or a position and a rotation.';
/** Matrices are often typed with three decimals. */
const SLACK = 5e-3;

export function goalOf(target: PoseTarget, place: string): Goal {
  if (typeof target !== 'object' || !('length' in Object(target))) {
    const { position, rotation } = validate(placementSchema, target, {
      place: (keys) => [place, ...keys].join(': '),
      remedy: REMEDY,
    }) as Placement;
    const pose = poseOf({ position, rotation });
    if ((!position && !rotation) || Number.isNaN(pose.rotation[0]))
      throw badInput(place, 'has neither a position nor a rotation that can be used', REMEDY);
    return { ...pose, hasPosition: position !== undefined, hasRotation: rotation !== undefined };
  }
  const t = Array.from(target as ArrayLike<number | Vector>).flat();
  if (t.length !== 16 || !t.every(Number.isFinite))
    throw badInput(place, 'is not a 4×4 matrix of finite numbers', REMEDY);
  if ([0, 0, 0, 1].some((value, i) => Math.abs(t[12 + i] - value) > SLACK))
    throw badInput(place, 'does not end in the row 0, 0, 0, 1', REMEDY);
  const rotation = quaternionFromMatrix(matrix3((i, j) => t[4 * i + j]));
  if (!matrixOf(rotation).every((row, i) => row.every((value, j) => Math.abs(value - t[4 * i + j]) < SLACK)))
    throw badInput(
      place,
      'has no rotation in its first three rows and columns',
      'They must be of unit length, square to each other, and right-handed.',
    );
  return { position: [t[3], t[7], t[11]], rotation, hasPosition: true, hasRotation: true };
}

/** How far a link is from a goal that is given in the frame `from`. It allocates nothing. */
export class PoseError {
  /** log(R_goalᵀ·R), in the goal's axes; then p − p_goal, in those of `from`. */
  readonly error = new Float64Array(6);
  private readonly goal = new Float64Array(12);
  private readonly transform = new Float64Array(16);
  private readonly turn = new Float64Array(9);
  private readonly rows: Float64Array;

  constructor(
    private readonly state: Kinematics,
    private readonly link: string,
    private readonly from?: string,
  ) {
    this.rows = new Float64Array(6 * state.size);
    state.transform(link, from, this.transform);
  }

  aim(goal: Pose): this {
    this.goal.set(transformOf(goal));
    return this;
  }

  measure(): Float64Array {
    const { error, goal, turn: m } = this;
    const t = this.state.transform(this.link, this.from, this.transform);
    for (let k = 0; k < 3; k++) {
      unrotate(m, k, 3, goal, t[k], t[4 + k], t[8 + k]);
      error[3 + k] = t[4 * k + 3] - goal[9 + k];
    }
    const x = (m[7] - m[5]) / 2;
    const y = (m[2] - m[6]) / 2;
    const z = (m[3] - m[1]) / 2;
    const sine = Math.sqrt(x * x + y * y + z * z);
    const cosine = (m[0] + m[4] + m[8] - 1) / 2;
    const factor = sine > 0 ? Math.atan2(sine, cosine) / sine : 1;
    error[0] = factor * x;
    error[1] = factor * y;
    error[2] = factor * z;
    // Near half a turn, the skew part says nothing of the axis.
    if (cosine < 0 && sine < 1e-4)
      error.set(rotationVectorOf(quaternionFromMatrix([vector3(m), vector3(m, 3), vector3(m, 6)])));
    return error;
  }

  /** The 6×n derivative of the error that was measured last. */
  jacobian(): Float64Array {
    const { rows, goal, error } = this;
    const { size } = this.state;
    this.state.jacobian('world', this.link, this.from, rows);
    const rx = error[0];
    const ry = error[1];
    const rz = error[2];
    const angle = Math.sqrt(rx * rx + ry * ry + rz * rz);
    // d log = ω − ½·r × ω + c·r × (r × ω)
    const c = angle < 1e-3 ? 1 / 12 : 1 / (angle * angle) - 1 / (2 * angle * Math.tan(angle / 2));
    for (let k = 0; k < size; k++) {
      unrotate(rows, k, size, goal, rows[k], rows[size + k], rows[2 * size + k]);
      const x = ry * rows[2 * size + k] - rz * rows[size + k];
      const y = rz * rows[k] - rx * rows[2 * size + k];
      const z = rx * rows[size + k] - ry * rows[k];
      rows[k] += c * (ry * z - rz * y) - x / 2;
      rows[size + k] += c * (rz * x - rx * z) - y / 2;
      rows[2 * size + k] += c * (rx * y - ry * x) - z / 2;
    }
    return rows;
  }
}
