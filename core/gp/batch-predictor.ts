import { maximum, mean, sum } from '../math/statistics.ts';
import { column, type Vector } from '../math/vectors.ts';
import { allocate, LANES, roundUp } from '../simd/arena.ts';
import { packPosterior } from './packed-posterior.ts';
import { predictAt, predictMean, type Posterior } from './posterior.ts';

/** Predicts several outputs at up to LANES queries a call. Results stand at [output·LANES + lane]. */
export interface BatchPredictor {
  readonly means: ArrayLike<number>;
  /** Predictive standard deviations, noise included; current only after a call `withDeviations`. */
  readonly deviations: ArrayLike<number>;
  /** Per lane, from 0 to 1: how likely it is that the step is nothing like the plant's. */
  readonly doubts?: ArrayLike<number> | undefined;
  predict(queries: readonly Vector[], count: number, withDeviations: boolean): void;
  /** For a model that draws itself anew for each rollout: fixes the draw that a lane uses `withDeviations`. */
  beginLane?(lane: number, seed: number): void;
  /** Gives back its memory. Neither it nor its `means` may be used afterwards. */
  free(): void;
}

/** Float64, one query at a time. */
export function exactPredictor(posteriors: readonly Posterior[]): BatchPredictor {
  const means = new Float64Array(posteriors.length * LANES);
  const deviations = new Float64Array(posteriors.length * LANES);
  function predict(queries: readonly Vector[], count: number, withDeviations: boolean): void {
    posteriors.forEach((posterior, output) => {
      for (let lane = 0, at = output * LANES; lane < count; lane++, at++) {
        if (withDeviations) {
          const prediction = predictAt(posterior, queries[lane]);
          means[at] = prediction.mean;
          deviations[at] = Math.sqrt(prediction.variance);
        } else {
          means[at] = predictMean(posterior, queries[lane]);
        }
      }
    });
  }
  return { means, deviations, predict, free: () => undefined };
}

/** Float32, through the SIMD kernel. */
export function fastPredictor(posteriors: readonly Posterior[]): BatchPredictor {
  // Queries are measured from the middle of the data before they lose digits to float32.
  const { points } = posteriors[0];
  const origin = points[0].map((_, d) => mean(column(points, d)));
  const width = origin.length;
  const sizes = posteriors.map((posterior) => roundUp(posterior.points.length, 4));
  const packed = posteriors.map((posterior) => packPosterior(posterior, origin));
  const { kernels, models, inputs, means, shares, scratch, free } = allocate(Float32Array, {
    models: sum(packed.map(({ length }) => length)),
    inputs: width * LANES,
    means: posteriors.length * LANES,
    shares: LANES,
    scratch: 8 * (width + maximum(sizes)),
  });
  let filled = 0;
  const outputs = posteriors.map(({ side, hyper }, output) => {
    const model = models.subarray(filled, (filled += packed[output].length));
    model.set(packed[output]);
    return { side, hyper, model: model.byteOffset, mean: means.subarray(output * LANES).byteOffset };
  });
  const deviations = new Float64Array(posteriors.length * LANES);
  const [sharesAt, inputsAt, scratchAt] = [shares, inputs, scratch].map(({ byteOffset }) => byteOffset);

  function predict(queries: readonly Vector[], count: number, withDeviations: boolean): void {
    for (let lane = 0; lane < count; lane++) {
      const query = queries[lane];
      for (let d = 0; d < width; d++) inputs[d * LANES + lane] = query[d] - origin[d];
    }
    for (let output = 0; output < outputs.length; output++) {
      const { side, hyper, model, mean } = outputs[output];
      kernels.predictBatch(
        mean,
        withDeviations ? sharesAt : 0,
        inputsAt,
        LANES,
        count,
        model,
        sizes[output],
        side,
        width,
        scratchAt,
      );
      if (!withDeviations) continue;
      const { signalVariance, noiseVariance } = hyper;
      for (let lane = 0; lane < count; lane++) {
        const share = shares[lane];
        deviations[output * LANES + lane] = Math.sqrt(
          signalVariance * 0.5 * (share + Math.abs(share)) + noiseVariance,
        );
      }
    }
  }
  return { means, deviations, predict, free };
}
