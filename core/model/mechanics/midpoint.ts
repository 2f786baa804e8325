import type { Vector } from '../../math/vectors.ts';
import type { Layout } from '../layout.ts';
import type { Segment, Step } from '../segments.ts';

/** The state half-way through a step. Positions lie on the Hermite curve: (q₀ + q₁)/2 + dt·(v₀ − v₁)/8. */
export function midpointOf({ joints, dt }: Layout, { from, to }: Step): number[] {
  const middle = from.map((value, i) => (value + to[i]) / 2);
  for (const { position, velocity } of joints) middle[position] += (dt * (from[velocity] - to[velocity])) / 8;
  return middle;
}

/** Takes the jumps of a whole turn out of angles that a sensor wraps. The velocity tells how far each really went. */
export function unwrapped({ state, joints, dt }: Layout, segment: Segment): Segment {
  const states: Vector[] = [segment.states[0]];
  for (const observed of segment.states.slice(1)) {
    const before = states[states.length - 1];
    const after = [...observed];
    for (const { position, velocity } of joints.filter((joint) => state[joint.position].isAngle)) {
      const expected = before[position] + (dt * (before[velocity] + after[velocity])) / 2;
      after[position] -= 2 * Math.PI * Math.round((after[position] - expected) / (2 * Math.PI));
    }
    states.push(after);
  }
  return { ...segment, states };
}
