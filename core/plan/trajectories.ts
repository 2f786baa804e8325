import { writeAtomically } from '../io/files.ts';
import { checkMotion, type Verdict } from './check.ts';
import { checkedMotion, encode, readMotion, solutionRecord } from './files/motion-file.ts';
import type { Motion, PlanningProblem } from './problem.ts';
import { tasksOf } from './task.ts';

/** From YAML, JSON or MessagePack. */
export async function readTrajectory(problem: PlanningProblem, path: string): Promise<Motion> {
  return readMotion(path, await tasksOf(problem));
}

export async function checkTrajectory(problem: PlanningProblem, motion: Motion): Promise<Verdict> {
  const { whole } = await tasksOf(problem);
  return checkMotion(whole, checkedMotion(motion, whole.space.system));
}

/** As Dynobench writes one, in the format that the name's ending says. `seconds` is how long it took to find. */
export async function encodeTrajectory(
  problem: PlanningProblem,
  motion: Motion,
  name: string,
  seconds = 0,
): Promise<string | Uint8Array> {
  const [{ members }, verdict] = [await tasksOf(problem), await checkTrajectory(problem, motion)];
  return encode(solutionRecord(motion, verdict, seconds, members), name);
}

export async function writeTrajectory(problem: PlanningProblem, motion: Motion, path: string): Promise<void> {
  await writeAtomically(path, await encodeTrajectory(problem, motion, path));
}
