import type { PlanningProblem } from './problem.ts';
import { Space } from './space.ts';
import { jointSystem } from './systems/joint.ts';
import { systemFrom } from './systems/load.ts';

/** A problem, ready to compute with. */
export interface Task {
  space: Space;
  start: Float64Array;
  goal: Float64Array;
}

/** That of all the robots together, and that of each alone. */
export async function tasksOf({
  robots,
  environment,
}: PlanningProblem): Promise<{ whole: Task; members: Task[] }> {
  const members = await Promise.all(
    robots.map(async ({ type, source, start, goal }): Promise<Task> => ({
      space: new Space(await systemFrom(type, source), environment),
      start: Float64Array.from(start),
      goal: Float64Array.from(goal),
    })),
  );
  if (members.length === 1) return { whole: members[0], members };
  const [start, goal] = (['start', 'goal'] as const).map((end) =>
    Float64Array.from(robots.flatMap((robot) => robot[end])),
  );
  return {
    whole: {
      space: new Space(jointSystem(members.map(({ space }) => space.system)), environment),
      start,
      goal,
    },
    members,
  };
}
