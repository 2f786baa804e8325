import { modelInputNames, namesOf, type ScenarioDescription } from '../../core/scenario/description.ts';
import { withUnit } from './surface.ts';

/** What a result file holds, and how to label it. */
export interface FileKind {
  group: 'Results' | 'Trajectories' | 'Policies' | 'Models';
  sentence: string;
  /** What a row is, and the number of the first. */
  row: string;
  firstRow: number;
  /** What the values are, for the plot's axis. */
  quantity: string;
  /** Names for the columns, used if there are as many. */
  columns?: readonly string[];
  /** What a column is otherwise. */
  column?: string;
  /** `steps` is one long vector, cut into rows as long as `columns`. */
  layout?: 'list' | 'transposed' | 'map' | 'steps' | 'model';
  rowNames?: readonly string[];
}

type Describe = (
  number: number,
  scenario: Names,
) => Omit<FileKind, 'group' | 'firstRow'> & { firstRow?: number };

interface Names {
  variables: string[];
  inputs: string[];
  outputs: string[];
}

const single = (row: string, quantity: string, sentence: string): ReturnType<Describe> => ({
  row,
  quantity,
  columns: [quantity],
  sentence,
});
const trajectory = (sentence: string, { variables }: Names): ReturnType<Describe> => ({
  row: 'step',
  firstRow: 0,
  quantity: 'state and action',
  columns: variables,
  column: 'value',
  sentence: `${sentence} The last row is the final state, with zeros for the action.`,
});
const rewards = (column: string, sentence: string): ReturnType<Describe> => ({
  row: 'step',
  firstRow: 0,
  quantity: 'reward',
  column,
  layout: 'transposed',
  sentence,
});

// A number in a pattern is passed on; for a model's files it is the output's.
const KINDS: Record<FileKind['group'], [RegExp, Describe][]> = {
  Results: [
    [
      /^results\.dat$/,
      () => single('episode', 'return', 'The return of each episode on the robot, the random ones first.'),
    ],
    [
      /^expected\.dat$/,
      () =>
        single(
          'episode',
          'return',
          "Each policy's mean return over extra episodes, which the learner never sees; without any, the same as results.dat.",
        ),
    ],
    [
      /^real\.dat$/,
      () =>
        rewards(
          'episode',
          'The reward at each step of each episode on the robot. The file has a row per episode.',
        ),
    ],
    [
      /^estimates\.dat$/,
      () =>
        rewards(
          'learning episode',
          "The rewards that the model's mean foresaw for each chosen policy. The file has a row per learning episode.",
        ),
    ],
    [
      /^times\.dat$/,
      () => ({
        row: 'learning episode',
        quantity: 'seconds, or rollouts',
        columns: ['search time (s)', 'rollouts'],
        sentence: 'How long each policy search took, and how many rollouts it ran.',
      }),
    ],
    [
      /^times_model\.dat$/,
      () => single('learning episode', 'fit time (s)', 'How long each fit of the model took.'),
    ],
  ],
  Trajectories: [
    [
      /^traj_real_(\d+)\.dat$/,
      (i, names) => trajectory(`The observed state and the action at each step of episode ${i + 1}.`, names),
    ],
    [
      /^traj_dummy_(\d+)\.dat$/,
      (k, names) => trajectory(`What the model's mean foresaw for learning episode ${k}.`, names),
    ],
  ],
  Policies: [
    [
      /^policy_params_(\d+)\.bin$/,
      (k) => single('parameter', 'value', `The parameters of the policy that ran in learning episode ${k}.`),
    ],
    [
      /^policy_params_starting_(\d+)\.bin$/,
      (k) =>
        single('parameter', 'value', `The parameters from which the search of learning episode ${k} began.`),
    ],
    [
      /^random_policy_params_(\d+)\.bin$/,
      (i) => single('parameter', 'value', `The parameters of the random policy of episode ${i + 1}.`),
    ],
  ],
  Models: [
    [
      /^model_learn_\d+\/model\.json$/,
      (_, { variables, outputs }) => ({
        row: 'point',
        quantity: 'state, action and change',
        columns: [...variables, ...outputs],
        column: 'value',
        layout: 'model',
        sentence:
          'A whole model: its fit, its names, and the steps that it was fitted to, which are the rows here. The Model view shows what it learned.',
      }),
    ],
    [
      /^model_\w+\/dims\.bin$/,
      () => ({
        ...single('size', 'count', 'How many inputs and outputs the model has.'),
        rowNames: ['inputs', 'outputs'],
      }),
    ],
    [
      /^model_\w+\/mean_params\.bin$/,
      () => single('parameter', 'prior mean', 'What the model expects far from all data.'),
    ],
    [
      /^model_\w+_\d+\/observations\.bin$/,
      (_, { outputs }) => ({
        row: 'point',
        quantity: 'observation',
        columns: outputs,
        column: 'output',
        layout: 'list',
        sentence: 'What the model was fitted to, a row per step of the episodes before it.',
      }),
    ],
    [
      /\/gp_(\d+)\/samples\.bin$/,
      (_, { inputs }) => ({
        row: 'point',
        quantity: 'input',
        columns: inputs,
        column: 'input',
        layout: 'list',
        sentence: "The model's inputs, a row per step of the episodes before it.",
      }),
    ],
    [
      /\/gp_(\d+)\/observations\.bin$/,
      (n, { outputs }) =>
        single(
          'point',
          outputs.at(n) ?? `output ${n + 1}`,
          'The targets of this output, less the prior mean.',
        ),
    ],
    [
      /\/gp_(\d+)\/kernel_params\.bin$/,
      (_, { inputs }) => ({
        ...single(
          'hyperparameter',
          'natural logarithm',
          "The fitted length scale of each input, then the signal's and the noise's deviations, as logarithms.",
        ),
        rowNames: [...inputs.map((name) => `length of ${name}`), 'signal', 'noise'],
      }),
    ],
    [
      /\/gp_(\d+)\/alpha\.bin$/,
      () =>
        single(
          'point',
          'alpha',
          "Each point's weight in the predicted mean: the inverse of the training matrix times the targets.",
        ),
    ],
    [
      /\/gp_(\d+)\/matrixL\.bin$/,
      () => ({
        row: 'row',
        quantity: 'entry',
        column: 'column',
        layout: 'map',
        sentence: 'The Cholesky factor of the training matrix, from which the variance is computed.',
      }),
    ],
  ],
};

function namesFor(path: string, scenario: ScenarioDescription | undefined): Names {
  if (!scenario) return { variables: [], inputs: [], outputs: [] };
  const variables = [...scenario.state, ...scenario.actions].map(({ name, unit }) => withUnit(name, unit));
  if (path.startsWith('model_reward'))
    return { variables, inputs: scenario.rewardInputs ?? [], outputs: ['reward'] };
  return {
    variables,
    inputs: modelInputNames(scenario),
    outputs: namesOf(scenario.state).map((name) => `change of ${name}`),
  };
}

/** `path` is relative to the run, with forward slashes. Undefined if it is no result file. */
export function kindOfFile(path: string, scenario?: ScenarioDescription): FileKind | undefined {
  for (const [group, kinds] of Object.entries(KINDS)) {
    for (const [pattern, describe] of kinds) {
      const match = pattern.exec(path);
      if (match)
        return {
          group: group as FileKind['group'],
          firstRow: 1,
          ...describe(Number(match[1]), namesFor(path, scenario)),
        };
    }
  }
  return undefined;
}
