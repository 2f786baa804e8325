import { getPriority, setPriority } from 'node:os';
import { badInput } from '../../core/errors.ts';
import type { PlantChoice } from '../../core/scenario/input.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import type { TwinChoice } from '../../hardware/plant/arm-scenario.ts';
import { PORT_METHODS, type ArmPort } from '../../hardware/plant/arm-port.ts';
import { onArm, type ArmDetails } from '../../hardware/plant/real-plant.ts';
import { requireSameZeros, withFormat } from '../../hardware/plant/stored-twin.ts';
import type { TwinPlant } from '../../hardware/plant/twin-plant.ts';

/** Which plant a job runs on: by default the scenario's own. */
export interface PlantInput {
  twin?: TwinChoice | undefined;
  /** The folder of model files, for a planning problem. */
  models?: string | undefined;
  /** The job's host is then this arm's episodes. */
  arm?: ArmDetails | undefined;
  /** Whether a simulated job shares the computer with an arm's control loop. */
  besideArm?: boolean | undefined;
}

export type CallHost = (method: string, argument?: unknown) => Promise<unknown>;

/** A tenth of a usual thread's share. With less, any busy program would starve the learner in mid-episode. */
const BACKGROUND_PRIORITY = 10;

function requireTwin(scenario: Scenario): Scenario {
  if (scenario.source?.twin !== undefined) return scenario;
  throw badInput(
    scenario.hooks.place(''),
    'is not made for arms, so it has no twin to choose',
    'Run it without --twin, or write it with defineArmScenario.',
  );
}

/** On Linux a priority is the thread's own, and passes to those that it starts. Elsewhere it would slow Stop too. */
export function giveWay(): void {
  if (process.platform === 'linux' && getPriority() < BACKGROUND_PRIORITY) setPriority(BACKGROUND_PRIORITY);
}

export function plantChoice(input: PlantInput, callHost: CallHost): PlantChoice {
  const { models, arm, besideArm } = input;
  const twin = input.twin && withFormat(input.twin);
  if (arm ?? besideArm) giveWay();
  if (!arm) return { twin, models, swap: twin && requireTwin };
  const port = Object.fromEntries(
    PORT_METHODS.map((method) => [method, (argument: unknown) => callHost(method, argument)]),
  ) as unknown as ArmPort;
  return {
    twin,
    swap: (scenario) => onArm(scenario, port, arm),
    async admit(place, manifest, { definition }) {
      const { task } = definition.plant as Partial<TwinPlant>;
      if (twin && task) await requireSameZeros(place, manifest, twin, task.joints);
    },
  };
}
