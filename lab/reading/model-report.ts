import { unpackHyper } from '../../core/gp/hyperparameters.ts';
import type { Episode } from '../../core/learn/episode.ts';
import { mean, standardDeviation, sum } from '../../core/math/statistics.ts';
import { column, norm } from '../../core/math/vectors.ts';
import type { ModelLandscape } from './landscapes.ts';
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
  points: number;
  inputs: readonly string[];
  outputs: OutputReport[];
  choices: { dynamics: LandscapeChoices; reward: LandscapeChoices | null; policy: LandscapeChoices | null };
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
  return dynamics.outputs.map((name, output) => ({
    name,
    noise: Math.sqrt(unpackHyper(dynamics.model.logHyper[output]).noiseVariance),
    relevance: relevanceOf(dynamics, output),
    validation: validate(dynamics, episode, output),
  }));
}

/** Length scales would mislead here: an input that acts linearly has a long one, however much it matters. */
function relevanceOf({ points, inputs, meanAt }: Landscape, output: number): number[] {
  const stride = Math.ceil(points.length / RELEVANCE_POINTS);
  const probes = points.filter((_, i) => i % stride === 0);
  const effects = inputs.map((_, d) => {
    const nudge = 0.1 * standardDeviation(column(points, d));
    return norm(
      probes.map(
        (point) =>
          meanAt(output, point.with(d, point[d] + nudge)) - meanAt(output, point.with(d, point[d] - nudge)),
      ),
    );
  });
  const total = sum(effects) || 1;
  return effects.map((effect) => effect / total);
}

function validate(
  dynamics: ModelLandscape,
  { modelInputs, states, priorChanges }: Episode,
  output: number,
): Validation | null {
  if (modelInputs.at(0)?.length !== dynamics.inputs.length) return null;
  const predictions = modelInputs.map((input) => dynamics.evaluate(output, input));
  const predicted = predictions.map((prediction) => prediction.mean);
  const deviation = predictions.map(({ variance = 0 }) => Math.sqrt(variance));
  const actual = modelInputs.map(
    (_, step) => states[step + 1][output] - states[step][output] - (priorChanges?.[step][output] ?? 0),
  );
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
