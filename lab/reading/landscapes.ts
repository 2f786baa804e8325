import { join } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { posteriorOf, type GpModel } from '../../core/gp/model.ts';
import { predictAt, predictMean, type Posterior } from '../../core/gp/posterior.ts';
import { policyKindOf } from '../../core/learn/episode.ts';
import { zeros, type Vector } from '../../core/math/vectors.ts';
import { builtInPolicy, choiceOfSize } from '../../core/policy/create.ts';
import type { Policy } from '../../core/policy/policy.ts';
import { readModelFolder } from '../../core/runs/blackdrops/model-folder.ts';
import { modelNames } from '../../core/runs/predict.ts';
import { episodeOf, modelIndexOf, type RunView } from './run-view.ts';
import { withUnit, type Landscape } from './surface.ts';

export interface ModelLandscape extends Landscape {
  model: GpModel;
}

/** Above this, the sparse posterior keeps a map quick to draw. */
const MAX_EXACT_POINTS_SHOWN = 400;

function unitsOf({ scenario }: RunView): Map<string, string> {
  return new Map(
    [...(scenario?.state ?? []), ...(scenario?.actions ?? [])].map(({ name, unit }) => [name, unit]),
  );
}

/** The model of the dynamics, or of the reward, on which an episode was planned. */
export async function modelLandscape(
  run: RunView,
  number: number,
  source: 'dynamics' | 'reward',
): Promise<ModelLandscape> {
  const episode = episodeOf(run, number);
  if (!episode.plan)
    throw badInput(
      run.folder,
      `episode ${number} was random, and had no model`,
      'Choose a learning episode.',
    );
  const model = await readModelFolder(
    join(run.folder, `model_${source === 'reward' ? 'reward' : 'learn'}_${modelIndexOf(run, number)}`),
  );
  const names = modelNames(model, run.scenario, source);
  const units = unitsOf(run);
  const visited = (source === 'reward' ? episode.rewardInputs : episode.modelInputs) ?? [];
  const posteriors: (Posterior | undefined)[] = [];
  const posterior = (output: number): Posterior =>
    (posteriors[output] ??= posteriorOf(model, output, MAX_EXACT_POINTS_SHOWN));
  const kind = run.scenario?.hasPrior || run.manifest?.prior ? "error of the prior's change of" : 'change of';
  return {
    model,
    inputs: names.inputs,
    units,
    outputs: names.outputs.map((name) =>
      source === 'reward' ? name : withUnit(`${kind} ${name}`, units.get(name)),
    ),
    points: model.inputs,
    values: model.inputs.map((_, i) => model.targets.map((targets) => model.priorMean + targets[i])),
    anchors:
      visited.at(0)?.length === names.inputs.length
        ? visited
        : model.inputs.slice(-Math.max(1, episode.rewards.length)),
    evaluate(output, input) {
      const { mean, variance } = predictAt(posterior(output), input);
      return { mean: model.priorMean + mean, variance };
    },
    meanAt: (output, input) => model.priorMean + predictMean(posterior(output), input),
  };
}

/** The policy of an episode, if it is of a kind that needs none of the scenario's code. */
export function storedPolicy(run: RunView, number: number): Policy | undefined {
  const episode = episodeOf(run, number);
  const { parameters } = episode;
  if (!run.scenario || !parameters) return undefined;
  const settings = run.manifest?.settings;
  const choice = settings
    ? { ...settings, policy: policyKindOf(episode, settings) }
    : choiceOfSize(run.scenario, 'neural', parameters.length);
  return choice && builtInPolicy(run.scenario, choice);
}

export function policyLandscape(run: RunView, number: number, policy: Policy | undefined): Landscape {
  const { scenario } = run;
  const { parameters, policyInputs, modelInputs, actions } = episodeOf(run, number);
  const seen: readonly Vector[] =
    policyInputs ?? modelInputs.map((input) => input.slice(0, scenario?.features.length));
  if (
    !scenario ||
    !policy ||
    parameters?.length !== policy.size ||
    seen.at(0)?.length !== scenario.policyInputs.length
  ) {
    throw badInput(
      run.folder,
      `the policy of episode ${number} is not of a known kind`,
      "Choose a learning episode, and the run's scenario.",
    );
  }
  const controller = policy.bind(parameters);
  const action = zeros(scenario.actions.length);
  const meanAt = (output: number, input: Vector): number => {
    controller(input, { time: 0, step: 0, steps: scenario.steps, target: undefined }, action);
    return action[output];
  };
  return {
    inputs: scenario.policyInputs,
    units: unitsOf(run),
    outputs: scenario.actions.map(({ name, unit }) => withUnit(name, unit)),
    points: seen,
    values: actions,
    anchors: seen,
    evaluate: (output, input) => ({ mean: meanAt(output, input) }),
    meanAt,
  };
}
