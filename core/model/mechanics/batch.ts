import type { BatchPredictor } from '../../gp/batch-predictor.ts';
import { LANES } from '../../simd/arena.ts';
import type { Layout } from '../layout.ts';

/** Writes one lane's change of state and, if they are asked for, its standard deviations. */
export type LanePredictor = (
  lane: number,
  query: Float64Array,
  change: Float64Array,
  deviations?: Float64Array,
) => void;

/** A batch whose lanes are predicted one after another. */
export function laneByLane({ state, actions }: Layout, predictLane: LanePredictor): BatchPredictor {
  const size = state.length;
  const means = new Float64Array(size * LANES);
  const deviations = new Float64Array(size * LANES);
  const query = new Float64Array(size + actions.length);
  const change = new Float64Array(size);
  const spread = new Float64Array(size);
  return {
    means,
    deviations,
    predict(queries, count, withDeviations) {
      for (let lane = 0; lane < count; lane++) {
        for (let i = 0; i < query.length; i++) query[i] = queries[lane][i];
        predictLane(lane, query, change, withDeviations ? spread : undefined);
        for (let i = 0; i < size; i++) {
          means[i * LANES + lane] = change[i];
          if (withDeviations) deviations[i * LANES + lane] = spread[i];
        }
      }
    },
    free: () => undefined,
  };
}
