import { allocateList, HIDDEN_WIDTH, slopeOf, transpose, type NetworkRunner } from './network.ts';

/** Carries derivatives by the outputs of a runner's latest run back through its layers. */
export class Backward {
  /** By the inputs, by the sums of each hidden layer, and by the outputs, which the caller fills in. */
  readonly slopes: Float64Array[];
  private readonly transposed: Float64Array[];
  private readonly memory: ReturnType<typeof allocateList>;

  constructor(
    private readonly runner: NetworkRunner,
    private readonly rows: number,
  ) {
    this.memory = allocateList([
      ...runner.weights.map(({ length }) => length),
      ...runner.widths.map((width) => width * rows),
    ]);
    this.transposed = this.memory.list.slice(0, 3);
    this.slopes = this.memory.list.slice(3);
    this.readWeights();
  }

  readWeights(): void {
    const { weights, widths } = this.runner;
    weights.forEach((layer, k) => transpose(this.transposed[k], layer, widths[k + 1], widths[k]));
  }

  /** With `isOneQuery` every row belongs to the runner's first, and the slopes go all the way to the inputs. */
  run(isOneQuery: boolean): void {
    const { runner, rows, slopes } = this;
    const { widths, values } = runner;
    for (let layer = 2; layer >= (isOneQuery ? 0 : 1); layer--) {
      const out = slopes[layer];
      runner.multiply(out, slopes[layer + 1], this.transposed[layer], rows, widths[layer], widths[layer + 1]);
      if (layer === 0) return;
      const units = values[layer];
      for (let at = 0; at < rows * HIDDEN_WIDTH; at++)
        out[at] *= slopeOf(units[isOneQuery ? at % HIDDEN_WIDTH : at]);
      for (let row = 1; row <= rows; row++) out[row * HIDDEN_WIDTH - 1] = 0;
    }
  }

  free(): void {
    this.memory.free();
  }
}
