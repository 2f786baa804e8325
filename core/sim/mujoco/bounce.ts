import type { Attributes } from '../../io/xml-text.ts';

/** Radians of the contact's spring per physics step. A bounce then takes some twenty steps. */
const PACE = 0.15;

/** The rebound from a spring and a damper that can only push, at a damping ratio below 1. */
function reboundAt(ratio: number): number {
  const root = Math.sqrt(1 - ratio ** 2);
  return Math.exp((-2 * ratio * Math.atan2(root, ratio)) / root);
}

/** MuJoCo has no coefficient of restitution. This is the contact whose damping gives that rebound. */
export function bouncyContact(bounce: number, step: number): Attributes {
  let [low, high] = [0, 1];
  while (high - low > 1e-6) {
    if (reboundAt((low + high) / 2) > bounce) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  const frequency = PACE / step;
  // Beyond critical damping, the rebound falls as 1/(4·ratio²).
  const ratio = high < 1 ? high : Math.min(3, Math.sqrt(reboundAt(low) / Math.max(bounce, 1e-3)));
  return { priority: 1, solref: [-(frequency ** 2), -2 * ratio * frequency], solimp: [0.99, 0.99, 0.001] };
}
