// What the task editor shows. A task is data, so none of this runs a user's code.
import { problemOf, type Problem } from '../../core/errors.ts';
import type { Pose } from '../../core/math/pose.ts';
import { Random } from '../../core/math/random.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { compileScenario } from '../../core/scenario/compile.ts';
import { armOfChoice, type TwinChoice } from '../../hardware/plant/arm-scenario.ts';
import { tableHeight } from '../../hardware/plant/table.ts';
import { TaskMap } from '../../hardware/plant/task.ts';
import { tipOf } from '../../hardware/plant/tip-kinematics.ts';
import type { TwinPlant } from '../../hardware/plant/twin-plant.ts';
import { exampleTask } from '../../hardware/tasks/examples.ts';
import { jointsOf } from '../../hardware/tasks/layout.ts';
import { taskScenario } from '../../hardware/tasks/scenario.ts';
import { taskSchema, type Task, type TaskInput } from '../../hardware/tasks/schema.ts';
import { samplePush, type SamplePush } from '../../hardware/teach/sample-push.ts';
import { posesOf, sceneOfTwin, type TwinScene } from '../arms/bench-view.ts';

export interface TaskPreview extends Pick<TwinScene, 'scene' | 'meshes'> {
  /** Of the twin's bodies and its tip: at the task's start, or at home if the task has a problem. */
  poses: Pose[];
  tip: Vector3;
  table: number;
  /** The joints that a task may move, and those that it does unless it says otherwise. */
  joints: string[];
  usualJoints: string[];
  /** The task in a sentence, and its seconds. Null if it has a problem. */
  summary: { description: string; duration: number } | null;
  problem: Problem | null;
}

export async function previewTask({ twin, task }: { twin: TwinChoice; task: unknown }): Promise<TaskPreview> {
  const arm = await armOfChoice(twin);
  const { scene, meshes } = sceneOfTwin(arm);
  const joints = arm.joints.filter(({ config }) => !config.grips).map(({ name }) => name);
  const at = (pose: Vector): Omit<TaskPreview, 'summary' | 'problem'> => ({
    ...{ scene, meshes, poses: posesOf(arm, pose), tip: tipOf(arm, pose), table: tableHeight(arm) },
    ...{ joints, usualJoints: jointsOf(arm, undefined, String) },
  });
  try {
    const { definition, description } = compileScenario(
      taskScenario(arm, task, (keys) => keys.join('.') || 'the task'),
    );
    return {
      ...at(new TaskMap(arm, (definition.plant as TwinPlant).task).start),
      summary: { description: description.description, duration: definition.duration },
      problem: null,
    };
  } catch (error) {
    return { ...at(arm.poseOf(arm.config.home)), summary: null, problem: problemOf(error) };
  }
}

export async function exampleFor({ twin, kind }: { twin: TwinChoice; kind: Task['task'] }): Promise<Task> {
  return taskSchema.parse(exampleTask(await armOfChoice(twin), kind));
}

export async function sampleFor({
  twin,
  task,
  seed,
}: {
  twin: TwinChoice;
  task: TaskInput;
  seed: number;
}): Promise<SamplePush> {
  return samplePush(await armOfChoice(twin), task, new Random(seed));
}
