import type { Vector } from '../math/vectors.ts';
import { allocate, LANES } from '../simd/arena.ts';
import { toRange, type PolicyShape } from './policy.ts';

/** Up to LANES neural policies, stepped together in float32. */
export interface NeuralBatch {
  load(lane: number, parameters: Float64Array): void;
  act(inputs: readonly Vector[], actions: number[][], count: number): void;
  /** Gives back its memory. It may not be used afterwards. */
  free(): void;
}

export function neuralBatch(
  { actions: bounds, featureScale }: PolicyShape,
  hiddenUnits: number,
): NeuralBatch {
  const width = featureScale.length;
  const firstLayerSize = hiddenUnits * (width + 1);
  const { kernels, weights, values, hidden, outputs, free } = allocate(Float32Array, {
    weights: (firstLayerSize + bounds.length * (hiddenUnits + 1)) * LANES,
    values: width * LANES,
    hidden: hiddenUnits * LANES,
    outputs: bounds.length * LANES,
  });
  const inverseScale = featureScale.map((scale) => 1 / scale);
  const [firstLayer, secondLayer, valuesAt, hiddenAt, outputsAt] = [
    weights,
    weights.subarray(firstLayerSize * LANES),
    values,
    hidden,
    outputs,
  ].map(({ byteOffset }) => byteOffset);
  return {
    load(lane, parameters) {
      for (let i = 0; i < parameters.length; i++) weights[i * LANES + lane] = parameters[i];
    },
    act(inputs, actions, count) {
      for (let lane = 0; lane < count; lane++) {
        const input = inputs[lane];
        for (let i = 0; i < width; i++) values[i * LANES + lane] = input[i] * inverseScale[i];
      }
      kernels.networkLayer(hiddenAt, hiddenUnits, valuesAt, width, firstLayer, LANES, count);
      kernels.networkLayer(outputsAt, bounds.length, hiddenAt, hiddenUnits, secondLayer, LANES, count);
      for (let j = 0; j < bounds.length; j++) {
        for (let lane = 0; lane < count; lane++)
          actions[lane][j] = toRange(outputs[j * LANES + lane], bounds[j]);
      }
    },
    free,
  };
}
