import type { ScenarioDefinition } from '../../core/scenario/definition.ts';
import { validate } from '../../core/validate.ts';
import type { Arm } from '../arms/arm.ts';
import { pushScenario } from './push.ts';
import { freeScenario } from './reach.ts';
import { TASK_REMEDY, taskSchema, type PlaceOf } from './schema.ts';

/** The scenario of a task on an arm. It throws if the task is not valid, or if the arm cannot do it. */
export function taskScenario(
  arm: Arm,
  given: unknown,
  place: PlaceOf = (keys) => ['the task', keys.join('.')].filter(Boolean).join(': '),
): ScenarioDefinition {
  const task = validate(taskSchema, given, { place, remedy: TASK_REMEDY });
  const definition = task.task === 'push' ? pushScenario(arm, task, place) : freeScenario(arm, task, place);
  return {
    ...(definition as ScenarioDefinition),
    name: task.name ?? task.task,
    ...(task.description !== undefined && { description: task.description }),
  };
}
