import { badInput, type DroplabError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { range } from '../../math/vectors.ts';
import { count } from '../../text.ts';

export interface Mesh {
  /** x, y, z per vertex. */
  positions: Float32Array;
  /** Three vertices per triangle. */
  triangles: Uint32Array;
}

/** A mesh file holds one of these per material. */
export interface MeshPart extends Mesh {
  color?: readonly [number, number, number, number] | undefined;
}

export function badMesh(place: string, cause: string): DroplabError {
  return badInput(place, cause, 'Export the mesh again, as STL, OBJ, DAE or glTF.');
}

/** Checks what a reader found. Without `triangles`, every three vertices are one. */
export function meshOf(
  place: string,
  positions: ArrayLike<number>,
  triangles?: readonly number[] | ArrayLike<number>,
): Mesh {
  const vertices = Math.floor(positions.length / 3);
  const corners = triangles?.length ?? vertices;
  if (corners === 0 || corners % 3 !== 0 || corners > 3 * LIMITS.meshTriangles) {
    throw badMesh(
      place,
      corners === 0 || corners % 3 !== 0
        ? 'has no whole triangles'
        : `has over ${count(LIMITS.meshTriangles, 'triangle')}`,
    );
  }
  const mesh = { positions: Float32Array.from(positions), triangles: new Uint32Array(corners) };
  for (let i = 0; i < corners; i++) {
    const index = triangles ? triangles[i] : i;
    if (!(index >= 0 && index < vertices))
      throw badMesh(place, 'has a face with a vertex that does not exist');
    mesh.triangles[i] = index;
  }
  for (const value of mesh.positions)
    if (!Number.isFinite(value)) throw badMesh(place, 'has a coordinate that is not a finite number');
  return mesh;
}

/** The triangles that fan out from a polygon's first corner. */
export function fanOf(corners: readonly number[]): number[] {
  return corners.slice(2).flatMap((corner, i) => [corners[0], corners[i + 1], corner]);
}

/** Applies the top three rows of a 4×4 matrix, given row by row. */
export function transformMesh<Part extends Mesh>(part: Part, m: ArrayLike<number>): Part {
  const from = part.positions;
  const positions = new Float32Array(from.length);
  for (let i = 0; i < from.length; i += 3) {
    for (let row = 0; row < 3; row++)
      positions[i + row] =
        m[4 * row] * from[i] + m[4 * row + 1] * from[i + 1] + m[4 * row + 2] * from[i + 2] + m[4 * row + 3];
  }
  return { ...part, positions };
}

export function scaleMesh<Part extends Mesh>(part: Part, [x, y, z]: Vector3): Part {
  return x === 1 && y === 1 && z === 1 ? part : transformMesh(part, [x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0]);
}

export function boundsOf(positions: ArrayLike<number>): { low: Vector3; size: Vector3 } {
  const [low, high] = [
    [Infinity, Infinity, Infinity],
    [-Infinity, -Infinity, -Infinity],
  ];
  for (let i = 0; i < positions.length; i++) {
    low[i % 3] = Math.min(low[i % 3], positions[i]);
    high[i % 3] = Math.max(high[i % 3], positions[i]);
  }
  return { low: vector3(low), size: vector3(high.map((value, axis) => value - low[axis])) };
}

/** The vertices that lie farthest along the 26 directions from a cube's centre to its corners, edges and faces. */
export function outlineOf({ positions }: Mesh): Vector3[] {
  const farthest = range(27)
    .filter((code) => code !== 13)
    .map((code) => {
      const [x, y, z] = [code % 3, Math.floor(code / 3) % 3, Math.floor(code / 9)].map((digit) => digit - 1);
      let [best, reach] = [0, -Infinity];
      for (let i = 0; i < positions.length; i += 3) {
        const along = x * positions[i] + y * positions[i + 1] + z * positions[i + 2];
        if (along <= reach) continue;
        best = i;
        reach = along;
      }
      return best;
    });
  return [...new Set(farthest)].map((i) => vector3(positions, i));
}

/** Merges the vertices in each cell of a grid with `cells` to the longest side (Rossignac and Borrel). */
export function simplify({ positions, triangles }: Mesh, cells: number): Mesh {
  const { low, size } = boundsOf(positions);
  const perMetre = cells / (Math.max(...size) || 1);
  const clusters = new Map<number, number>();
  const sums: number[] = [];
  const members: number[] = [];
  const merged = new Uint32Array(positions.length / 3).map((_, vertex) => {
    let cell = 0;
    for (let axis = 0; axis < 3; axis++)
      cell = cell * (cells + 1) + Math.round((positions[3 * vertex + axis] - low[axis]) * perMetre);
    const cluster = clusters.get(cell) ?? members.length;
    if (cluster === members.length) {
      clusters.set(cell, cluster);
      members.push(0);
      sums.push(0, 0, 0);
    }
    members[cluster]++;
    for (let axis = 0; axis < 3; axis++) sums[3 * cluster + axis] += positions[3 * vertex + axis];
    return cluster;
  });
  const kept: number[] = [];
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = [merged[triangles[i]], merged[triangles[i + 1]], merged[triangles[i + 2]]];
    if (a !== b && b !== c && a !== c) kept.push(a, b, c);
  }
  return {
    positions: Float32Array.from(sums, (total, i) => total / members[Math.floor(i / 3)]),
    triangles: Uint32Array.from(kept),
  };
}

/** A cone or a pyramid, on a base of the given points, centred on half its height as in DART. */
export function pointedMesh(base: readonly (readonly [number, number])[], height: number): Mesh {
  const sides = range(base.length).flatMap((i) => [i, (i + 1) % base.length, base.length]);
  return meshOf(
    'a cone',
    [...base.flatMap(([x, y]) => [x, y, -height / 2]), 0, 0, height / 2],
    [...sides, ...fanOf(range(base.length).reverse())],
  );
}

export function coneMesh(radius: number, height: number): Mesh {
  return pointedMesh(
    range(32).map((i) => [radius * Math.cos((i * Math.PI) / 16), radius * Math.sin((i * Math.PI) / 16)]),
    height,
  );
}
