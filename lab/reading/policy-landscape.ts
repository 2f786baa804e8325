import { badInput } from '../../core/errors.ts';
import { formulationOf, policyKindOf } from '../../core/learn/episode.ts';
import { zeros, type Vector } from '../../core/math/vectors.ts';
import { builtInPolicy, choiceOfSize } from '../../core/policy/create.ts';
import type { Policy } from '../../core/policy/policy.ts';
import { trajectoryShape } from '../../core/policy/trajectory.ts';
import { expandAngles } from '../../core/scenario/scenario.ts';
import { asPolicySaw, episodeOf, unitsOf, type RunView } from './run-view.ts';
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
  return choice && builtInPolicy(asPolicySaw(run.scenario, episode).scenario, choice);
}

export function policyLandscape(run: RunView, number: number, policy: Policy | undefined): Landscape {
  const episode = episodeOf(run, number);
  const { parameters, policyInputs, modelInputs } = episode;
  const { scenario, states, actions } = run.scenario
    ? asPolicySaw(run.scenario, episode)
    : { ...episode, scenario: undefined };
  if (policy?.takesState)
    throw badInput(
      run.folder,
      `the policy of episode ${number} differs from step to step, and so has no one surface`,
      'Look at its trajectory instead.',
    );
  const seen: readonly Vector[] =
    scenario && formulationOf(episode)?.featureScale
      ? states.slice(0, -1).map((state) => expandAngles(state, trajectoryShape(scenario).isAngle, []))
      : (policyInputs ?? modelInputs.map((input) => input.slice(0, scenario?.features.length)));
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
