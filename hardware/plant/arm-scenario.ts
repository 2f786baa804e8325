import * as z from 'zod';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import type { RewardedDefinition, ScenarioDefinition } from '../../core/scenario/definition.ts';
import type { ScenarioFamily } from '../../core/scenario/family.ts';
import type { PlantFactory } from '../../core/scenario/plant.ts';
import { validate } from '../../core/validate.ts';
import { readPreset } from '../arms/arm-file.ts';
import { withOlderGripper } from '../arms/arm-format.ts';
import { Arm } from '../arms/arm.ts';
import { configSchema } from '../arms/config.ts';
import { isPassable } from '../safety/paths.ts';
import { exampleTask } from '../tasks/examples.ts';
import { taskScenario } from '../tasks/scenario.ts';
import type { TaskInput } from '../tasks/schema.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { twinPlant, type TwinPlantOptions } from './twin-plant.ts';

const twinSchema = z.object({ name: z.string(), config: configSchema });

/** The arm that a scenario is made for, as plain data. Runs store it. */
export type TwinChoice = z.output<typeof twinSchema>;

/** Positions by joint name. Joints that are left out are at home. */
export type JointPose = Readonly<Record<string, number>>;

export interface TwinJoint {
  name: string;
  unit: 'rad' | 'm';
  home: number;
  /** The limits that the supervisor keeps to. */
  low: number;
  high: number;
  speed: number;
  grips: boolean;
}

/** What a scenario knows of the arm that it is made for. */
export interface Twin {
  name: string;
  robot: Robot;
  /** The link or frame at its end. */
  tip: string;
  joints: readonly TwinJoint[];
  tipAt(pose: JointPose): Vector3;
  /** Kinematics with just those joints in `q`, and the others at home: the fast way for a reward. */
  stateOf(joints: readonly string[]): RobotState;
  /** Whether the straight line between two poses keeps clear of the floor, the box and the arm itself. */
  canMove(from: JointPose, to: JointPose): boolean;
  /** The simulated twin. A run on an arm puts the real one in its place. */
  plant<Target>(options: TwinPlantOptions<Target>): PlantFactory;
  /** The whole scenario of a task, as a task file gives it. For a goal that is drawn anew, the target is its [x, y, z]. */
  task<Target = undefined>(task: TaskInput): RewardedDefinition<Target>;
  /** A task of that kind which suits the arm's size. */
  exampleTask(kind: TaskInput['task']): TaskInput;
}

function twinOf(arm: Arm, hasIdealServos: boolean): Twin {
  const poseOf = (pose: JointPose): number[] => arm.poseOf({ ...arm.config.home, ...pose });
  const home = poseOf({});
  const { name, robot, tip } = arm;
  return {
    ...{ name, robot, tip },
    joints: arm.joints.map(({ name: joint, unit, low, high, speed, config }, i) => ({
      name: joint,
      unit,
      home: home[i],
      low,
      high,
      speed,
      grips: config.grips,
    })),
    tipAt: (pose) => vector3(arm.posed(poseOf(pose)).position(tip)),
    stateOf: (joints) =>
      new RobotState(robot, {
        joints,
        held: Object.fromEntries(
          arm.joints.flatMap((joint, i) => (joints.includes(joint.name) ? [] : [[joint.name, home[i]]])),
        ),
      }),
    canMove: (from, to) => isPassable(arm, poseOf(from), poseOf(to)),
    plant: (options) => twinPlant(arm, options, { hasIdealServos }),
    task: <Target>(task: TaskInput) => taskScenario(arm, task) as RewardedDefinition<Target>,
    exampleTask: (kind) => exampleTask(arm, kind),
  };
}

/** A run on this twin does not store it, so the run's format says which gripper it had. */
async function defaultTwin(format: number | undefined): Promise<TwinChoice> {
  const { name, config } = await readPreset('so101');
  return { name, config: format === 1 ? withOlderGripper(config) : config };
}

/** The arm that a choice of twin stands for, by default an SO-101. */
export async function armOfChoice(choice: unknown, format?: number): Promise<Arm> {
  const { name, config } = validate(twinSchema, choice ?? (await defaultTwin(format)), {
    place: (keys) => ['the twin', ...keys].join('.'),
    remedy: 'Choose an arm or a preset with --twin.',
  });
  return calibratedByDesign(await Arm.load(name, config));
}

/** A scenario for any arm: `build` is given the one that the user chose, by default an SO-101. */
export function defineArmScenario<Target = undefined>(
  build: (twin: Twin) => ScenarioDefinition<Target> | Promise<ScenarioDefinition<Target>>,
): ScenarioFamily {
  return {
    forArm: async (choice, { format } = {}) =>
      (await build(twinOf(await armOfChoice(choice, format), format === 1))) as ScenarioDefinition,
  };
}
