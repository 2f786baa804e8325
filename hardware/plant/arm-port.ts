import type { Vector } from '../../core/math/vectors.ts';
import type { Awaitable, PlantLog } from '../../core/scenario/plant.ts';
import type { TimedPath } from '../safety/tracking.ts';
import type { MarkerView } from '../vision/camera-model.ts';
import type { TableObject } from './table.ts';
import type { ArmTask } from './task.ts';

/** What a learner asks of an arm, perhaps from another thread. Each method takes one piece of plain data at most. */
export interface ArmPort {
  /** Turns the torque on, and the camera if it is needed. */
  begin(plan: {
    task: ArmTask;
    dt: number;
    usesCamera?: boolean;
    object?: TableObject | undefined;
  }): Awaitable<unknown>;
  reset(state: Vector): Awaitable<Vector>;
  step(action: Vector): Awaitable<{ state: Vector; action: Vector }>;
  /** If the arm's process has ended, there is no log. */
  stop(): Awaitable<PlantLog | undefined>;
  /** Between episodes. */
  goal(): Awaitable<Vector>;
  moveTo(pose: Vector): Awaitable<void>;
  play(path: TimedPath): Awaitable<void>;
  /** Has a person put the object back. That `isPlanned` unless the arm has failed to. */
  putBack(asked: { request: string; isPlanned: boolean }): Awaitable<void>;
  markers(): Awaitable<MarkerView>;
}

export const PORT_METHODS = [
  'begin',
  'reset',
  'step',
  'stop',
  'goal',
  'moveTo',
  'play',
  'putBack',
  'markers',
] as const satisfies readonly (keyof ArmPort)[];
