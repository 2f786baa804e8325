import { badInput, type Problem } from '../errors.ts';
import { range } from '../math/vectors.ts';
import { shown } from '../text.ts';
import { FIGURES } from './check.ts';
import type { System } from './systems/system.ts';
import type { Task } from './task.ts';

export function requirePlannable({ name, definition: { unplannable } }: System, place: string): void {
  if (unplannable)
    throw badInput(place, `${name} ${unplannable}`, 'Plan with another program, and check the result here.');
}

/** Why no plan could pass the checker, if the start or the goal shows that. */
export function faultOfEnds(task: Task, name: string): Problem | undefined {
  const { space } = task;
  const { system, obstacles, pairs, lower, upper } = space;
  for (const end of ['start', 'goal'] as const) {
    const x = task[end];
    const beyond = range(system.nx).find(
      (i) => Math.max(lower[i] - x[i], x[i] - upper[i]) >= FIGURES.x_bound_distance[1],
    );
    if (beyond !== undefined)
      return badInput(
        name,
        `the ${end} has ${system.definition.state[beyond]} at ${shown(x[beyond])}, outside its bounds of ${shown(lower[beyond])} to ${shown(upper[beyond])}`,
        `Move the ${end}, or widen the workspace.`,
      ).problem;
    const depth = -space.signedDistance(x);
    if (depth < FIGURES.max_collision[1]) continue;
    const obstacle = obstacles.indexOf(
      pairs[range(pairs.length).find((i) => space.margin(i, Infinity) <= -depth) ?? 0][1],
    );
    return badInput(
      name,
      `the ${end} is in collision: ${shown(depth)} m deep in ${obstacle < 0 ? 'another robot' : `obstacle ${obstacle + 1}`}`,
      `Move the ${end}, or what it overlaps.`,
    ).problem;
  }
  return undefined;
}
