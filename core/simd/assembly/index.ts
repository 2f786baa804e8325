// Pointers are byte offsets into memory that the caller lays out (../arena.ts). Nothing here allocates.
export { cholesky, multiplyTransposed, solveRows, subtractRows } from './dense';
export { addLengthGradient, correlationRow } from './covariance';
export { kernelSums } from './expansion';
export { predictBatch } from './predict';
export { networkLayer } from './network';
export { multiplyAddLoop } from './peak';

export function firstFreeByte(): usize {
  return __heap_base;
}

export function clear(start: usize, bytes: usize): void {
  memory.fill(start, 0, bytes);
}
