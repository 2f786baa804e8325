import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Size } from '../components/use-size.ts';
import { formatNumber } from '../format.ts';
import type { Palette } from '../stores/theme.ts';
import { drawDots, drawHeatMap, drawLevel, FONT, SCALE_WIDTH } from './layers.ts';
import { colorOf, extentOf, type Curve, type PlotSpec } from './spec.ts';

const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
const CHARACTER_WIDTH = 6.2;

function seriesOf({ color, style }: Curve, palette: Palette): uPlot.Series {
  const stroke = colorOf(color, palette);
  const marked = style === 'marked' || style === 'points';
  return {
    stroke: style === 'faint' ? `${stroke}40` : stroke,
    width: style === 'faint' ? 1 : 1.6,
    dash: style === 'dashed' ? [5 * devicePixelRatio, 3 * devicePixelRatio] : undefined,
    points: { show: marked, size: 6, width: 1, fill: stroke },
    ...(style === 'held' ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : {}),
    ...(style === 'points' ? { paths: () => null } : {}),
  };
}

function axisOf(label: string, palette: Palette): uPlot.Axis {
  return {
    label,
    labelSize: 15,
    labelFont: `11px ${FONT}`,
    font: `11px ${FONT}`,
    gap: 2,
    stroke: palette.muted,
    grid: { stroke: palette.grid, width: 1 },
    ticks: { stroke: palette.line, width: 1, size: 3 },
    values: (_plot, ticks) =>
      ticks.map((tick) => formatNumber(Math.abs(tick) < 1e-9 * Math.abs(ticks[1] - ticks[0]) ? 0 : tick, 7)),
  };
}

function padded([low, high]: [number, number], share: number): [number, number] {
  const margin = share * (high - low) || (high === low ? 0.1 * Math.abs(low) || 1 : 0);
  return [low - margin, high + margin];
}

/** Sampled rollouts may stray far, so they do not set the scale. */
function rangeOf({ curves = [], bands = [], dots, level, heat }: PlotSpec): [number, number] {
  if (heat) return padded(extentOf(heat.y), 0);
  const shown = [
    curves.filter(({ style }) => style !== 'faint').flatMap(({ values }) => values),
    ...bands.flatMap(({ low, high }) => [low, high]),
    dots?.points.map(({ y }) => y),
    level && [level.value],
  ];
  return padded(extentOf(shown.flatMap((values) => values ?? [])), 0.08);
}

export function drawPlot(
  target: HTMLElement,
  spec: PlotSpec,
  size: Size,
  palette: Palette,
  onHover: (index: number | null) => void,
): uPlot {
  const { x, bands = [], dots, heat, level } = spec;
  // The first curve matters most, so it is drawn last.
  const curves = (spec.curves ?? []).toReversed();
  const edges = heat ? [x.values.map(() => heat.y[0])] : bands.flatMap(({ high, low }) => [high, low]);
  const [xRange, yRange] = [padded(extentOf(x.values), x.whole && !heat ? 0.02 : 0), rangeOf(spec)];
  const drawLayers = (plot: uPlot): void => {
    if (heat) drawHeatMap(plot, heat, palette);
    if (level) drawLevel(plot, level.value, palette.good);
    if (dots) drawDots(plot, dots, heat ? '#ffffff' : palette.text);
  };
  const options: uPlot.Options = {
    ...size,
    pxAlign: false,
    padding: [8, heat ? SCALE_WIDTH : 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: { x: { time: false, range: () => xRange }, y: { range: () => yRange } },
    axes: [
      { ...axisOf(x.label, palette), size: 18, space: 44, ...(x.whole ? { incrs: WHOLE_STEPS } : {}) },
      {
        ...axisOf(spec.yLabel, palette),
        space: 22,
        size: (_plot, labels: string[] | null) =>
          12 + CHARACTER_WIDTH * Math.max(3, ...(labels ?? []).map(({ length }) => length)),
      },
    ],
    series: [
      {},
      ...edges.map(() => ({ stroke: 'transparent', points: { show: false } })),
      ...curves.map((curve) => seriesOf(curve, palette)),
    ],
    bands: bands.map(({ color }, i) => ({
      series: [2 * i + 1, 2 * i + 2],
      fill: `${colorOf(color, palette)}30`,
    })),
    hooks: { draw: [drawLayers], setCursor: [({ cursor }) => onHover(cursor.idx ?? null)] },
  };
  return new uPlot(
    options,
    [x.values, ...edges, ...curves.map(({ values }) => values)] as uPlot.AlignedData,
    target,
  );
}
