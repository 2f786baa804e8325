/** Points that are added one at a time, for finding the nearest. Each splits the next axis in turn, and is known by its number. */
export class KdTree {
  size = 0;
  private points: Float64Array;
  /** Two per point; 0 is none. */
  private children = new Int32Array(512);
  private query: Float64Array = new Float64Array(0);
  /** What the search under way has found, from the nearest on. */
  private readonly found: number[] = [];
  private readonly squares: number[] = [];
  private wanted = 1;
  private reach = Infinity;
  private budget = 0;

  constructor(private readonly dimensions: number) {
    this.points = new Float64Array(256 * dimensions);
  }

  add(point: Float64Array): void {
    const { dimensions, size } = this;
    if (2 * size === this.children.length) {
      const { points, children } = this;
      (this.points = new Float64Array(2 * points.length)).set(points);
      (this.children = new Int32Array(2 * children.length)).set(children);
    }
    for (let i = 0; i < dimensions; i++) this.points[size * dimensions + i] = point[i];
    for (let [node, axis] = [0, 0]; node < size; axis = axis + 1 < dimensions ? axis + 1 : 0) {
      const slot = 2 * node + (point[axis] < this.points[node * dimensions + axis] ? 0 : 1);
      node = this.children[slot] ||= size;
    }
    this.size++;
  }

  /** Up to `count` points within the radius, among the first `visits` that it looks at. The list is reused by the next call. */
  nearest(point: Float64Array, count: number, radius = Infinity, visits = Infinity): readonly number[] {
    this.query = point;
    this.wanted = count;
    this.reach = radius * radius;
    this.budget = visits;
    this.found.length = this.squares.length = 0;
    if (this.size > 0) this.visit(0, 0);
    return this.found;
  }

  private visit(node: number, axis: number): void {
    const { points, query, dimensions, children } = this;
    if (this.budget-- <= 0) return;
    let squared = 0;
    for (let i = 0, at = node * dimensions; i < dimensions; i++, at++)
      squared += (query[i] - points[at]) * (query[i] - points[at]);
    if (squared < this.reach) this.keep(node, squared);
    const gap = query[axis] - points[node * dimensions + axis];
    const near = children[2 * node + (gap < 0 ? 0 : 1)];
    const far = children[2 * node + (gap < 0 ? 1 : 0)];
    const next = axis + 1 < dimensions ? axis + 1 : 0;
    if (near !== 0) this.visit(near, next);
    if (far !== 0 && gap * gap < this.reach) this.visit(far, next);
  }

  private keep(node: number, squared: number): void {
    const { found, squares, wanted } = this;
    let at = Math.min(found.length, wanted - 1);
    for (; at > 0 && squares[at - 1] > squared; at--) {
      found[at] = found[at - 1];
      squares[at] = squares[at - 1];
    }
    found[at] = node;
    squares[at] = squared;
    if (found.length === wanted) this.reach = squares[wanted - 1];
  }
}
