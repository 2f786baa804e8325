// A network with two hidden layers of squareplus units, y = (x + √(x² + 1))/2, run a batch of rows at a time through the
// SIMD kernel. Every layer is padded to a multiple of 4, and the last value of each but the output is a constant 1.
import * as z from 'zod';
import { vector } from '../math/schemas.ts';
import { allocate, roundUp, Shape, type Allocation } from '../simd/arena.ts';

const scalingSchema = z.object({ centres: vector, scales: vector });

export const networkSchema = z.object({
  /** Inputs are clamped to [low, high], and then standardised. Outputs are standardised too. */
  inputs: scalingSchema.extend({ low: vector, high: vector }),
  outputs: scalingSchema,
  /** Per layer, a row of weights for each unit. */
  layers: z.tuple([vector, vector, vector]),
});

export type Network = z.output<typeof networkSchema>;

export const HIDDEN_WIDTH = 64;

/** The padded widths of the inputs, the hidden layers and the outputs. */
export function widthsOf({ inputs, outputs }: Pick<Network, 'inputs' | 'outputs'>): number[] {
  return [
    roundUp(inputs.scales.length + 1, 4),
    HIDDEN_WIDTH,
    HIDDEN_WIDTH,
    roundUp(outputs.scales.length, 4),
  ];
}

/** The slope of a unit, from its value. */
export function slopeOf(value: number): number {
  return (value * value) / (value * value + 0.25);
}

export function transpose(out: Float64Array, matrix: Float64Array, rows: number, columns: number): void {
  for (let r = 0; r < rows; r++)
    for (let c = 0; c < columns; c++) out[c * rows + r] = matrix[r * columns + c];
}

/** Arrays of those lengths in the kernel's memory. */
export function allocateList(
  lengths: readonly number[],
): Allocation<never, Float64Array> & { list: Float64Array[] } {
  const memory = allocate(
    Float64Array,
    Object.fromEntries(lengths.map((length, i) => [`array${i}`, length])),
  );
  return { kernels: memory.kernels, free: memory.free, list: lengths.map((_, i) => memory[`array${i}`]) };
}

export class NetworkRunner {
  readonly widths: number[];
  readonly weights: Float64Array[];
  /** The standardised inputs, each hidden layer and the standardised outputs, a row to a query. */
  readonly values: Float64Array[];
  private readonly memory: ReturnType<typeof allocateList>;

  constructor(
    readonly network: Network,
    rows: number,
  ) {
    const widths = (this.widths = widthsOf(network));
    const sizes = [0, 1, 2].map((layer) => widths[layer] * widths[layer + 1]);
    this.memory = allocateList([...sizes, ...widths.map((width) => width * roundUp(rows, 4))]);
    this.weights = this.memory.list.slice(0, 3);
    this.values = this.memory.list.slice(3);
    network.layers.forEach((layer, k) => this.weights[k].set(layer));
  }

  /** c = a·bᵀ, for a with that many rows and b with that many columns. */
  multiply(
    c: Float64Array,
    a: Float64Array,
    b: Float64Array,
    rows: number,
    columns: number,
    depth: number,
  ): void {
    this.memory.kernels.multiplyTransposed(
      c.byteOffset,
      0,
      a.byteOffset,
      b.byteOffset,
      rows,
      columns,
      depth,
      Shape.full,
    );
  }

  setInput(row: number, input: ArrayLike<number>): void {
    const { centres, scales, low, high } = this.network.inputs;
    const [width] = this.widths;
    const [values] = this.values;
    for (let d = 0; d < scales.length; d++)
      values[row * width + d] = (Math.min(high[d], Math.max(low[d], input[d])) - centres[d]) / scales[d];
    values[(row + 1) * width - 1] = 1;
  }

  run(rows: number): void {
    const { widths, values, weights } = this;
    for (let layer = 0; layer < 3; layer++) {
      const out = values[layer + 1];
      this.multiply(out, values[layer], weights[layer], roundUp(rows, 4), widths[layer + 1], widths[layer]);
      if (layer === 2) return;
      for (let at = 0; at < rows * HIDDEN_WIDTH; at++)
        out[at] = 0.5 * (out[at] + Math.sqrt(out[at] * out[at] + 1));
      for (let row = 1; row <= rows; row++) out[row * HIDDEN_WIDTH - 1] = 1;
    }
  }

  output(row: number, index: number): number {
    const { centres, scales } = this.network.outputs;
    return centres[index] + scales[index] * this.values[3][row * this.widths[3] + index];
  }

  free(): void {
    this.memory.free();
  }
}
