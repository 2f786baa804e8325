import { badInput } from '../../core/errors.ts';
import type { Prediction } from '../../core/gp/posterior.ts';
import { maximum, minimum, standardDeviation } from '../../core/math/statistics.ts';
import { column, range, type Vector } from '../../core/math/vectors.ts';

export type SurfaceSource = 'dynamics' | 'reward' | 'policy';

/** A function of several inputs that can be looked at: a model, a learned reward or a policy. */
export interface Landscape {
  inputs: readonly string[];
  /** By input name. */
  units: ReadonlyMap<string, string>;
  outputs: readonly string[];
  /** Where there is data, and its values by point and output. */
  points: readonly Vector[];
  values: readonly Vector[];
  /** The inputs at each step of the episode. A slice goes through one of them. */
  anchors: readonly Vector[];
  /** Points along each side of a map, if the usual number would take too long. */
  mapSide?: number;
  evaluate(output: number, input: Vector): Pick<Prediction, 'mean'> & Partial<Prediction>;
  /** The mean alone, which is far quicker. */
  meanAt: (output: number, input: Vector) => number;
}

export interface SurfaceRequest {
  episode: number;
  source: SurfaceSource;
  output: number;
  /** One index into the landscape's axes for a curve, two for a map. */
  axes: number[];
  step: number;
}

export interface Surface {
  axes: { label: string; values: number[]; /** Where the slice was taken. */ anchor: number }[];
  output: string;
  /** With the first axis running fastest. */
  mean: number[];
  deviation: number[] | null;
  /** `nearness` is 1 where the other inputs make no difference to a point, and falls as they shift it off the slice. */
  data: { at: number[]; value: number; nearness: number }[];
}

interface Axis {
  label: string;
  read(input: Vector): number;
  write(input: number[], value: number): void;
  limits?: [number, number];
}

const CURVE_POINTS = 160;
export const MAP_SIDE = 56;
const MAX_POINTS_SHOWN = 2_000;
/** Of the spread of the values. */
const NEAR_SHARE = 0.25;

export function withUnit(name: string, unit: string | undefined): string {
  return unit ? `${name} (${unit})` : name;
}

/** Every input; then each angle, which moves its cosine and sine together and so stays on their circle. */
export function axesOf({ inputs, units }: Pick<Landscape, 'inputs' | 'units'>): Axis[] {
  const plain = inputs.map((name, i): Axis => ({
    label: withUnit(name, units.get(name)),
    read: (input) => input[i],
    write: (input, value) => void (input[i] = value),
  }));
  const angles = inputs.flatMap((name, i): Axis[] => {
    if (!name.startsWith('cos ') || inputs[i + 1] !== `sin ${name.slice(4)}`) return [];
    const write = (input: number[], angle: number): void =>
      void input.splice(i, 2, Math.cos(angle), Math.sin(angle));
    return [
      {
        label: withUnit(name.slice(4), 'rad'),
        read: (input) => Math.atan2(input[i + 1], input[i]),
        write,
        limits: [-Math.PI, Math.PI],
      },
    ];
  });
  return [...plain, ...angles];
}

export function surfaceOf(landscape: Landscape, { output, axes: chosen, step }: SurfaceRequest): Surface {
  const all = axesOf(landscape);
  if (output >= landscape.outputs.length || chosen.some((index) => index >= all.length)) {
    throw badInput(
      'the slice',
      'names an input or an output that is not there',
      'Choose from those that the model view lists.',
    );
  }
  const axes = chosen.map((index) => all[index]);
  const anchor = landscape.anchors[Math.min(step, landscape.anchors.length - 1)];
  const moved = (from: Vector, to: Vector): Vector => {
    const input = [...from];
    axes.forEach((axis, i) => axis.write(input, to[i]));
    return input;
  };
  const size = axes.length === 1 ? CURVE_POINTS : (landscape.mapSide ?? MAP_SIDE);
  const grids = axes.map((axis) => gridAlong(axis, [...landscape.points, anchor], size));
  const cells =
    axes.length === 1 ? grids[0].map((x) => [x]) : grids[1].flatMap((y) => grids[0].map((x) => [x, y]));
  const predictions = cells.map((cell) => landscape.evaluate(output, moved(anchor, cell)));

  const tolerance = NEAR_SHARE * standardDeviation(column(landscape.values, output)) || 1;
  const nearness = (point: Vector, at: Vector): number =>
    Math.exp(
      -0.5 *
        ((landscape.meanAt(output, point) - landscape.meanAt(output, moved(anchor, at))) / tolerance) ** 2,
    );
  const stride = Math.ceil(landscape.points.length / MAX_POINTS_SHOWN);
  const data = landscape.points.flatMap((point, i) => {
    const at = axes.map((axis) => axis.read(point));
    return i % stride === 0
      ? [
          {
            at,
            value: landscape.values[i][output],
            nearness: nearness(point, at),
          },
        ]
      : [];
  });
  return {
    axes: axes.map((axis, i) => ({ label: axis.label, values: grids[i], anchor: axis.read(anchor) })),
    output: landscape.outputs[output],
    mean: predictions.map(({ mean }) => mean),
    deviation:
      predictions[0].variance === undefined
        ? null
        : predictions.map(({ variance = 0 }) => Math.sqrt(variance)),
    data,
  };
}

/** A little wider than the data, to show how doubt grows beyond it. */
function gridAlong(axis: Axis, points: readonly Vector[], size: number): number[] {
  const values = points.map((point) => axis.read(point));
  const margin = 0.15 * (maximum(values) - minimum(values)) || 1;
  const [low, high] = axis.limits ?? [minimum(values) - margin, maximum(values) + margin];
  return range(size).map((i) => low + ((high - low) * i) / (size - 1));
}
