import { readFileSync } from 'node:fs';
import { failure, messageOf, type DroplabError } from '../errors.ts';
import { packageFile } from '../package-files.ts';
import { FreeList } from './free-list.ts';

export const CACHE_LINE_BYTES = 64;

const PAGE_BYTES = 65_536;
/** One page short of 4 GB, so that the pointer to the end of an array still fits in 32 bits. */
const MAX_PAGES = 65_535;
const PLACE = "the learner's memory";

interface HeapExports {
  firstFreeByte(): number;
  clear(start: number, bytes: number): void;
}

function outOfMemory(bytes: number, reason: string): DroplabError {
  return failure(
    PLACE,
    `${Math.ceil(bytes / 2 ** 20)} MB more are needed, but ${reason}`,
    'Leave out --exact, or use less data, a smaller policy or a smaller population.',
  );
}

function createMemory(): WebAssembly.Memory {
  try {
    // Growing a shared memory leaves its views valid. No other thread ever sees this one.
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch (error) {
    throw failure(
      PLACE,
      `the system gave none to this thread (${messageOf(error)})`,
      'Use fewer --threads, or raise the limit on address space (ulimit -v).',
    );
  }
}

/** A WebAssembly memory with the kernels that work on it, handed out in blocks. It grows and never shrinks. */
export class Heap {
  readonly exports: HeapExports;
  private readonly memory = createMemory();
  private readonly freeList: FreeList;
  /** No block has reached past this address, so the rest is still zero and takes no physical memory. */
  private highWater = 0;

  constructor() {
    const module = new WebAssembly.Module(readFileSync(packageFile('dist', 'kernels.wasm')));
    const exports: unknown = new WebAssembly.Instance(module, { env: { memory: this.memory } }).exports;
    this.exports = exports as HeapExports;
    const start = Math.ceil(this.exports.firstFreeByte() / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    this.freeList = new FreeList(start, MAX_PAGES * PAGE_BYTES);
  }

  /** It covers every block that has been taken so far. */
  get buffer(): SharedArrayBuffer {
    // The types of the DOM, which the renderer is checked with, know no shared memory.
    const buffer: unknown = this.memory.buffer;
    return buffer as SharedArrayBuffer;
  }

  /** The address of a zeroed block. Sizes are whole cache lines, which keeps every block aligned. */
  take(bytes: number): number {
    const start = this.freeList.take(bytes);
    if (start === undefined) throw outOfMemory(bytes, 'a thread can hold only 4 GB');
    const end = start + bytes;
    try {
      this.growTo(end);
    } catch (error) {
      this.freeList.release(start, bytes);
      throw outOfMemory(bytes, `the system refused them (${messageOf(error)})`);
    }
    if (start < this.highWater) this.exports.clear(start, Math.min(end, this.highWater) - start);
    this.highWater = Math.max(this.highWater, end);
    return start;
  }

  release(start: number, bytes: number): void {
    this.freeList.release(start, bytes);
  }

  private growTo(end: number): void {
    const missing = end - this.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
  }
}
