// The search itself is unbounded: each coordinate is reflected into a slightly wider box and then eased onto
// ±bound by a parabola, so that the objective stays smooth at the edges (Hansen's boundary transformation).
// A bound of 0 or less means none.

function margin(bound: number): number {
  return Math.min(bound, (1 + bound) / 20);
}

export function intoBounds(x: number, bound: number): number {
  if (bound <= 0) return x;
  const edge = margin(bound);
  if (Math.abs(x) <= bound - edge) return x;
  const wall = bound + edge;
  const phase = (((x + wall) % (4 * wall)) + 4 * wall) % (4 * wall);
  const reflected = wall - Math.abs(phase - 2 * wall);
  const gap = wall - Math.abs(reflected);
  return gap >= 2 * edge ? reflected : Math.sign(reflected) * (bound - (gap * gap) / (4 * edge));
}

/** The inverse of `intoBounds`; a value past the bound counts as on it. */
export function fromBounds(value: number, bound: number): number {
  const edge = margin(bound);
  if (bound <= 0 || Math.abs(value) <= bound - edge) return value;
  return Math.sign(value) * (bound + edge - Math.sqrt(4 * edge * Math.max(0, bound - Math.abs(value))));
}
