import { Matrix } from 'ml-matrix';
import { matrixOf, quaternionFromVector, scaled3, vector3 } from '../../math/rotations.ts';
import type { XmlElement } from '../read/xml.ts';
import { badMesh, fanOf, meshOf, transformMesh, type MeshPart } from './mesh.ts';

const MAX_INSTANCES = 20_000;
const MAX_DEPTH = 100;

/**
 * The triangles of a COLLADA file, placed as its scene places them, in metres, with each material's plain colour.
 * Its up axis is ignored, as in ROS: robot meshes say Y_UP and are meant as they stand.
 */
export function parseCollada(root: XmlElement): MeshPart[] {
  const byId = new Map(root.descendants().map((element) => [`#${element.attribute('id') ?? ''}`, element]));
  const follow = (element: XmlElement | undefined, attribute: string): XmlElement | undefined =>
    byId.get(element?.attribute(attribute) ?? '');
  const parts: MeshPart[] = [];
  let instances = 0;

  function addGeometry(
    geometry: XmlElement | undefined,
    instance: XmlElement | undefined,
    matrix: Matrix,
  ): void {
    for (const primitive of geometry?.child('mesh')?.children ?? []) {
      const inputs = primitive.all('input');
      const vertex = inputs.find((input) => input.attribute('semantic') === 'VERTEX');
      if (!vertex || !['triangles', 'polylist', 'polygons'].includes(primitive.name)) continue;
      const source = follow(
        follow(vertex, 'source')
          ?.all('input')
          .find((input) => input.attribute('semantic') === 'POSITION'),
        'source',
      );
      const stride = 1 + Math.max(...inputs.map((input) => input.number('offset', 0)));
      const offset = vertex.number('offset', 0);
      const lists = primitive
        .all('p')
        .map((list) => list.textNumbers().filter((_, i) => i % stride === offset));
      const binding = instance
        ?.descendants()
        .find(
          (element) =>
            element.name === 'instance_material' &&
            element.attribute('symbol') === primitive.attribute('material'),
        );
      const effect = follow(follow(binding, 'target')?.child('instance_effect'), 'url');
      const color = effect
        ?.descendants()
        .find(({ name }) => name === 'diffuse')
        ?.child('color')
        ?.textNumbers();
      const triangles = triangulate(primitive, lists);
      if (triangles.length === 0) continue;
      const mesh = meshOf(primitive.place, source?.child('float_array')?.textNumbers() ?? [], triangles);
      parts.push(
        transformMesh(
          { ...mesh, color: color && color.length >= 3 ? [...vector3(color), 1] : undefined },
          matrix.to1DArray(),
        ),
      );
    }
  }

  function visit(node: XmlElement, outer: Matrix, depth: number): void {
    if (++instances > MAX_INSTANCES || depth > MAX_DEPTH)
      throw badMesh(node.place, 'has nodes that contain each other, or too many of them');
    const matrix = node.children.reduce((product, step) => {
      const factor = transformOf(step);
      return factor ? product.mmul(factor) : product;
    }, outer);
    for (const child of node.children) {
      const inner = child.name === 'instance_node' ? follow(child, 'url') : child;
      if (inner?.name === 'node') visit(inner, matrix, depth + 1);
      if (child.name === 'instance_geometry') addGeometry(follow(child, 'url'), child, matrix);
    }
  }

  const metre = root.child('asset')?.child('unit')?.number('meter', 1) ?? 1;
  const units = Matrix.diag([metre, metre, metre, 1]);
  const scene =
    follow(root.child('scene')?.child('instance_visual_scene'), 'url') ??
    root.child('library_visual_scenes')?.child('visual_scene');
  if (scene) visit(scene, units, 0);
  else
    for (const geometry of root.child('library_geometries')?.children ?? [])
      addGeometry(geometry, undefined, units);
  return parts;
}

function triangulate(primitive: XmlElement, lists: readonly number[][]): number[] {
  if (primitive.name === 'triangles') return lists.flat();
  if (primitive.name === 'polygons') return lists.flatMap(fanOf);
  const corners = lists.flat();
  let at = 0;
  return (primitive.child('vcount')?.textNumbers() ?? []).flatMap((size) =>
    fanOf(corners.slice(at, (at += Math.max(0, size)))),
  );
}

function transformOf(step: XmlElement): Matrix | undefined {
  if (step.name === 'matrix') return Matrix.from1DArray(4, 4, step.textNumbers(16));
  if (step.name === 'scale') return Matrix.diag([...step.textNumbers(3), 1]);
  if (step.name === 'translate') return Matrix.eye(4).setColumn(3, [...step.textNumbers(3), 1]);
  if (step.name !== 'rotate') return undefined;
  const [x, y, z, degrees] = step.textNumbers(4);
  const rotation = matrixOf(
    quaternionFromVector(scaled3([x, y, z], (degrees * Math.PI) / 180 / (Math.hypot(x, y, z) || 1))),
  );
  return Matrix.eye(4).setSubMatrix(
    rotation.map((row) => [...row]),
    0,
    0,
  );
}
