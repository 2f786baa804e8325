import FlatQueue from 'flatqueue';
import { clamp, norm, range, subtract, type Vector } from '../../math/vectors.ts';
import { between, Solid } from '../solids.ts';
import type { Task } from '../task.ts';

/** Cells in all, by the number of dimensions. */
const CELLS = [0, 0, 10_000, 25_000];
/** What a metre costs inside an obstacle. It is finite, so a gap that the grid misses still has a route. */
const BLOCKED = 30;

/** How far it is to the goal from each place, round the obstacles, for the ball that fits in the robot. */
export class RouteMap {
  private readonly side: number;
  private readonly counts: number[];
  private readonly lengths: Float64Array;
  /** The next cell on the way; −1 at the goal. */
  private readonly next: Int32Array;

  constructor(private readonly task: Task) {
    const { environment, obstacles, bodies, system } = task.space;
    const spans = subtract(environment.max, environment.min);
    let side = (spans.reduce((volume, span) => volume * span) / CELLS[spans.length]) ** (1 / spans.length);
    // A flat or a thin workspace would otherwise have far more.
    while (spans.reduce((cells, span) => cells * Math.ceil(span / side), 1) > 2 * CELLS[spans.length])
      side *= 1.2;
    this.side = side;
    const counts = (this.counts = spans.map((span) => Math.ceil(span / side)));
    const size = counts.reduce((cells, count) => cells * count);

    const { hx, hy } = bodies.all[0];
    const [radius, probe] = [Math.max(Math.min(hx, hy), side / 2), new Solid({ kind: 'sphere', radius: 0 })];
    const costs = new Float64Array(size).map((_, cell) => {
      [probe.x, probe.y, probe.z = 0] = this.centreOf(cell);
      return obstacles.some((obstacle) => between(probe, obstacle, radius) < radius) ? BLOCKED : 1;
    });
    const moves = range(3 ** counts.length)
      .map((code) => counts.map((_, axis) => (Math.floor(code / 3 ** axis) % 3) - 1))
      .map((move) => ({
        move,
        length: side * norm(move),
        offset: move.reduceRight((total, step, axis) => total * counts[axis] + step, 0),
      }));

    this.lengths = new Float64Array(size).fill(Infinity);
    this.next = new Int32Array(size).fill(-1);
    const [open, isDone, last] = [
      new FlatQueue(),
      new Uint8Array(size),
      this.cellOf(task.goal, system.position),
    ];
    this.lengths[last] = 0;
    for (let cell: number | undefined = last; cell !== undefined; cell = open.pop()) {
      if (isDone[cell]++) continue;
      const at = this.indicesOf(cell);
      const isInner = at.every((index, axis) => index > 0 && index < counts[axis] - 1);
      for (const { move, length, offset } of moves) {
        if (!isInner && move.some((step, axis) => at[axis] + step < 0 || at[axis] + step >= counts[axis]))
          continue;
        const total = this.lengths[cell] + length * costs[cell + offset];
        if (total >= this.lengths[cell + offset]) continue;
        this.lengths[cell + offset] = total;
        this.next[cell + offset] = cell;
        open.push(cell + offset, total);
      }
    }
  }

  /** Metres. */
  lengthFrom(x: Float64Array): number {
    return this.lengths[this.cellOf(x, this.task.space.system.position)];
  }

  /** The places on the way, from the state's own to the goal's. */
  routeFrom(x: Float64Array): Vector[] {
    const { goal, space } = this.task;
    const [first, last] = [x, goal].map((state) => space.system.position.map((index) => state[index]));
    const route = [first];
    for (
      let cell = this.next[this.cellOf(x, space.system.position)];
      cell >= 0 && this.next[cell] >= 0;
      cell = this.next[cell]
    )
      route.push(this.centreOf(cell));
    return [...route, last];
  }

  private cellOf(x: Float64Array, position: readonly number[]): number {
    const { min } = this.task.space.environment;
    let cell = 0;
    for (let axis = position.length - 1; axis >= 0; axis--)
      cell =
        cell * this.counts[axis] +
        clamp(Math.floor((x[position[axis]] - min[axis]) / this.side), 0, this.counts[axis] - 1);
    return cell;
  }

  private indicesOf(cell: number): number[] {
    let rest = cell;
    return this.counts.map((count) => {
      const index = rest % count;
      rest = (rest - index) / count;
      return index;
    });
  }

  private centreOf(cell: number): number[] {
    return this.indicesOf(cell).map(
      (index, axis) => this.task.space.environment.min[axis] + (index + 0.5) * this.side,
    );
  }
}
