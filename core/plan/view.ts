import {
  quaternionFromRpy,
  scaled3,
  turnZTo,
  vector3,
  type Quaternion,
  type Vector3,
} from '../math/rotations.ts';
import type { Pose } from '../math/pose.ts';
import { addScaled, norm, subtract, type Vector } from '../math/vectors.ts';
import type { Body, Scene, Shape } from '../scenario/scene.ts';
import type { Space } from './space.ts';
import type { System } from './systems/system.ts';
import type { Task } from './task.ts';

const ROBOT_COLORS = ['#3b82f6', '#f59e0b', '#a855f7', '#14b8a6', '#ec4899', '#84cc16'];
const [OBSTACLE_COLOR, MARK_COLOR] = ['#94a3b8', '#1e293b'];
/** Metres: planar shapes are drawn this thick. */
const THICKNESS = 0.15;

/** A problem as a scene: its obstacles, each body at the goal, and last the bodies that move. */
export interface ProblemView {
  scene: Scene;
  /** Of the bodies that move. */
  posesAt(state: ArrayLike<number>): Pose[];
  /** Seven numbers for each body of the scene. */
  frameAt(state: ArrayLike<number>): number[];
}

/** The states x, y, z, w of a system that is one body with an attitude. */
function attitudeOf({ units, definition }: System): readonly number[] | undefined {
  return definition.bodies.length === 1 ? units.find(({ length }) => length === 4) : undefined;
}

function placed(system: System, x: Float64Array): (Pose & { length: number })[] {
  const poses: (Pose & { length: number })[] = [];
  const attitude = attitudeOf(system)?.map((i) => x[i]);
  system.place(x, {
    at(...[px, py, pz = 0, yaw = 0]) {
      const rotation: Quaternion = attitude
        ? [attitude[3], attitude[0], attitude[1], attitude[2]]
        : quaternionFromRpy([0, 0, yaw]);
      poses.push({ position: [px, py, pz], rotation, length: 0 });
    },
    between(from, to) {
      const along = vector3(subtract(to, from));
      const length = norm(along) || 1e-9;
      poses.push({
        position: vector3(addScaled(from, 0.5, along)),
        rotation: turnZTo(scaled3(along, 1 / length)),
        length,
      });
    },
  });
  return poses;
}

function boxOf([x, y, z = THICKNESS]: Vector): Shape {
  return { kind: 'box', size: [x, y, z] };
}

function shapesOf({ space: { system }, start }: Task, color: string | undefined): Shape[][] {
  const poses = placed(system, start);
  return system.definition.bodies.map((body, i): Shape[] => {
    const shape: Shape =
      body.kind === 'box'
        ? boxOf(body.size)
        : body.kind === 'sphere'
          ? { kind: 'sphere', radius: body.radius }
          : { kind: 'capsule', radius: body.radius, length: poses[i].length };
    const reach = body.kind === 'box' ? body.size[0] / 2 : body.radius;
    if (attitudeOf(system)) {
      const arms = [1, -1].map((side): Shape => ({
        ...boxOf([2 * reach, reach / 6, reach / 10]),
        rotation: [0, 0, (side * Math.PI) / 4],
        color,
      }));
      return [{ ...shape, color, opacity: 0.25 }, ...arms];
    }
    const hasHeading = i === 0 && system.position.length === 2 && system.angles.length > 0;
    const top = body.kind === 'box' ? THICKNESS / 2 : 0.8 * reach;
    // A rotor's mark is on its upper side, and a vehicle's at its front.
    const isRotor = system.idle.every((control) => control > 0) && body.kind === 'box';
    const position: Vector3 = isRotor ? [0, body.size[1] / 4, top] : [0.6 * reach, 0, top];
    const mark: Shape = { kind: 'sphere', radius: reach / 6, position, color: MARK_COLOR };
    return [{ ...shape, color }, ...(hasHeading ? [mark] : [])];
  });
}

function cameraOf({ environment: { min, max }, system }: Space, ends: readonly Vector3[]): Scene['camera'] {
  const corners =
    min.length > 0 && system.position.length > 0
      ? [min, max]
      : ends.flatMap((end) => [-1.5, 1.5].map((margin) => end.map((value) => value + margin)));
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1, 2].map((axis) => (axis < system.dimensions ? pick(...corners.map((corner) => corner[axis])) : 0)),
  );
  const [target, span] = [vector3(addScaled(low, 0.5, subtract(high, low))), norm(subtract(high, low))];
  return {
    target,
    position: vector3(
      addScaled(target, span, system.dimensions === 2 ? [0, -0.55, 1.2] : [0.75, -1.15, 0.6]),
    ),
  };
}

export function viewOf({ whole, members }: { whole: Task; members: readonly Task[] }): ProblemView {
  const { system, environment } = whole.space;
  const posesAt = (state: ArrayLike<number>): Pose[] => {
    let first = 0;
    return members.flatMap(({ space: { system: own } }) =>
      placed(own, own.normalise(Float64Array.from(state).slice(first, (first += own.nx)))).map(
        ({ position, rotation }) => ({ position, rotation }),
      ),
    );
  };
  const obstacles = environment.obstacles.map(({ type, size, center: [x, y, z = 0] }): Shape => ({
    ...(type === 'box' ? boxOf(size) : { kind: 'sphere', radius: size[0] }),
    ...{ position: [x, y, z], color: OBSTACLE_COLOR, opacity: system.dimensions === 3 ? 0.55 : 1 },
  }));
  const [atStart, atGoal] = [whole.start, whole.goal].map(posesAt);
  const goals = members
    .flatMap((member) => shapesOf(member, undefined))
    .map((shapes, i): Body => ({ name: `goal ${i + 1}`, role: 'goal', shapes, ...atGoal[i] }));
  const tip = system.position.length > 0 ? 0 : atGoal.length - 1;
  const moving = members
    .flatMap((member, i) => shapesOf(member, ROBOT_COLORS[i % ROBOT_COLORS.length]))
    .map((shapes, i): Body => ({ name: `body ${i + 1}`, shapes, ...(i === tip && { role: 'tip' }) }));
  const fixed: Pose[] = [{ position: [0, 0, 0], rotation: [1, 0, 0, 0] }, ...atGoal];
  return {
    scene: {
      camera: cameraOf(
        whole.space,
        [...atStart, ...atGoal].map(({ position }) => position),
      ),
      bodies: [{ name: 'obstacles', role: 'scenery', shapes: obstacles }, ...goals, ...moving],
    },
    posesAt,
    frameAt: (state) =>
      [...fixed, ...posesAt(state)].flatMap(({ position, rotation }) => [...position, ...rotation]),
  };
}
