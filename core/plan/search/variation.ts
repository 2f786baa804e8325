import type { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import { scalesOf } from '../optimise/scales.ts';
import type { Path } from '../path.ts';
import type { Space } from '../space.ts';

/** The path with a few smooth waves added to each state. `strength` is their height, against the states' usual sizes. */
export function varied(space: Space, path: Path, random: Random, strength: number): Path {
  const { sizes } = scalesOf(space);
  const waves = Array.from(sizes, (size) =>
    range(2).map(() => ({
      humps: 1 + random.integer(6),
      height: random.normal(0, strength * Math.min(size, 1)),
    })),
  );
  const states = path.states.map((state, k) => {
    const phase = (Math.PI * k) / path.actions.length;
    return space.system.normalise(
      state.map((value, i) =>
        waves[i].reduce((total, { humps, height }) => total + height * Math.sin(humps * phase), value),
      ),
    );
  });
  return { ...path, states };
}
