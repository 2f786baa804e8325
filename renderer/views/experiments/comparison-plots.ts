import type { Comparison } from '../../../core/compare/compare.ts';
import { AXES, MEASURES, type Measure } from '../../../core/compare/curves.ts';
import type { PlotSpec } from '../../plot/spec.ts';

export function comparisonPlot({ x, groups, against, solvedAt }: Comparison, measure: Measure): PlotSpec {
  const isReturn = measure === 'return';
  return {
    title: isReturn ? 'Median and quartiles' : 'Solved',
    x: { label: AXES[against], values: x, whole: against === 'episodes' },
    yLabel: MEASURES[measure],
    curves: groups.map(({ label, curve }, color) => ({
      label,
      color,
      values: isReturn ? curve.median : curve.solved,
    })),
    bands: isReturn
      ? groups.map(({ label, curve }, color) => ({
          label: `quartiles of ${label}`,
          color,
          low: curve.q1,
          high: curve.q3,
        }))
      : [],
    level: isReturn && solvedAt !== null ? { label: 'solved', value: solvedAt } : undefined,
  };
}
