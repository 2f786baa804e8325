import { EigenvalueDecomposition } from 'ml-matrix';
import { cross } from '../../math/pose.ts';
import {
  matrix3,
  matrixOf,
  quaternionFromMatrix,
  vector3,
  type Matrix3,
  type Quaternion,
  type Vector3,
} from '../../math/rotations.ts';
import { dot } from '../../math/vectors.ts';
import { boundsOf } from '../mesh/mesh.ts';
import type { Form, Inertial } from './robot.ts';

export function diagonal(values: Vector3): Matrix3 {
  return matrix3((i, j) => (i === j ? values[i] : 0));
}

export const MASSLESS: Inertial = { mass: 0, com: [0, 0, 0], moment: diagonal([0, 0, 0]) };
/** What SKEL and SDF give a body that says nothing of its mass. */
export const UNIT_INERTIAL: Inertial = { mass: 1, com: [0, 0, 0], moment: diagonal([1, 1, 1]) };

export const MOMENT_KEYS = ['ixx', 'ixy', 'ixz', 'iyy', 'iyz', 'izz'] as const;

/** From the values of MOMENT_KEYS. */
export function symmetric([xx, xy, xz, yy, yz, zz]: readonly number[]): Matrix3 {
  return [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
}

/** R·I·Rᵀ */
export function rotateMoment(moment: Matrix3, rotation: Quaternion): Matrix3 {
  const r = matrixOf(rotation);
  return matrix3((i, j) =>
    dot(
      r[i],
      moment.map((row) => dot(row, r[j])),
    ),
  );
}

export function boxMoment([x, y, z]: Vector3, mass: number): Matrix3 {
  return diagonal([
    (mass * (y * y + z * z)) / 12,
    (mass * (x * x + z * z)) / 12,
    (mass * (x * x + y * y)) / 12,
  ]);
}

/** Of a uniform solid, in its own frame. A mesh counts as the box around it, as in DART. */
export function momentOf(form: Form, mass: number): Matrix3 {
  const round = (across: number, along: number): Matrix3 =>
    diagonal([mass * across, mass * across, mass * along]);
  switch (form.kind) {
    case 'box':
      return boxMoment(form.size, mass);
    case 'ellipsoid':
      return boxMoment(form.size, 0.6 * mass);
    case 'sphere':
      return round(0.4 * form.radius ** 2, 0.4 * form.radius ** 2);
    case 'cylinder':
      return round(form.length ** 2 / 12 + form.radius ** 2 / 4, form.radius ** 2 / 2);
    case 'capsule': {
      const { radius: r, length: h } = form;
      const tube = h / (h + (4 * r) / 3);
      const across =
        tube * ((h * h) / 12 + (r * r) / 4) + (1 - tube) * ((h * h) / 4 + (3 * h * r) / 8 + 0.4 * r * r);
      return round(across, r * r * (0.5 * tube + 0.4 * (1 - tube)));
    }
    case 'mesh':
      return boxMoment(boundsOf(form.mesh.positions).size, mass);
    case 'plane':
      return round(0, 0);
  }
}

/** The principal moments, ascending, and the rotation that takes their axes to the link's. */
export function principalAxes(moment: Matrix3): { moments: Vector3; rotation: Quaternion } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    moment.map((row) => [...row]),
    { assumeSymmetric: true },
  );
  const [x, y] = [0, 1].map((i) => vector3(eigenvectorMatrix.getColumn(i)));
  const axes = [x, y, cross(x, y)];
  return { moments: vector3(realEigenvalues), rotation: quaternionFromMatrix(matrix3((i, j) => axes[j][i])) };
}
