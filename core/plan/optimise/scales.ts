import { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import type { Space } from '../space.ts';

/** What makes the optimiser's settings suit any system. */
export interface Scales {
  /** How fast each state usually changes, and how large it usually is. */
  rates: Float64Array;
  sizes: Float64Array;
  /** The states on which the margins depend. */
  shaping: number[];
}

const SAMPLES = 200;
const known = new WeakMap<Space, Scales>();

function measure(space: Space): Scales {
  const { system } = space;
  const { nx, controlLower, controlUpper, stateLower, stateUpper, dt } = system;
  const [random, squares, shaping] = [new Random(1), new Float64Array(nx), new Set<number>()];
  const outline = (x: Float64Array): string => {
    const { bodies, pairs, margins } = space.place(x);
    return JSON.stringify([
      bodies.all,
      range(margins - pairs.length).map((i) => space.margin(pairs.length + i, Infinity)),
    ]);
  };
  for (let sample = 0; sample < SAMPLES; sample++) {
    const x = system.sample(random);
    const next = system.step(
      x,
      controlLower.map((low, i) => random.uniform(low, controlUpper[i])),
    );
    system.subtract(next, x, next).forEach((change, i) => (squares[i] += (change / dt) ** 2 / SAMPLES));
    for (let i = 0; sample < 3 && i < nx; i++)
      if (outline(x) !== outline(x.with(i, x[i] + 0.01))) shaping.add(i);
  }
  const sizes = stateLower.map((low, i) =>
    Number.isFinite(stateUpper[i] - low) ? (stateUpper[i] - low) / 2 : 1,
  );
  return {
    rates: squares.map((square) => Math.sqrt(square) || 1),
    sizes,
    shaping: [...shaping].sort((a, b) => a - b),
  };
}

export function scalesOf(space: Space): Scales {
  const scales = known.get(space) ?? measure(space);
  known.set(space, scales);
  return scales;
}
