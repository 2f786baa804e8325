// The parts of a task that can be dragged in the editor's scene.
import { toMillimetres } from '../../../core/math/millimetres.ts';
import { vector3, type Vector3 } from '../../../core/math/rotations.ts';
import { addScaled, subtract, type Vector } from '../../../core/math/vectors.ts';
import type { Body, Shape } from '../../../core/scenario/scene.ts';
import type { Task } from '../../../lab/api/protocol.ts';
import type { Grip } from '../../scene/poses.ts';

export interface Handle {
  body: Body;
  position: Vector3;
  /** Whether it slides over the table, and does not move in the plane that faces the viewer. */
  isLevel: boolean;
  /** The task with this part at another position. Without it, the part is only drawn. */
  movedTo?: (position: Vector) => Task;
}

const OBJECT_COLOR = '#3b82f6';
/** Metres. A smaller handle could hardly be grabbed. */
const LEAST_RADIUS = 0.008;

function spatial([x, y, z]: Vector): [number, number, number] {
  return toMillimetres([x, y, z]);
}

function level([x, y]: Vector): [number, number] {
  return toMillimetres([x, y]);
}

function ball(name: string, position: Vector, radius: number, movedTo: (position: Vector) => Task): Handle {
  const shapes: Shape[] = [{ kind: 'sphere', radius: Math.max(LEAST_RADIUS, radius), opacity: 0.7 }];
  return { body: { name, role: 'goal', shapes }, position: vector3(position), isLevel: false, movedTo };
}

function pushHandles(task: Extract<Task, { task: 'push' }>, table: number): Handle[] {
  const { object, mark, tolerance } = task;
  const { size } = object;
  const solid: Shape =
    object.shape === 'box'
      ? { kind: 'box', size }
      : { kind: 'cylinder', radius: size[0] / 2, length: size[2] };
  const disc: Shape = {
    kind: 'cylinder',
    radius: Math.max(LEAST_RADIUS, tolerance),
    length: 0.003,
    opacity: 0.8,
  };
  return [
    {
      body: { name: 'the object', role: 'scenery', shapes: [{ ...solid, color: OBJECT_COLOR }] },
      position: [...object.at, table + size[2] / 2],
      isLevel: true,
      movedTo: (position) => ({ ...task, object: { ...object, at: level(position) } }),
    },
    {
      body: { name: 'the mark', role: 'goal', shapes: [disc] },
      position: [...mark, table + 0.002],
      isLevel: true,
      movedTo: (position) => ({ ...task, mark: level(position) }),
    },
  ];
}

export function handlesOf(task: Task, table: number): Handle[] {
  if (task.task === 'push') return pushHandles(task, table);
  if (task.task === 'follow')
    return task.path.map((point, i) =>
      ball(`point ${i + 1}`, point, 0, (position) => ({
        ...task,
        path: task.path.with(i, spatial(position)),
      })),
    );
  if (Array.isArray(task.goal))
    return [
      ball('the goal', task.goal, task.tolerance, (position) => ({ ...task, goal: spatial(position) })),
    ];
  const [first, second] = task.goal.between;
  const size = vector3(subtract(second, first).map((side) => Math.max(0.002, Math.abs(side))));
  return [
    ball('corner 1', first, 0, (position) => ({ ...task, goal: { between: [spatial(position), second] } })),
    ball('corner 2', second, 0, (position) => ({ ...task, goal: { between: [first, spatial(position)] } })),
    {
      body: { name: 'the goals', role: 'goal', shapes: [{ kind: 'box', size, opacity: 0.2 }] },
      position: vector3(addScaled(first, 0.5, subtract(second, first))),
      isLevel: false,
    },
  ];
}

/** How far a grip has moved its handle. */
export function wayOf({ start, target, eye }: Grip, isLevel: boolean): Vector {
  const ray = subtract(target, eye);
  const along = (start[2] - eye[2]) / ray[2];
  // A pointer above the horizon meets no table.
  if (isLevel && !(along > 0 && along < Infinity)) return [0, 0, 0];
  return subtract(isLevel ? addScaled(eye, along, ray) : target, start);
}
