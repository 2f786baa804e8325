// A push as a beginner might show it, for the virtual hand of a virtual arm: from the start, through the object and on
// towards the mark, with a wobble and an aim that is a little off.
import { badInput } from '../../core/errors.ts';
import type { Random } from '../../core/math/random.ts';
import { addScaled, norm, range, subtract, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { TableObject } from '../plant/table.ts';
import { TaskMap } from '../plant/task.ts';
import { tipOf } from '../plant/tip-kinematics.ts';
import type { TwinPlant } from '../plant/twin-plant.ts';
import type { TimedPath } from '../safety/tracking.ts';
import { Polyline } from '../tasks/polyline.ts';
import { taskScenario } from '../tasks/scenario.ts';
import { taskSchema, type TaskInput } from '../tasks/schema.ts';

/** M/s, and seconds between the poses. */
const SPEED = 0.04;
const PERIOD = 0.05;
/** The share of the way to the side that the hand goes, and of the way ahead. It does not steer enough, and stops short. */
const AIM = { aside: [-0.2, 0.3], ahead: [0.7, 0.85] } as const;
/** Metres and Hz. */
const WOBBLE = { size: 0.002, rate: 0.7 };

export interface SamplePush {
  object: TableObject;
  /** A pose over the start, from which the hand comes down. */
  above: Vector;
  path: TimedPath;
}

/** Metres. */
const ABOVE = 0.05;

export function samplePush(arm: Arm, given: TaskInput, random: Random): SamplePush {
  const task = taskSchema.parse(given);
  if (task.task !== 'push')
    throw badInput(
      'the virtual hand',
      'shows only pushes',
      'Choose a task of pushing, or move the arm with the sliders.',
    );
  const map = new TaskMap(arm, (taskScenario(arm, task).plant as TwinPlant).task);
  const { mark } = task;
  const object = task.object.at;
  const start = tipOf(arm, map.start);
  const toObject = subtract(object, start.slice(0, 2));
  const ahead = toObject.map((value) => value / norm(toObject));
  const aside = [-ahead[1], ahead[0]];
  const [x, y] = subtract(mark, object);
  const end = addScaled(
    addScaled(
      object,
      random.uniform(...AIM.ahead) * (x * ahead[0] + y * ahead[1]) - norm(toObject) / 2,
      ahead,
    ),
    random.uniform(...AIM.aside) * (x * aside[0] + y * aside[1]),
    aside,
  );
  const line = new Polyline([start.slice(0, 2), addScaled(object, -norm(toObject) / 2, ahead), end]);
  const phase = random.uniform(0, 2 * Math.PI);
  const times = range(Math.ceil(line.length / SPEED / PERIOD) + 1).map((k) => k * PERIOD);
  const poses = times.map((time) => {
    const wobble = WOBBLE.size * (Math.sin(2 * Math.PI * WOBBLE.rate * time + phase) - Math.sin(phase));
    return map.poseAt(addScaled(line.at(SPEED * time), wobble, aside));
  });
  const above = map.kinematics?.solve([start[0], start[1], start[2] + ABOVE]) ?? map.start;
  return { object: task.object, above, path: { times, poses } };
}
