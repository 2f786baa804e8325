import { svgToPng } from '../io/png.ts';
import type { Comparison } from './compare.ts';
import type { Measure } from './curves.ts';
import { comparisonSvg } from './figure.ts';
import { comparisonCsv, comparisonMarkdown } from './tables.ts';

export type ComparisonFile = 'svg' | 'png' | 'csv' | 'md';

/** A comparison as a figure or a table. */
export async function comparisonFile(
  comparison: Comparison,
  kind: ComparisonFile,
  measure?: Measure,
): Promise<Uint8Array> {
  if (kind === 'csv' || kind === 'md')
    return Buffer.from((kind === 'csv' ? comparisonCsv : comparisonMarkdown)(comparison));
  const svg = comparisonSvg(comparison, measure);
  return kind === 'svg' ? Buffer.from(svg) : svgToPng(svg);
}
