/** The greatest speed from which steps of h seconds, each slower by acceleration·h, stop within a distance. */
export function stoppingSpeed(distance: number, acceleration: number, h: number): number {
  if (!(distance > 0)) return 0;
  // From (k + f)·a·h, with k whole and f < 1, the steps cover a·h²·((k + 1)·f + k·(k + 1)/2).
  const units = distance / (acceleration * h * h);
  if (units <= 1 || distance === Infinity) return distance / h;
  const whole = Math.floor((Math.sqrt(1 + 8 * units) - 1) / 2);
  return (whole / 2 + units / (whole + 1)) * acceleration * h;
}
