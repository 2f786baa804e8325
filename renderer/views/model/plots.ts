import { minimum } from '../../../core/math/statistics.ts';
import { range } from '../../../core/math/vectors.ts';
import type { OutputReport, Surface, TrajectoryView } from '../../../lab/api/protocol.ts';
import type { Band, PlotSpec } from '../../plot/spec.ts';

const BAND_95 = 1.96;

function bandAround(mean: readonly number[], deviation: readonly number[]): Band {
  const edge = (side: number): number[] => mean.map((value, i) => value + side * BAND_95 * deviation[i]);
  return { label: '95% band', low: edge(-1), high: edge(1), color: 'expected' };
}

export function slicePlot({ axes: [axis], output, mean, deviation, data }: Surface): PlotSpec {
  return {
    title: 'Along one input',
    x: axis,
    yLabel: output,
    curves: [{ label: deviation ? 'mean' : 'action', values: mean, color: 'expected' }],
    bands: deviation ? [bandAround(mean, deviation)] : [],
    dots: {
      label: 'data, faint if other inputs shift it',
      points: data.map(({ at, value, nearness }) => ({ x: at[0], y: value, weight: nearness })),
    },
  };
}

export function mapPlot({ axes, output, mean, deviation, data }: Surface, ofDeviation: boolean): PlotSpec {
  const [label, values] = ofDeviation && deviation ? [`deviation of ${output}`, deviation] : [output, mean];
  return {
    title: 'Over two inputs',
    x: axes[0],
    yLabel: axes[1].label,
    heat: {
      label,
      y: axes[1].values,
      values,
      leastTop: values === deviation ? 2 * minimum(values) : undefined,
    },
    dots: {
      label: 'data',
      points: data.map(({ at, nearness }) => ({ x: at[0], y: at[1], weight: 0.25 + 0.6 * nearness })),
    },
  };
}

export function validationPlot({ name, validation }: OutputReport, episode: number): PlotSpec | undefined {
  if (!validation) return undefined;
  const { actual, predicted, deviation } = validation;
  return {
    title: `One-step predictions in episode ${episode}`,
    x: { label: 'step', values: range(actual.length), whole: true },
    yLabel: name,
    curves: [
      { label: 'actual', values: actual, color: 'accent', style: 'points' },
      { label: 'predicted', values: predicted, color: 'expected' },
    ],
    bands: [bandAround(predicted, deviation)],
  };
}

export function plannedActionPlot({ action, isReplanned, planned, applied }: TrajectoryView): PlotSpec {
  const steps = range(planned.length);
  return {
    title: isReplanned ? 'Actions of the latest plan' : 'Planned actions',
    x: { label: 'step', values: steps, whole: true },
    yLabel: action,
    curves: [
      {
        label: isReplanned ? 're-planned during the episode' : 'planned',
        values: planned,
        color: 'expected',
      },
      {
        label: 'applied, with feedback',
        values: steps.map((step) => applied.at(step) ?? null),
        color: 'accent',
        style: 'points',
      },
    ],
  };
}

export function gainPlot({ action, isReplanned, planned, gains }: TrajectoryView): PlotSpec {
  return {
    title: isReplanned ? 'Feedback gains of the latest plan' : 'Feedback gains',
    x: { label: 'step', values: range(planned.length), whole: true },
    yLabel: `${action} per unit of error`,
    curves: gains.map(({ state, values }, i) => ({ label: state, values, color: i })),
  };
}
