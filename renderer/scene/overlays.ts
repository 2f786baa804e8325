import type { Material } from '@babylonjs/core/Materials/material.js';
import { Color3 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 as Point } from '@babylonjs/core/Maths/math.vector.js';
import { CreateLineSystem } from '@babylonjs/core/Meshes/Builders/linesBuilder.js';
import { CreateLathe } from '@babylonjs/core/Meshes/Builders/latheBuilder.js';
import type { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { compose, type Pose } from '../../core/math/pose.ts';
import { scaled3, turnZTo, vector3, type Vector3 } from '../../core/math/rotations.ts';
import { norm, range, subtract } from '../../core/math/vectors.ts';
import type { Scene } from '../../core/scenario/scene.ts';
import { matte, place, Y_TO_Z } from './meshes.ts';
import { DEFAULT_COLOR, type Arrow } from './poses.ts';

// What is drawn besides the rigid bodies, and changes its shape from one moment to the next.

/** Lines whose number of points changes from frame to frame. Spare points rest on the end of their line. */
export class Paths {
  private mesh: LinesMesh | undefined;
  private capacity = { lines: 0, points: 0 };

  constructor(
    private readonly root: TransformNode,
    private readonly color: string,
    private readonly opacity: number,
  ) {}

  show(paths: readonly (readonly Vector3[])[]): void {
    const drawn = paths.filter(({ length }) => length > 0);
    this.mesh?.setEnabled(drawn.length > 0);
    if (drawn.length === 0) return;
    const longest = Math.max(...drawn.map(({ length }) => length));
    if (drawn.length !== this.capacity.lines || longest > this.capacity.points) {
      this.mesh?.dispose();
      this.mesh = undefined;
      this.capacity = { lines: drawn.length, points: 2 * longest };
    }
    const lines = drawn.map((path) =>
      range(this.capacity.points).map((i) => new Point(...path[Math.min(i, path.length - 1)])),
    );
    this.mesh = CreateLineSystem(
      'paths',
      { lines, updatable: true, instance: this.mesh ?? null, useVertexAlpha: true },
      this.root.getScene(),
    );
    Object.assign(this.mesh, {
      parent: this.root,
      color: Color3.FromHexString(this.color),
      alpha: this.opacity,
      alwaysSelectAsActiveMesh: true,
    });
  }
}

/** Of an arrow of unit length and width: the radius at each height. */
const ARROW_OUTLINE = [
  [0, 0],
  [0.2, 0],
  [0.2, 0.75],
  [0.5, 0.75],
  [0, 1],
];

/** They show through what is in front of them. */
export class Arrows {
  private readonly meshes: Mesh[] = [];
  private readonly materials = new Map<string, Material>();

  constructor(
    private readonly root: TransformNode,
    private readonly width: number,
  ) {}

  show(arrows: readonly Arrow[]): void {
    const world = this.root.getScene();
    this.meshes.forEach((mesh, i) => mesh.setEnabled(i < arrows.length));
    arrows.forEach(({ from, to, color }, i) => {
      const mesh = (this.meshes[i] ??= CreateLathe(
        'arrow',
        { shape: ARROW_OUTLINE.map(([radius, height]) => new Point(radius, height)), tessellation: 12 },
        world,
      ));
      const along = vector3(subtract(to, from));
      const length = norm(along) || 1e-9;
      const material = this.materials.get(color) ?? matte(world, color, 1);
      this.materials.set(color, material);
      Object.assign(mesh, { parent: this.root, material, isPickable: false, renderingGroupId: 1 });
      mesh.scaling.set(this.width, length, this.width);
      place(mesh, compose({ position: from, rotation: turnZTo(scaled3(along, 1 / length)) }, Y_TO_Z));
    });
  }
}

/** A soft body's surface. */
export class Skin {
  private readonly mesh: Mesh;

  constructor(
    root: TransformNode,
    { triangles, color = DEFAULT_COLOR, opacity = 1 }: NonNullable<Scene['skins']>[number],
    bodies: number,
  ) {
    this.mesh = new Mesh('skin', root.getScene());
    Object.assign(this.mesh, {
      parent: root,
      isPickable: false,
      alwaysSelectAsActiveMesh: true,
      material: matte(root.getScene(), color, opacity),
    });
    this.mesh.setVerticesData('position', new Float32Array(3 * bodies), true);
    this.mesh.setIndices([...triangles]);
  }

  show(poses: readonly Pose[]): void {
    this.mesh.updateVerticesData(
      'position',
      poses.flatMap(({ position }) => position),
    );
  }
}
