import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 as Point } from '@babylonjs/core/Maths/math.vector.js';
import { CreateLineSystem } from '@babylonjs/core/Meshes/Builders/linesBuilder.js';
import type { LinesMesh } from '@babylonjs/core/Meshes/linesMesh.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene as World } from '@babylonjs/core/scene.js';
import type { Vector3 } from '../../core/math/rotations.ts';
import { range } from '../../core/math/vectors.ts';
import type { Meshes, Scene } from '../../core/scenario/scene.ts';
import type { Palette } from '../stores/theme.ts';
import { buildBody, matte, place } from './meshes.ts';
import type { Framing, Moment } from './poses.ts';

const GRID_LINES = 40;
/** Frames drawn after a change, the second of which shows whether the camera is still gliding. */
const SETTLING_FRAMES = 2;

/** Ours is z up, and Babylon's camera orbits about y. */
function toWorld([x, y, z]: Vector3): Point {
  return new Point(x, z, -y);
}

/** Lines whose number of points changes from frame to frame. Spare points rest on the end of their line. */
class Paths {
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

interface Cast {
  root: TransformNode;
  bodies: TransformNode[];
  /** Built when first shown, since they double the meshes. */
  ghosts: (TransformNode | undefined)[] | undefined;
  buildGhosts: () => (TransformNode | undefined)[];
  trail: Paths;
  fan: Paths;
}

/** Draws scenes with Babylon.js. It renders only when something has changed, so an idle view costs nothing. */
export class Stage {
  private static spare: Stage | undefined;
  readonly canvas = document.createElement('canvas');
  private onDrawn: (() => void) | undefined;
  private readonly engine: Engine;
  private readonly world: World;
  private readonly camera: ArcRotateCamera;
  private cast: Cast | undefined;
  private framesDue = 0;

  private constructor() {
    this.engine = new Engine(this.canvas, true, { loseContextOnDispose: true }, true);
    this.world = new World(this.engine);
    this.world.useRightHandedSystem = true;
    this.camera = new ArcRotateCamera('camera', 0, 1, 1, Point.Zero(), this.world);
    Object.assign(this.camera, {
      fov: 0.65,
      inertia: 0.6,
      wheelDeltaPercentage: 0.04,
      angularSensibilityX: 400,
      angularSensibilityY: 400,
    });
    this.camera.attachControl();
    // The arrow keys step the playback.
    this.camera.inputs.removeByType('ArcRotateCameraKeyboardMoveInput');
    this.camera.onViewMatrixChangedObservable.add(() => this.invalidate());
    this.world.onPrePointerObservable.add(() => this.invalidate());
    this.engine.onContextRestoredObservable.add(() => this.invalidate());
    Object.assign(new HemisphericLight('sky', new Point(0, 1, 0), this.world), {
      intensity: 0.7,
      groundColor: new Color3(0.5, 0.5, 0.55),
    });
    new DirectionalLight('sun', new Point(-0.4, -0.8, -0.6), this.world).intensity = 0.55;
  }

  /**
   * A stage is kept from one view to the next, since a new WebGL context has to compile its shaders again.
   * `onDrawn` is told each time that the picture is up to date.
   */
  static borrow(onDrawn: () => void): Stage {
    const stage = Stage.spare ?? new Stage();
    Stage.spare = undefined;
    stage.onDrawn = onDrawn;
    stage.engine.runRenderLoop(() => stage.draw());
    return stage;
  }

  giveBack(): void {
    this.engine.stopRenderLoop();
    this.canvas.remove();
    this.onDrawn = undefined;
    Stage.spare?.engine.dispose();
    Stage.spare = this;
  }

  setScene({ bodies }: Scene, meshes: Meshes, framing: Framing, palette: Palette): void {
    this.cast?.root.dispose(false, true);
    const root = new TransformNode('root', this.world);
    root.rotation.x = -Math.PI / 2;
    this.world.clearColor = Color4.FromHexString(palette.sunken);
    const ghostly = matte(this.world, palette.expected, 0.28);
    root.onDisposeObservable.add(() => ghostly.dispose());
    this.cast = {
      root,
      bodies: bodies.map((body) => buildBody(body, meshes, root)),
      ghosts: undefined,
      buildGhosts: () =>
        bodies.map((body) =>
          body.role === 'goal' || body.role === 'scenery'
            ? undefined
            : buildBody(body, meshes, root, ghostly),
        ),
      trail: new Paths(root, palette.accent, 1),
      fan: new Paths(root, palette.expected, 0.35),
    };
    new Paths(root, palette.line, 1).show(gridOf(framing));
    this.invalidate();
  }

  frame({ position, target }: Framing): void {
    const { camera } = this;
    camera.setTarget(toWorld(target));
    camera.setPosition(toWorld(position));
    const { radius } = camera;
    Object.assign(camera, {
      minZ: radius / 100,
      maxZ: radius * 200,
      lowerRadiusLimit: radius / 20,
      upperRadiusLimit: radius * 20,
      panningSensibility: 2_000 / radius,
    });
    this.invalidate();
  }

  /** Slides the camera, keeping the angle and the distance that the user chose. */
  shift(offset: Vector3): void {
    this.camera.target.addInPlace(toWorld(offset));
    this.invalidate();
  }

  show({ poses, ghost, trail, fan }: Moment): void {
    this.cast?.bodies.forEach((node, i) => place(node, poses[i]));
    if (this.cast && ghost) this.cast.ghosts ??= this.cast.buildGhosts();
    this.cast?.ghosts?.forEach((node, i) => {
      node?.setEnabled(ghost !== undefined);
      if (node && ghost) place(node, ghost[i]);
    });
    this.cast?.trail.show(trail ? [trail] : []);
    this.cast?.fan.show(fan ?? []);
    this.invalidate();
  }

  resize(): void {
    this.engine.resize();
    this.invalidate();
  }

  private draw(): void {
    if (this.framesDue === 0) return;
    this.world.render();
    if (!this.world.isReady()) return;
    this.framesDue--;
    this.onDrawn?.();
  }

  private invalidate(): void {
    this.framesDue = SETTLING_FRAMES;
  }
}

/** Lines a round distance apart, a little under the lowest shape. */
function gridOf({ position, target, floor }: Framing): Vector3[][] {
  const distance = Math.hypot(...position.map((value, axis) => value - target[axis]));
  const spacing =
    [1, 2, 5, 10]
      .map((factor) => factor * 10 ** Math.floor(Math.log10(distance / 10)))
      .find((size) => size >= distance / 10) ?? 1;
  const [reach, z] = [(GRID_LINES * spacing) / 2, floor - distance / 200];
  // A point at every crossing: some drivers drop a whole line that passes behind the camera.
  const marks = range(GRID_LINES + 1).map((i) => i * spacing - reach);
  return marks.flatMap((at): Vector3[][] => [marks.map((y) => [at, y, z]), marks.map((x) => [x, at, z])]);
}
