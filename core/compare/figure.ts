import { scaleLinear } from 'd3-scale';
import { area, curveLinear, curveStepAfter, line } from 'd3-shape';
import { svgText } from '../io/xml-text.ts';
import { maximum, minimum } from '../math/statistics.ts';
import { range } from '../math/vectors.ts';
import type { Comparison } from './compare.ts';
import { AXES, MEASURES, type Measure } from './curves.ts';

/** Okabe and Ito's colours, which the colour-blind can tell apart. The dashes do that in grey. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const DASHES = ['none', '6 3', '2 2', '8 2 2 2'];
/** In CSS pixels: a column and a half of a paper. */
const PLOT = { left: 56, right: 484, top: 12, bottom: 272, width: 496 };
const LEGEND = { top: 322, line: 16, characters: 68 };

/** A label in lines that fit under the plot. */
function wrapped(label: string): string[] {
  return (
    label
      .match(new RegExp(`.{1,${LEGEND.characters}}(?=\\s|$)|\\S{1,${LEGEND.characters}}`, 'gsu'))
      ?.map((part) => part.trim()) ?? ['']
  );
}

/** Each group's median, with a band between its quartiles; or its share of solved runs. */
export function comparisonSvg(
  { x, groups, against, solvedAt }: Comparison,
  measure: Measure = 'return',
): string {
  const isReturn = measure === 'return';
  const level = isReturn && solvedAt !== null ? [solvedAt] : [];
  const heights = isReturn
    ? [
        ...level,
        ...groups.flatMap(({ curve }) => [...curve.q1, ...curve.q3]).filter((value) => value !== null),
      ]
    : [0, 1];
  const spread = (low: number, high: number): number[] => (low < high ? [low, high] : [low - 1, low + 1]);
  const across = scaleLinear(spread(against === 'episodes' ? 1 : 0, maximum(x)), [PLOT.left, PLOT.right]);
  const up = scaleLinear(spread(minimum(heights), maximum(heights)), [PLOT.bottom, PLOT.top]).nice(6);
  const shape = against === 'episodes' ? curveLinear : curveStepAfter;

  const xTicks = across.ticks(8).filter((tick) => against !== 'episodes' || Number.isInteger(tick));
  const axes = [
    ...up
      .ticks(6)
      .map(
        (tick) =>
          `<path d="M${PLOT.left} ${up(tick).toFixed(1)}H${PLOT.right}" stroke="#e3e3e3" stroke-width="0.6"/>${svgText(PLOT.left - 6, up(tick) + 4, up.tickFormat(6)(tick), 'text-anchor="end"')}`,
      ),
    ...xTicks.map(
      (tick) =>
        `<path d="M${across(tick).toFixed(1)} ${PLOT.bottom}v4" stroke="#000"/>${svgText(across(tick), PLOT.bottom + 17, String(tick), 'text-anchor="middle"')}`,
    ),
    `<path d="M${PLOT.left} ${PLOT.top}V${PLOT.bottom}H${PLOT.right}" fill="none" stroke="#000"/>`,
    svgText((PLOT.left + PLOT.right) / 2, PLOT.bottom + 34, AXES[against], 'text-anchor="middle"'),
    svgText(
      -(PLOT.top + PLOT.bottom) / 2,
      14,
      `${MEASURES[measure]}${isReturn ? ' (median, quartiles)' : ''}`,
      'text-anchor="middle" transform="rotate(-90)"',
    ),
    ...level.map(
      (value) =>
        `<path d="M${PLOT.left} ${up(value).toFixed(1)}H${PLOT.right}" stroke="#666" stroke-dasharray="1 3"/>${svgText(PLOT.left + 5, up(value) - 4, 'solved', 'fill="#666" font-size="10"')}`,
    ),
  ];

  let legendLines = 0;
  const drawn = groups.map(({ curve, label, runs }, i) => {
    const values = isReturn ? curve.median : curve.solved;
    const known = range(x.length).filter((at) => values[at] !== null);
    const colour = COLOURS[i % COLOURS.length];
    const stroke = `fill="none" stroke="${colour}" stroke-width="1.8" stroke-dasharray="${DASHES[i % DASHES.length]}"`;
    const band = area<number>(
      (at) => across(x[at]),
      (at) => up(curve.q1[at] ?? 0),
      (at) => up(curve.q3[at] ?? 0),
    ).curve(shape)(known);
    const path = line<number>(
      (at) => across(x[at]),
      (at) => up(values[at] ?? 0),
    ).curve(shape)(known);
    const y = LEGEND.top + LEGEND.line * legendLines;
    const lines = wrapped(`${label} (n = ${runs.length})`);
    legendLines += lines.length;
    return {
      band: isReturn && band ? `<path d="${band}" fill="${colour}" fill-opacity="0.16"/>` : '',
      path:
        known.length === 1
          ? `<circle cx="${across(x[known[0]])}" cy="${up(values[known[0]] ?? 0)}" r="3" fill="${colour}"/>`
          : `<path d="${path ?? ''}" ${stroke}/>`,
      legend: `<path d="M${PLOT.left} ${y}h24" ${stroke}/>${lines.map((part, row) => svgText(PLOT.left + 30, y + 4 + LEGEND.line * row, part)).join('')}`,
    };
  });

  const height = LEGEND.top + LEGEND.line * legendLines;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${PLOT.width}" height="${height}" viewBox="0 0 ${PLOT.width} ${height}" font-family="Arimo, Arial, Helvetica, sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...axes,
    ...(['band', 'path', 'legend'] as const).flatMap((part) => drawn.map((each) => each[part])),
    '</svg>\n',
  ].join('\n');
}
