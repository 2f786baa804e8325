import type { Material } from '@babylonjs/core/Materials/material.js';
import { StandardMaterial } from '@babylonjs/core/Materials/standardMaterial.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Quaternion, Vector3 as Point } from '@babylonjs/core/Maths/math.vector.js';
import { CreateBox } from '@babylonjs/core/Meshes/Builders/boxBuilder.js';
import { CreateCapsule } from '@babylonjs/core/Meshes/Builders/capsuleBuilder.js';
import { CreateCylinder } from '@babylonjs/core/Meshes/Builders/cylinderBuilder.js';
import { CreateSphere } from '@babylonjs/core/Meshes/Builders/sphereBuilder.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import { VertexData } from '@babylonjs/core/Meshes/mesh.vertexData.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene as World } from '@babylonjs/core/scene.js';
import { compose, IDENTITY_POSE, poseOf, type Pose } from '../../core/math/pose.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Body, Meshes, Shape } from '../../core/scenario/scene.ts';
import { DEFAULT_COLOR, GOAL_COLOR } from './poses.ts';

/** Babylon's cylinders and capsules lie along y, and ours along z. */
export const Y_TO_Z: Pose = { position: [0, 0, 0], rotation: [Math.SQRT1_2, Math.SQRT1_2, 0, 0] };

/** Ours is z up, and Babylon's camera orbits about y. */
export function toWorld([x, y, z]: Vector3): Point {
  return new Point(x, z, -y);
}

export function fromWorld({ x, y, z }: Point): Vector3 {
  return [x, -z, y];
}

export function place(node: TransformNode, { position, rotation: [w, x, y, z] }: Pose): void {
  node.position.set(...position);
  (node.rotationQuaternion ??= new Quaternion()).set(x, y, z, w);
}

export function matte(world: World, color: string, opacity: number): Material {
  const material = new StandardMaterial(color, world);
  material.diffuseColor = Color3.FromHexString(color);
  material.specularColor.set(0.12, 0.12, 0.12);
  material.alpha = opacity;
  material.backFaceCulling = opacity < 1;
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- it inherits through a mixin
  return material;
}

function bytesOf(base64: string): ArrayBuffer {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, i) => text.charCodeAt(i)).buffer;
}

/** Without normals, Babylon shades each face flat, whichever way it winds. That suits machined parts. */
function triangleMesh(data: Meshes[string] | undefined, world: World): Mesh {
  const mesh = new Mesh('mesh', world);
  if (data)
    Object.assign(new VertexData(), {
      positions: new Float32Array(bytesOf(data.positions)),
      indices: new Uint32Array(bytesOf(data.triangles)),
    }).applyToMesh(mesh);
  return mesh;
}

function meshOf(shape: Shape, meshes: Meshes, world: World): Mesh {
  // Babylon takes a side of 0 for one that is not given, and makes it 1.
  const [width, height, depth] = 'size' in shape ? shape.size.map((side) => side || 1e-6) : [];
  switch (shape.kind) {
    case 'mesh':
      return triangleMesh(Object.hasOwn(meshes, shape.mesh) ? meshes[shape.mesh] : undefined, world);
    case 'ellipsoid':
      return CreateSphere(
        'ellipsoid',
        { diameterX: width, diameterY: height, diameterZ: depth, segments: 14 },
        world,
      );
    case 'box':
      return CreateBox('box', { width, height, depth }, world);
    case 'sphere':
      return CreateSphere('sphere', { diameter: 2 * shape.radius, segments: 14 }, world);
    case 'cylinder':
      return CreateCylinder(
        'cylinder',
        { diameter: 2 * shape.radius, height: shape.length, tessellation: 28 },
        world,
      );
    case 'capsule':
      return CreateCapsule(
        'capsule',
        { radius: shape.radius, height: shape.length + 2 * shape.radius, tessellation: 20 },
        world,
      );
  }
}

/** A node with the body's shapes under it: in their own colours, or all in the given material. */
export function buildBody(
  { name, shapes, role }: Body,
  meshes: Meshes,
  parent: TransformNode,
  material?: Material,
): TransformNode {
  const world = parent.getScene();
  const node = new TransformNode(name, world);
  node.parent = parent;
  for (const shape of shapes) {
    const mesh = meshOf(shape, meshes, world);
    mesh.parent = node;
    place(
      mesh,
      compose(poseOf(shape), shape.kind === 'cylinder' || shape.kind === 'capsule' ? Y_TO_Z : IDENTITY_POSE),
    );
    mesh.material =
      material ??
      matte(
        world,
        shape.color ?? (role === 'goal' ? GOAL_COLOR : DEFAULT_COLOR),
        shape.opacity ?? (role === 'goal' ? 0.4 : 1),
      );
  }
  return node;
}
