import { CACHE_LINE_BYTES, Heap } from './heap.ts';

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
  kernelSums(
    sums: Pointer,
    gradient: Pointer,
    query: Pointer,
    points: Pointer,
    n: number,
    inputs: number,
    weights: Pointer,
    count: number,
    factors: Pointer,
    scratch: Pointer,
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

interface ArrayType<Values> {
  new (buffer: ArrayBufferLike, offset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
}

/** Arrays by name, and the kernels that work on them: an array's `byteOffset` is its pointer. */
export type Arrays<Name extends string, Values> = Record<Name, Values> & { kernels: Kernels };

export type Allocation<Name extends string, Values> = Arrays<Name, Values> & {
  /** Gives the block back. A second call does nothing. */
  free: () => void;
};

interface Block {
  start: number;
  bytes: number;
}

// Electron allows about 125 WebAssembly memories in a process, so a thread has one, made when first needed.
let heap: Heap | undefined;

const abandoned = new FinalizationRegistry<Block>(releaseBlock);
/** Keeps a block's buffer alive for as long as its `kernels` are. */
const bufferOfKernels = new WeakMap<Kernels, SharedArrayBuffer>();

function threadHeap(): Heap {
  heap ??= new Heap();
  return heap;
}

function threadKernels(): Kernels {
  const exports: unknown = threadHeap().exports;
  return exports as Kernels;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

function paddedBytes(type: ArrayType<unknown>, length: number): number {
  if (!Number.isInteger(length) || length < 0) throw new RangeError(`an array cannot have ${length} values`);
  return roundUp(length * type.BYTES_PER_ELEMENT, CACHE_LINE_BYTES);
}

function takeBlock(type: ArrayType<unknown>, lengths: Record<string, number>): Block {
  const needed = Object.values(lengths).reduce((total, length) => total + paddedBytes(type, length), 0);
  const bytes = Math.max(needed, CACHE_LINE_BYTES);
  return { start: threadHeap().take(bytes), bytes };
}

function releaseBlock({ start, bytes }: Block): void {
  threadHeap().release(start, bytes);
}

function viewsOf<Name extends string, Values>(
  buffer: SharedArrayBuffer,
  block: Block,
  type: ArrayType<Values>,
  lengths: Record<Name, number>,
): Record<Name, Values> {
  const views: Record<string, Values> = {};
  let offset = block.start;
  for (const [name, length] of Object.entries<number>(lengths)) {
    views[name] = new type(buffer, offset, length);
    offset += paddedBytes(type, length);
  }
  return views;
}

/**
 * Zeroed arrays of the given lengths, each aligned to a cache line, in one block of this thread's memory.
 *
 * They stay valid until `free`. Never use one after that, and never post one to another thread, which would
 * share the whole memory: copy it out with `slice`.
 *
 * A block that is not freed is reclaimed once its arrays, all subarrays of them, its `kernels` and its `free`
 * are unreachable. A `byteOffset` alone keeps nothing, so hold one of those beside it. Reclaiming waits for a
 * garbage collection and a turn of the event loop, so free whatever is large or made often.
 */
export function allocate<Name extends string, Values>(
  type: ArrayType<Values>,
  lengths: Record<Name, number>,
): Allocation<Name, Values> {
  const block = takeBlock(type, lengths);
  // The clone is another object for the same bytes. Only this block's views refer to it, subarrays included.
  const buffer = structuredClone(threadHeap().buffer);
  const kernels = Object.create(threadKernels()) as Kernels;
  bufferOfKernels.set(kernels, buffer);
  abandoned.register(buffer, block, buffer);
  const free = (): void => {
    const wasHeld = abandoned.unregister(buffer);
    if (wasHeld) releaseBlock(block);
  };
  return { ...viewsOf(buffer, block, type, lengths), kernels, free };
}

/**
 * Lends arrays like those of `allocate` to synchronous work, and frees them when it returns or throws. The
 * result must hold none of them: copy it out with `slice`.
 */
export function withArrays<Name extends string, Values, Result>(
  type: ArrayType<Values>,
  lengths: Record<Name, number>,
  work: (arrays: Arrays<Name, Values>) => Result,
): Result {
  const block = takeBlock(type, lengths);
  try {
    return work({ ...viewsOf(threadHeap().buffer, block, type, lengths), kernels: threadKernels() });
  } finally {
    releaseBlock(block);
  }
}

/** The pointer to a row of a float64 matrix. */
export function rowPointer(matrix: Float64Array, columns: number, row: number): Pointer {
  return matrix.byteOffset + row * columns * Float64Array.BYTES_PER_ELEMENT;
}
