// For export, a network takes the place of a policy that plans as it goes. This runs the scenario's code.
import type { GymOptions } from '../../gym/options.ts';
import { GYM_PLANT } from '../../gym/plant.ts';
import { formulationOf, type Episode } from '../../learn/episode.ts';
import { imitate } from '../../learn/imitation.ts';
import { withController } from '../../learn/policy-on-model.ts';
import { recast } from '../../learn/recast.ts';
import { Stepper } from '../../learn/stepper.ts';
import { modelOfEpisode } from '../../learn/stored-model.ts';
import { plantRecord, preparePlant, runTrial, withPlant } from '../../learn/trial.ts';
import { deriveSeed } from '../../math/random.ts';
import { mean, sum } from '../../math/statistics.ts';
import { range, type Vector } from '../../math/vectors.ts';
import type { Network } from '../../network/network.ts';
import { fittedPolicy } from '../../policy/fitted.ts';
import type { ScenarioInput } from '../../scenario/input.ts';
import { StateEstimator } from '../../structure/estimator.ts';
import { plainStructure } from '../../structure/structure.ts';
import type { Run } from '../open-run.ts';
import { readHeadStart } from '../prior.ts';
import { scenarioOfRun } from '../scenario-of-run.ts';

export interface FittingOptions {
  /** By default the run's own. */
  scenario?: ScenarioInput | undefined;
  /** For a Gymnasium environment, if its Python has moved. */
  gym?: GymOptions | undefined;
  signal?: AbortSignal | undefined;
  /** From 0 to 1. */
  onProgress?: ((share: number) => void) | undefined;
}

/** Any plant but a Gymnasium environment may be hardware, which an export must not move. It is measured on the model. */
export interface Measurement {
  return: number;
  on: 'environment' | 'model';
}

export const MEASURED_EPISODES = 10;
const STARTS = 48;

export async function fitNetwork(
  run: Run,
  episode: Episode & { parameters: Vector },
  { scenario: given, gym, ...controls }: FittingOptions,
): Promise<{ network: Network; measured: Measurement }> {
  const scenario = await scenarioOfRun(run, given, { gym });
  const formulation = formulationOf(episode);
  const headStart = run.folder && run.manifest?.prior ? await readHeadStart(run.folder) : undefined;
  const model = modelOfEpisode(scenario, run.episodes.slice(0, episode.number), headStart, false);
  const teacher = { scenario: recast(scenario, formulation), model, parameters: episode.parameters };
  if (plantRecord(scenario).kind !== GYM_PLANT) {
    const { network, modelReturn } = await imitate({ ...teacher, starts: model.starts }, controls);
    return { network, measured: { return: modelReturn, on: 'model' } };
  }

  const { description } = scenario;
  await preparePlant(scenario);
  return withPlant(scenario, async (plant) => {
    const estimator = new StateEstimator(
      formulation?.structure ?? plainStructure(description),
      description.actions,
    );
    const starts: Vector[] = [];
    for (const k of range(STARTS)) {
      const stepper = new Stepper(scenario, plant, deriveSeed(k, 'start'));
      await stepper.reset();
      starts.push(estimator.next(stepper.tape.states[0]));
    }
    const { network } = await imitate({ ...teacher, starts }, controls);
    const policy = () => fittedPolicy(teacher.scenario.description, network);
    return withController(
      scenario,
      { policy, parameters: [0], formulation, model: () => model },
      async (controller) => {
        const returns: number[] = [];
        for (const k of range(MEASURED_EPISODES))
          returns.push(
            sum(
              (await runTrial(scenario, plant, controller, deriveSeed(k, 'measurement'), controls)).rewards,
            ),
          );
        return { network, measured: { return: mean(returns), on: 'environment' } };
      },
    );
  });
}
