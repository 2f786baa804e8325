// Fits a network by Adam (Kingma and Ba, 2015) on the Huber loss, with weight decay and a learning rate that falls to zero.
import { Random } from '../math/random.ts';
import { maximum, mean, minimum, standardDeviation } from '../math/statistics.ts';
import { clamp, column, range, type Vector } from '../math/vectors.ts';
import { Backward } from './backward.ts';
import { allocateList, HIDDEN_WIDTH, NetworkRunner, transpose, widthsOf, type Network } from './network.ts';

export interface TrainingSet {
  inputs: readonly Vector[];
  targets: readonly Vector[];
}

export interface TrainingOptions {
  seed: number;
  /** Of Adam, each on one batch. */
  steps: number;
  /** A network of the same inputs and outputs to go on from. */
  start?: Network | undefined;
}

const BATCH = 32;
const ADAM = { rate: 0.006, first: 0.9, second: 0.99, decay: 0.02 };
/** Errors beyond this many standard deviations of a target count linearly. */
const HUBER = 0.3;
/** Inputs are clamped this share of their range beyond what was seen. */
const MARGIN = 0.15;

function scalingOf(rows: readonly Vector[]): Network['outputs'] {
  const columns = rows[0].map((_, d) => column(rows, d));
  return { centres: columns.map(mean), scales: columns.map((values) => standardDeviation(values) || 1) };
}

function firstNetwork({ inputs, targets }: TrainingSet, random: Random, start: Network | undefined): Network {
  const columns = inputs[0].map((_, d) => column(inputs, d));
  const beyond = (edge: number, other: number): number => edge + MARGIN * (edge - other);
  const bounds = {
    low: columns.map((values) => beyond(minimum(values), maximum(values))),
    high: columns.map((values) => beyond(maximum(values), minimum(values))),
  };
  if (start) return { ...start, inputs: { ...start.inputs, ...bounds } };
  const scalings = { inputs: { ...scalingOf(inputs), ...bounds }, outputs: scalingOf(targets) };
  const widths = widthsOf(scalings);
  const [first, second, last] = [1.5, 1.5, 0.1].map((gain, k) =>
    range(widths[k] * widths[k + 1]).map(() => random.normal(0, gain / Math.sqrt(widths[k]))),
  );
  return { ...scalings, layers: [first, second, last] };
}

export function trainNetwork(data: TrainingSet, { seed, steps, start }: TrainingOptions): Network {
  const random = new Random(seed);
  const network = firstNetwork(data, random, start);
  const runner = new NetworkRunner(network, BATCH);
  const backward = new Backward(runner, BATCH);
  const { widths, weights, values } = runner;
  const widest = Math.max(...widths);
  const scratch = allocateList([widest * BATCH, widest * BATCH, widest * HIDDEN_WIDTH]);
  const [byUnit, byValue, gradient] = scratch.list;
  const moments = weights.map(({ length }) => [new Float64Array(length), new Float64Array(length)]);
  const { centres, scales } = network.outputs;
  try {
    for (let step = 1; step <= steps; step++) {
      const batch = range(BATCH).map(() => random.integer(data.inputs.length));
      batch.forEach((k, row) => runner.setInput(row, data.inputs[k]));
      runner.run(BATCH);
      batch.forEach((k, row) => {
        for (let d = 0, at = row * widths[3]; d < scales.length; d++, at++)
          backward.slopes[3][at] = clamp(
            values[3][at] - (data.targets[k][d] - centres[d]) / scales[d],
            -HUBER,
            HUBER,
          );
      });
      backward.run(false);
      const rate = ADAM.rate * Math.min(1, step / 50) * (1 - step / (steps + 1));
      for (let layer = 0; layer < 3; layer++) {
        transpose(byUnit, backward.slopes[layer + 1], BATCH, widths[layer + 1]);
        transpose(byValue, values[layer], BATCH, widths[layer]);
        runner.multiply(gradient, byUnit, byValue, widths[layer + 1], widths[layer], BATCH);
        adamStep(weights[layer], gradient, moments[layer], rate, step);
      }
      backward.readWeights();
    }
    const [first, second, last] = weights.map((layer) =>
      Array.from(layer, (weight) => Number(weight.toFixed(5))),
    );
    return { ...network, layers: [first, second, last] };
  } finally {
    for (const part of [runner, backward, scratch]) part.free();
  }
}

function adamStep(
  weights: Float64Array,
  gradient: Float64Array,
  [means, squares]: Float64Array[],
  rate: number,
  step: number,
): void {
  const unbiased = (rate * Math.sqrt(1 - ADAM.second ** step)) / (1 - ADAM.first ** step);
  const kept = 1 - rate * ADAM.decay;
  for (let i = 0; i < weights.length; i++) {
    means[i] += (1 - ADAM.first) * (gradient[i] - means[i]);
    squares[i] += (1 - ADAM.second) * (gradient[i] * gradient[i] - squares[i]);
    weights[i] = kept * weights[i] - (unbiased * means[i]) / (Math.sqrt(squares[i]) + 1e-8);
  }
}

/** The network's outputs at each input. */
export function outputsOf(network: Network, inputs: readonly Vector[]): Vector[] {
  const runner = new NetworkRunner(network, 1);
  const outputs = inputs.map((input) => {
    runner.setInput(0, input);
    runner.run(1);
    return network.outputs.scales.map((_, d) => runner.output(0, d));
  });
  runner.free();
  return outputs;
}
