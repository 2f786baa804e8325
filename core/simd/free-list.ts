interface Gap {
  start: number;
  end: number;
}

/** The unused parts of a range of addresses. They are kept in order, and neighbours are joined. */
export class FreeList {
  private readonly gaps: Gap[];

  constructor(start: number, end: number) {
    this.gaps = [{ start, end }];
  }

  /** The start of `size` addresses, or undefined if no gap holds them. The lowest gap keeps the memory small. */
  take(size: number): number | undefined {
    const index = this.gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) return undefined;
    const gap = this.gaps[index];
    const { start } = gap;
    gap.start += size;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    return start;
  }

  /** Gives back what `take` gave. */
  release(start: number, size: number): void {
    const gap = { start, end: start + size };
    const index = this.gaps.findLastIndex((other) => other.start < start) + 1;
    this.gaps.splice(index, 0, gap);
    this.joinWithNext(index);
    if (index > 0) this.joinWithNext(index - 1);
  }

  private joinWithNext(index: number): void {
    const gap = this.gaps[index];
    const next = this.gaps.at(index + 1);
    if (next?.start !== gap.end) return;
    gap.end = next.end;
    this.gaps.splice(index + 1, 1);
  }
}
