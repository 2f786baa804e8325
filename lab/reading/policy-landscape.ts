import { badInput } from '../../core/errors.ts';
import { policyKindOf } from '../../core/learn/episode.ts';
import { zeros, type Vector } from '../../core/math/vectors.ts';
import { builtInPolicy, choiceOfSize } from '../../core/policy/create.ts';
import type { Policy } from '../../core/policy/policy.ts';
import { episodeOf, unitsOf, type RunView } from './run-view.ts';
import { withUnit, type Landscape } from './surface.ts';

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
  if (policy?.takesState)
    throw badInput(
      run.folder,
      `the policy of episode ${number} differs from step to step, and so has no one surface`,
      'Look at its trajectory instead.',
    );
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
