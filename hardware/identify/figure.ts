import { scaleLinear, type ScaleLinear } from 'd3-scale';
import { line } from 'd3-shape';
import { svgText } from '../../core/io/xml-text.ts';
import { maximum, minimum, sum } from '../../core/math/statistics.ts';
import { subtract } from '../../core/math/vectors.ts';
import { basisSentence, formatNumber, payloadSentence, unfixedOf } from './report.ts';
import type { Identification, JointResult, Trace } from './types.ts';

/** In CSS pixels. Each joint has a row, with its motion on the left and the twins' errors on the right. */
const WIDTH = 980;
const PANELS = { motion: [60, 590], error: [650, 966] } as const;
const ROW = { first: 104, height: 168, plotTop: 36, plotBottom: 142 };
/** More would be too narrow to read. */
const MOST_EPISODES = 4;
/** Between two episodes, as a share of their whole length. */
const GAP = 0.02;
const GREY = 'fill="#555"';

/** In the order of drawing. The colours are Okabe and Ito's, and the dashes tell the lines apart in grey. */
const LINES = {
  command: { label: 'command', stroke: 'stroke="#9a9a9a" stroke-width="1" stroke-dasharray="1.5 2"' },
  measured: { label: 'measured', stroke: 'stroke="#000" stroke-opacity="0.3" stroke-width="4"' },
  before: {
    label: 'twin before the fit',
    stroke: 'stroke="#d55e00" stroke-width="1.1" stroke-dasharray="4 2"',
  },
  after: { label: 'twin after the fit', stroke: 'stroke="#0072b2" stroke-width="1.3"' },
};

type LineName = keyof typeof LINES;
type Scale = ScaleLinear<number, number>;

function durationOf({ time }: Trace): number {
  return time[time.length - 1] || 1;
}

/** The episodes side by side, each with a time axis of its own. */
function timeScales(traces: readonly Trace[], [left, right]: readonly [number, number]): Scale[] {
  const total = sum(traces.map(durationOf));
  const perSecond = (right - left) / (total * (1 + GAP * (traces.length - 1)));
  return traces.map((trace, i) => {
    const start = left + perSecond * (sum(traces.slice(0, i).map(durationOf)) + i * GAP * total);
    return scaleLinear([0, durationOf(trace)], [start, start + perSecond * durationOf(trace)]);
  });
}

function panel(
  traces: readonly Trace[],
  sides: readonly [number, number],
  top: number,
  axis: string,
  lines: readonly LineName[],
  valuesOf: (trace: Trace, name: LineName) => number[],
): string[] {
  const [left, right] = sides;
  const bottom = top + ROW.plotBottom;
  const values = traces.flatMap((trace) => lines.flatMap((name) => valuesOf(trace, name)));
  const margin = 0.04 * (maximum(values) - minimum(values)) || 1;
  const up = scaleLinear([minimum(values) - margin, maximum(values) + margin], [bottom, top + ROW.plotTop]);
  const grid = up
    .ticks(4)
    .flatMap((tick) => [
      `<path d="M${left} ${up(tick).toFixed(1)}H${right}" stroke="#e3e3e3" stroke-width="0.6"/>`,
      svgText(left - 5, up(tick) + 3.5, up.tickFormat(4)(tick), 'text-anchor="end" font-size="10"'),
    ]);
  const episodes = timeScales(traces, sides).flatMap((across, i) => {
    const [start, end] = across.range();
    const { time } = traces[i];
    const draw = line<number>((_, at) => across(time[at]), up).digits(1);
    const ticks = across.ticks(Math.max(1, (end - start) / 55)).filter((tick) => across(tick) < end - 8);
    return [
      `<path d="M${start.toFixed(1)} ${top + ROW.plotTop}V${bottom}H${end.toFixed(1)}" fill="none" stroke="#000" stroke-width="0.8"/>`,
      ...ticks.map((tick) =>
        svgText(across(tick), bottom + 12, `${tick} s`, 'text-anchor="middle" font-size="10"'),
      ),
      ...lines.map(
        (name) =>
          `<path d="${draw(valuesOf(traces[i], name)) ?? ''}" fill="none" stroke-linejoin="round" ${LINES[name].stroke}/>`,
      ),
    ];
  });
  const middle = (top + ROW.plotTop + bottom) / 2;
  return [
    ...grid,
    ...episodes,
    svgText(-middle, left - 42, axis, 'text-anchor="middle" font-size="11" transform="rotate(-90)"'),
  ];
}

function row(joint: JointResult, top: number): string[] {
  const { name, unit, errorBefore, errorAfter, errorIdeal } = joint;
  const traces = joint.traces.slice(0, MOST_EPISODES);
  const unfixed = unfixedOf(joint);
  const errors = `error ${formatNumber(errorBefore)} before, ${formatNumber(errorAfter)} after (ideal servo ${formatNumber(errorIdeal)})`;
  return [
    svgText(PANELS.motion[0], top + 14, name, 'font-size="14"'),
    svgText(
      PANELS.motion[0],
      top + 28,
      unfixed.length > 0
        ? `The data could not fix: ${unfixed.join(', ')}.`
        : 'The data fixed every parameter.',
      `font-size="10" ${GREY}`,
    ),
    svgText(PANELS.error[0], top + 28, errors, 'font-size="11"'),
    ...panel(
      traces,
      PANELS.motion,
      top,
      `position (${unit})`,
      Object.keys(LINES) as LineName[],
      (trace, key) => trace[key],
    ),
    ...panel(traces, PANELS.error, top, `error (${unit})`, ['before', 'after'], (trace, key) =>
      subtract(trace[key], trace.measured),
    ),
  ];
}

/** Each joint's measured motion in the held-out episodes, under that of the twin before and after the fit. */
export function identificationSvg(result: Identification): string {
  const { arm, joints, tip } = result;
  const [left] = PANELS.motion;
  const height = ROW.first + ROW.height * joints.length;
  const millimetres = (metres: number): string => `${formatNumber(1000 * metres)} mm`;
  const isCut = joints.some(({ traces }) => traces.length > MOST_EPISODES);
  const legend = Object.values(LINES).flatMap(({ label, stroke }, i) => [
    `<path d="M${left + 150 * i} 86h26" ${stroke}/>`,
    svgText(left + 150 * i + 32, 90, label),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="Arimo, Arial, Helvetica, sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    svgText(left, 28, `${arm} and its twin, before and after the fit`, 'font-size="18"'),
    svgText(
      left,
      48,
      `${basisSentence(result)}${isCut ? ` The first ${MOST_EPISODES} are drawn.` : ''}`,
      GREY,
    ),
    svgText(
      left,
      64,
      `The tip's error is ${millimetres(tip.errorBefore)} before and ${millimetres(tip.errorAfter)} after. ${payloadSentence(result)}`,
      GREY,
    ),
    ...legend,
    ...joints.flatMap((joint, i) => row(joint, ROW.first + ROW.height * i)),
    '</svg>\n',
  ].join('\n');
}
