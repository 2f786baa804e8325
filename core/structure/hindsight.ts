// Rates for the model to learn from. With hindsight a rate is a central difference, which neither lags nor takes up as
// much noise as the filter's. But the acceleration jumps where the action changes, and that puts the difference off by
// B·(u_k − u_{k−1})·dt/4. B is found by regressing the second differences on the actions.
import { regress } from '../math/regression.ts';
import { median } from '../math/statistics.ts';
import { column, dot, range, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Resampled } from './resample.ts';
import { isAngle, restingAction, type Structure } from './structure.ts';

type Timing = Pick<ScenarioDescription, 'actions' | 'dt'>;

const STEPS_PER_COLUMN = 3;
/** The median size of a second difference of noise, in standard deviations of one measurement: 0.6745·√6. */
const MEDIAN_BEND = 1.652;

/** Of the second differences of one position. */
interface BendFit {
  /** How much the one at a state is raised by the action after it, over the action before it. */
  jumpAt(episode: Resampled, k: number): number;
  misses: Vector;
}

function fitBends(structure: Structure, timing: Timing, episodes: readonly Resampled[], of: number): BendFit {
  const resting = restingAction(timing.actions);
  const positions = range(structure.coordinates.length).filter(
    (i) => structure.coordinates[i].kind !== 'rate',
  );
  const angles = positions.filter((i) => isAngle(structure.coordinates[i]));
  const waves = (state: Vector): Vector => [
    1,
    ...angles.flatMap((i) => [Math.cos(state[i]), Math.sin(state[i])]),
  ];
  const pushes = ({ states, actions }: Resampled, k: number, sign: number): Vector => {
    const [after, before] = [k, k - 1].map((step) => actions[step - structure.delay] ?? resting);
    return after.flatMap((value, j) =>
      waves(states[k]).map((wave) => (wave * (value + sign * before[j])) / 2),
    );
  };
  const steps = episodes.flatMap((episode) =>
    range(episode.actions.length)
      .slice(1)
      .map((k) => ({ episode, k })),
  );
  const rows = steps.map(({ episode, k }) => {
    const [before, state, after] = episode.states.slice(k - 1, k + 2);
    const moves = positions.map((i) => after[i] - before[i]);
    const swings = angles.flatMap((i) => waves(state).map((wave) => wave * (after[i] - before[i]) ** 2));
    const places = positions.filter((i) => !angles.includes(i)).map((i) => state[i]);
    return [...pushes(episode, k, 1), ...waves(state), ...places, ...moves, ...swings];
  });
  const bends = steps.map(
    ({ episode: { states }, k }) => states[k + 1][of] - 2 * states[k][of] + states[k - 1][of],
  );
  if (rows.length === 0 || rows.length < STEPS_PER_COLUMN * rows[0].length)
    return { jumpAt: () => 0, misses: [0] };
  const { weights } = regress(
    rows[0].map((_, c) => column(rows, c)),
    bends,
  );
  return {
    jumpAt: (episode, k) => 2 * dot(pushes(episode, k, -1), weights),
    misses: rows.map((row, k) => bends[k] - dot(row, weights)),
  };
}

/** The standard deviation of one measurement of a position. What the regression cannot explain counts as noise too. */
export function sensorNoise(
  structure: Structure,
  timing: Timing,
  episodes: readonly Resampled[],
  of: number,
): number {
  return median(fitBends(structure, timing, episodes, of).misses.map(Math.abs)) / MEDIAN_BEND;
}

/** Overwrites the filter's rates. */
export function withHindsight(structure: Structure, timing: Timing, episodes: Resampled[]): Resampled[] {
  structure.coordinates.forEach((rate, at) => {
    if (rate.kind !== 'rate') return;
    const bends = fitBends(structure, timing, episodes, rate.of);
    for (const episode of episodes) {
      const { states, times, values } = episode;
      const last = states.length - 1;
      if (last < 2) continue;
      const slope = (from: number, to: number): number =>
        (states[to][rate.of] - states[from][rate.of]) / (timing.dt * (times[to] - times[from]));
      const rates = states.map((_, k) =>
        k > 0 && k < last
          ? slope(k - 1, k + 1) - bends.jumpAt(episode, k) / (4 * timing.dt * structure.repeat)
          : 0,
      );
      // Over a step, the mean of the rates at its two ends is its slope.
      rates[0] = 2 * slope(0, 1) - rates[1];
      rates[last] = 2 * slope(last - 1, last) - rates[last - 1];
      episode.states = states.map((state, k) => state.with(at, rates[k]));
      episode.values = values.map((each, k) => each.with(at, rates[k]));
    }
  });
  return episodes;
}
