import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

type Pointer = number;

/** The functions of ./assembly, where each is documented. */
export interface Kernels {
  cholesky(a: Pointer, n: number): number;
  solveRows(x: Pointer, rows: number, l: Pointer, n: number, xIsUpper: boolean): void;
  multiplyTransposed(
    c: Pointer,
    keep: number,
    a: Pointer,
    b: Pointer,
    rows: number,
    columns: number,
    depth: number,
    shape: number,
  ): void;
  subtractRows(out: Pointer, weights: Pointer, matrix: Pointer, rows: number, n: number): void;
  correlationRow(out: Pointer, points: Pointer, n: number, inputs: number, i: number, count: number): void;
  addLengthGradient(
    gradient: Pointer,
    inverse: Pointer,
    correlation: Pointer,
    beta: Pointer,
    points: Pointer,
    n: number,
    inputs: number,
    i: number,
  ): void;
  predictBatch(
    mean: Pointer,
    share: Pointer,
    queries: Pointer,
    stride: number,
    count: number,
    model: Pointer,
    size: number,
    factorSize: number,
    inputs: number,
    scratch: Pointer,
  ): void;
  networkLayer(
    out: Pointer,
    units: number,
    values: Pointer,
    inputs: number,
    weights: Pointer,
    stride: number,
    count: number,
  ): void;
  multiplyAddLoop(rounds: number, factor: number): number;
}

/** Flags for `multiplyTransposed`: the parts of a product that are zero or not wanted. */
export const Shape = { full: 0, lowerResult: 1, upperA: 2, lowerB: 4 } as const;

/** The most rollouts or queries that one kernel call takes; also the row length of its arrays. */
export const LANES = 64;
/** The kernels work on this many lanes at once, so batches of its multiples waste nothing. */
export const TILE_LANES = 8;

const PAGE_BYTES = 65_536;
const CACHE_LINE_BYTES = 64;

let compiled: WebAssembly.Module | undefined;

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

/**
 * Zeroed arrays of the given lengths in a WebAssembly memory of their own, and the kernels that work on
 * them: an array's `byteOffset` is its pointer. The memory never grows, so the arrays stay valid, and it is
 * freed with them.
 */
export function allocate<Name extends string, Values>(
  type: { new (buffer: ArrayBuffer, offset: number, length: number): Values; BYTES_PER_ELEMENT: number },
  lengths: Record<Name, number>,
): Record<Name, Values> & { kernels: Kernels } {
  compiled ??= new WebAssembly.Module(readFileSync(packageFile('dist', 'kernels.wasm')));
  const exported: unknown = new WebAssembly.Instance(compiled).exports;
  const kernels = exported as Kernels & {
    memory: WebAssembly.Memory;
    firstFreeByte(): number;
  };
  let end = kernels.firstFreeByte();
  const places = Object.entries<number>(lengths).map(([name, length]) => {
    const offset = roundUp(end, CACHE_LINE_BYTES);
    end = offset + length * type.BYTES_PER_ELEMENT;
    return { name, offset, length };
  });
  const { memory } = kernels;
  memory.grow(Math.ceil(end / PAGE_BYTES) - memory.buffer.byteLength / PAGE_BYTES);
  const arrays = places.map(({ name, offset, length }) => [name, new type(memory.buffer, offset, length)]);
  return { ...(Object.fromEntries(arrays) as Record<Name, Values>), kernels };
}

/** The pointer to a row of a float64 matrix. */
export function rowPointer(matrix: Float64Array, columns: number, row: number): Pointer {
  return matrix.byteOffset + row * columns * Float64Array.BYTES_PER_ELEMENT;
}
