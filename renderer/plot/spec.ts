import type { ColorName, Palette } from '../stores/theme.ts';

export type Values = readonly (number | null)[];

/** A colour of the theme, or the index of one for several curves. */
export type PlotColor = ColorName | number;

export interface Curve {
  label: string;
  values: Values;
  color: PlotColor;
  /** `held` keeps each value until the next. `faint` curves share one entry of the legend. */
  style?: 'dashed' | 'held' | 'faint' | 'marked' | 'points';
}

export interface Band {
  label: string;
  low: Values;
  high: Values;
  color: PlotColor;
}

/** Points that do not share the plot's x values. `weight`, from 0 to 1, is how strongly one is drawn. */
export interface Dots {
  label: string;
  points: readonly { x: number; y: number; weight: number }[];
}

/** Values on the grid of the plot's x values and these y values, x running fastest. */
export interface HeatMap {
  label: string;
  y: readonly number[];
  values: Values;
  /** The colours reach at least this high, so that nearly constant values look constant. */
  leastTop?: number | undefined;
}

/** All that a plot shows, as plain data. It is drawn, saved as a picture and saved as a table from this alone. */
export interface PlotSpec {
  title: string;
  x: { label: string; values: readonly number[]; whole?: boolean };
  yLabel: string;
  curves?: readonly Curve[];
  /** The legend names one that is alone; several go by the colours of their curves. */
  bands?: readonly Band[];
  dots?: Dots;
  heat?: HeatMap;
  /** A horizontal line, such as the solved return. */
  level?: { label: string; value: number };
}

export interface LegendEntry {
  label: string;
  color: string;
  shape: 'line' | 'dashed' | 'dot' | 'area';
}

export function colorOf(color: PlotColor, palette: Palette): string {
  return typeof color === 'number' ? palette.series[color % palette.series.length] : palette[color];
}

export function legendOf(
  { curves = [], bands = [], dots, level, heat }: PlotSpec,
  palette: Palette,
): LegendEntry[] {
  const shapes = { dashed: 'dashed', points: 'dot', faint: 'area', held: 'line', marked: 'line' } as const;
  const distinct = curves.filter(
    (curve, i) => curve.style !== 'faint' || curves.findIndex(({ label }) => label === curve.label) === i,
  );
  return [
    ...distinct.map(({ label, color, style }): LegendEntry => ({
      label,
      color: colorOf(color, palette),
      shape: style ? shapes[style] : 'line',
    })),
    ...(bands.length === 1
      ? [{ label: bands[0].label, color: colorOf(bands[0].color, palette), shape: 'area' } as const]
      : []),
    ...(dots
      ? [{ label: dots.label, color: heat ? palette.muted : palette.text, shape: 'dot' } as const]
      : []),
    ...(level ? [{ label: level.label, color: palette.good, shape: 'dashed' } as const] : []),
  ];
}

/** The least and the greatest of the finite values; 0 and 1 if there are none. */
export function extentOf(values: Values): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null || !Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : [0, 1];
}
