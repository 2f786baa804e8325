// The parameters of a trajectory mean little as one long column, so their files are shown with a row per step.
import { policyKindOf, type Episode } from '../../core/learn/episode.ts';
import { builtInPolicy } from '../../core/policy/create.ts';
import type { FileKind } from './file-kinds.ts';
import type { RunView } from './run-view.ts';
import { withUnit } from './surface.ts';

function episodeOfFile({ episodes }: RunView, path: string): Episode | undefined {
  const learning = /^policy_params_(?:starting_)?(\d+)\.bin$/.exec(path);
  if (learning) return episodes.filter(({ plan }) => plan)[Number(learning[1]) - 1];
  const first = /^random_policy_params_(\d+)\.bin$/.exec(path);
  return first ? episodes.at(Number(first[1])) : undefined;
}

/** Undefined if the file holds anything else than a trajectory. */
export function trajectoryFileKind(run: RunView, path: string, plain: FileKind): FileKind | undefined {
  const episode = episodeOfFile(run, path);
  if (!episode || !run.manifest) return undefined;
  const { scenario, settings } = run.manifest;
  const policy = builtInPolicy(scenario, { ...settings, policy: policyKindOf(episode, settings) });
  if (!policy?.takesState) return undefined;
  const { state, actions } = scenario;
  const opening = episode.fromPrior ? "The parameters of the prior run's policy." : plain.sentence;
  const replanning = policy.replans
    ? ' They are the first guess of a policy that re-plans. One last value, its cost of action, is not shown.'
    : '';
  return {
    group: plain.group,
    sentence: `${opening} A row has the planned state and action of a step, and its feedback gains.${replanning}`,
    row: 'step',
    firstRow: 0,
    quantity: 'state, action and gain',
    layout: 'steps',
    columns: [
      ...[...state, ...actions].map(({ name, unit }) => withUnit(name, unit)),
      ...actions.flatMap((action) => state.map(({ name }) => `gain of ${action.name} on ${name}`)),
    ],
  };
}
