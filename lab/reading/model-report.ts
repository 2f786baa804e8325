import type { Prediction } from '../../core/gp/posterior.ts';
import type { Episode } from '../../core/learn/episode.ts';
import { mean, standardDeviation, sum } from '../../core/math/statistics.ts';
import { column, norm, subtract, type Vector } from '../../core/math/vectors.ts';
import type { ModelLandscape } from './model-landscape.ts';
import { axesOf, type Landscape } from './surface.ts';

/** What can be chosen of a landscape. */
export interface LandscapeChoices {
  axes: string[];
  outputs: string[];
  steps: number;
}

/** One-step predictions against what then happened, in an episode that the model had not seen. */
export interface Validation {
  predicted: number[];
  deviation: number[];
  actual: number[];
  /** Root mean square. */
  error: number;
  /** The share of steps inside the 95% band. */
  coverage: number;
}

export interface OutputReport {
  name: string;
  noise: number;
  /** Per input, its share of how far the mean moves when each input moves in proportion to its spread. */
  relevance: number[];
  validation: Validation | null;
}

export interface ModelReport {
  episode: number;
  points: number;
  inputs: readonly string[];
  outputs: OutputReport[];
  choices: { dynamics: LandscapeChoices; reward: LandscapeChoices | null; policy: LandscapeChoices | null };
  /** The actions, if the policy followed a trajectory. It then has no landscape. */
  trajectory: string[] | null;
}

const BAND_95 = 1.96;
const RELEVANCE_POINTS = 100;

export function choicesOf(
  landscape: Pick<Landscape, 'inputs' | 'units' | 'outputs' | 'anchors'>,
): LandscapeChoices {
  return {
    axes: axesOf(landscape).map(({ label }) => label),
    outputs: [...landscape.outputs],
    steps: landscape.anchors.length,
  };
}

export function reportOutputs(dynamics: ModelLandscape, episode: Episode): OutputReport[] {
  const relevance = relevanceOf(dynamics);
  const predictions = dynamics.visited?.map(dynamics.predict);
  const guesses = dynamics.overPrior ? episode.priorChanges : null;
  const changes = (output: number): number[] =>
    episode.actions.map(
      (_, step) =>
        episode.states[step + 1][output] - episode.states[step][output] - (guesses?.[step][output] ?? 0),
    );
  return dynamics.outputs.map((name, output) => ({
    name,
    noise: dynamics.noise[output],
    relevance: relevance[output],
    validation: predictions
      ? validate(
          predictions.map((row) => row[output]),
          dynamics.changes ? column(dynamics.changes, output) : changes(output),
        )
      : null,
  }));
}

/** Per output. Length scales would mislead here: an input that acts linearly has a long one, however much it matters. */
function relevanceOf({ points, inputs, outputs, means }: ModelLandscape): number[][] {
  const stride = Math.ceil(points.length / RELEVANCE_POINTS);
  const probes = points.filter((_, i) => i % stride === 0);
  const moves = inputs.map((_, d): Vector[] => {
    const step = 0.1 * standardDeviation(column(points, d));
    return probes.map((point) =>
      subtract(means(point.with(d, point[d] + step)), means(point.with(d, point[d] - step))),
    );
  });
  return outputs.map((_, output) => {
    const effects = moves.map((rows) => norm(column(rows, output)));
    const total = sum(effects) || 1;
    return effects.map((effect) => effect / total);
  });
}

function validate(predictions: readonly Prediction[], actual: number[]): Validation {
  const predicted = predictions.map((prediction) => prediction.mean);
  const deviation = predictions.map(({ variance }) => Math.sqrt(variance));
  const errors = actual.map((value, step) => value - predicted[step]);
  const coverage = mean(errors.map((error, step) => Number(Math.abs(error) <= BAND_95 * deviation[step])));
  return {
    predicted,
    deviation,
    actual,
    error: Math.sqrt(mean(errors.map((error) => error * error))),
    coverage,
  };
}
