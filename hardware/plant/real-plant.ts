import { badInput } from '../../core/errors.ts';
import type { Awaitable, Plant, PlantLog } from '../../core/scenario/plant.ts';
import { Scenario } from '../../core/scenario/scenario.ts';
import type { ArmEpisodes } from './episodes.ts';
import type { TwinPlant } from './twin-plant.ts';

/** ArmEpisodes, perhaps in another process. If that has ended, `stop` has no log. */
export type ArmPort = {
  [Name in 'begin' | 'reset' | 'step']: (
    ...args: Parameters<ArmEpisodes[Name]>
  ) => Awaitable<Awaited<ReturnType<ArmEpisodes[Name]>>>;
} & { stop: () => Awaitable<PlantLog | undefined> };

/** What a run records of the arm that it learns on. */
export interface ArmDetails {
  arm: string;
  protocol: string;
  port: string;
  /** Of the control loop, in Hz. */
  rate: number;
  virtual: boolean;
}

/** The switch: the same scenario, with the arm in place of its twin. Preparing its plant turns the torque on. */
export function onArm(
  { definition, description, hooks, source }: Scenario,
  port: ArmPort,
  details: ArmDetails,
): Scenario {
  const { task } = definition.plant as Partial<TwinPlant>;
  if (!task)
    throw badInput(
      hooks.place('plant'),
      'is not the twin of an arm, so no arm can stand in for it',
      'Run it without --arm, or write it with defineArmScenario, as docs/arms.md shows.',
    );
  let log: PlantLog | undefined;
  const plant: Plant = {
    reset: (state) => port.reset(state),
    step: (action) => port.step(action),
    async stop() {
      log = await port.stop();
    },
    log: () => log,
  };
  const factory = Object.assign(() => plant, {
    kind: details.virtual ? 'virtual-arm' : 'arm',
    details: { ...details },
    prepare: () => port.begin({ task, dt: description.dt }),
  });
  // Its encoders bring their own noise, and it runs no extra episodes that nobody asked for.
  return new Scenario(
    {
      ...definition,
      plant: factory,
      observationNoise: undefined,
      settings: { ...definition.settings, evaluations: 0 },
    },
    description,
    hooks,
    source,
  );
}
