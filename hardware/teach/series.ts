import type { Vector } from '../../core/math/vectors.ts';
import { SENSOR_TIMES } from '../../core/scenario/sensors.ts';
import type { CameraModel, Corners } from '../vision/camera-model.ts';
import type { RecordedEpisode } from './recording.ts';

/** Some values that were measured together, again and again. */
export interface Series {
  times: Vector;
  values: readonly Vector[];
}

/** What a recorded episode's camera saw of a marker; undefined if it never did. */
export function markerSeries(
  { camera, pictures }: RecordedEpisode,
  id: number,
  valuesOf: (camera: CameraModel, corners: Corners) => Vector,
): Series | undefined {
  const seen = pictures.flatMap(({ time, markers }) =>
    markers.filter((marker) => marker.id === id).map(({ corners }) => ({ time, corners })),
  );
  if (!camera || seen.length === 0) return undefined;
  return {
    times: seen.map(({ time }) => time),
    values: seen.map(({ corners }) => valuesOf(camera, corners)),
  };
}

/** What an export calls one of a recorded marker's values. */
export function markerName(id: number, axis: string): string {
  return `marker ${id} ${axis}`;
}

export function readingSeries({ readings }: RecordedEpisode, name: string): Series | undefined {
  const series = new Map(Object.entries(readings)).get(name);
  return series?.times.length
    ? { times: series.times, values: series.values.map((value) => [value]) }
    : undefined;
}

/** The values that had last been measured at a time. Before the first, it has those, and they count as stale. */
export function heldAt(
  { times, values }: Series,
  time: number,
  staleAfter = SENSOR_TIMES.staleAfter,
): { values: Vector; stale: boolean } {
  const last = Math.max(
    0,
    times.findLastIndex((each) => each <= time),
  );
  return { values: values[last], stale: Math.abs(time - times[last]) > staleAfter };
}
