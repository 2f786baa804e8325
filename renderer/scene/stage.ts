import { ArcRotateCamera } from '@babylonjs/core/Cameras/arcRotateCamera.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { DirectionalLight } from '@babylonjs/core/Lights/directionalLight.js';
import { HemisphericLight } from '@babylonjs/core/Lights/hemisphericLight.js';
import { Color3, Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Vector3 as Point } from '@babylonjs/core/Maths/math.vector.js';
import { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { Scene as World } from '@babylonjs/core/scene.js';
import type { Vector3 } from '../../core/math/rotations.ts';
import { norm, range, subtract } from '../../core/math/vectors.ts';
import type { Meshes, Scene } from '../../core/scenario/scene.ts';
import type { Palette } from '../stores/theme.ts';
import { watchDrags, type DragListener } from './dragging.ts';
import { buildBody, matte, place, toWorld } from './meshes.ts';
import { Arrows, Paths, Skin } from './overlays.ts';
import type { Framing, Moment } from './poses.ts';

const GRID_LINES = 40;
/** Frames drawn after a change, the second of which shows whether the camera is still gliding. */
const SETTLING_FRAMES = 2;

interface Cast {
  root: TransformNode;
  bodies: TransformNode[];
  /** Built when first shown, since they double the meshes. */
  ghosts: (TransformNode | undefined)[] | undefined;
  buildGhosts: () => (TransformNode | undefined)[];
  trail: Paths;
  fan: Paths;
  arrows: Arrows;
  skins: Skin[];
}

/** Draws scenes with Babylon.js. It renders only when something has changed, so an idle view costs nothing. */
export class Stage {
  private static spare: Stage | undefined;
  readonly canvas = document.createElement('canvas');
  dragListener: DragListener | undefined;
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
    watchDrags(
      this.canvas,
      this.camera,
      () => this.cast?.bodies ?? [],
      () => this.dragListener,
    );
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
    this.onDrawn = this.dragListener = undefined;
    Stage.spare?.engine.dispose();
    Stage.spare = this;
  }

  setScene({ bodies, skins = [] }: Scene, meshes: Meshes, framing: Framing, palette: Palette): void {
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
      arrows: new Arrows(root, norm(subtract(framing.position, framing.target)) / 90),
      skins: skins.map((skin) => new Skin(root, skin, bodies.length)),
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

  show({ poses, ghost, trail, fan, arrows }: Moment): void {
    this.cast?.bodies.forEach((node, i) => place(node, poses[i]));
    if (this.cast && ghost) this.cast.ghosts ??= this.cast.buildGhosts();
    this.cast?.ghosts?.forEach((node, i) => {
      node?.setEnabled(ghost !== undefined);
      if (node && ghost) place(node, ghost[i]);
    });
    this.cast?.trail.show(trail ? [trail] : []);
    this.cast?.fan.show(fan ?? []);
    this.cast?.arrows.show(arrows ?? []);
    for (const skin of this.cast?.skins ?? []) skin.show(poses);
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
