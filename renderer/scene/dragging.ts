import type { Camera } from '@babylonjs/core/Cameras/camera.js';
import '@babylonjs/core/Culling/ray.js';
import { Matrix, Vector3 as Point } from '@babylonjs/core/Maths/math.vector.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { vector3 } from '../../core/math/rotations.ts';
import { fromWorld } from './meshes.ts';
import type { Grip } from './poses.ts';

export interface DragListener {
  canGrab(body: number): boolean;
  /** Undefined when the user lets go. */
  onGrip(grip: Grip | undefined): void;
}

/** A drag that begins on a body moves a point in the plane that faces the camera. Any other is left to the camera. */
export function watchDrags(
  canvas: HTMLCanvasElement,
  camera: Camera,
  bodies: () => readonly TransformNode[],
  listener: () => DragListener | undefined,
): void {
  const world = camera.getScene();

  function grab(down: PointerEvent): void {
    const told = listener();
    const indexOf = ({ parent }: TransformNode): number => bodies().indexOf(parent as TransformNode);
    const hit =
      told && down.button === 0
        ? world.pick(down.offsetX, down.offsetY, (mesh) => indexOf(mesh) >= 0 && told.canGrab(indexOf(mesh)))
        : undefined;
    if (!told || !hit?.pickedMesh || !hit.pickedPoint) return;
    down.stopImmediatePropagation();
    const [body, start, ahead] = [indexOf(hit.pickedMesh), hit.pickedPoint, camera.getForwardRay().direction];
    const point = vector3(
      Point.TransformCoordinates(start, Matrix.Invert(bodies()[body].getWorldMatrix())).asArray(),
    );

    const follow = ({ offsetX, offsetY }: PointerEvent): void => {
      const { origin, direction } = world.createPickingRay(offsetX, offsetY, null, camera);
      const target = origin.add(direction.scale(start.subtract(origin).dot(ahead) / direction.dot(ahead)));
      told.onGrip({
        body,
        point,
        start: fromWorld(start),
        target: fromWorld(target),
        eye: fromWorld(origin),
      });
    };
    canvas.setPointerCapture(down.pointerId);
    canvas.addEventListener('pointermove', follow);
    const letGo = (): void => {
      canvas.removeEventListener('pointermove', follow);
      told.onGrip(undefined);
    };
    canvas.addEventListener('lostpointercapture', letGo, { once: true });
    follow(down);
  }

  canvas.addEventListener('pointerdown', grab, { capture: true });
}
