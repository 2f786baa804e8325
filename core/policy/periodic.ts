import { range, zeros } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { toRange, unitWeight, type Policy } from './policy.ts';

/** A rollout has between so many periods. With fewer, a search would make one stroke and rest, and call that a gait. */
const PERIODS = { fewest: 3, most: 20 };
/** The most that feedback adds to the wave. With more, it can hold the plant still in a pose that the model gets wrong. */
const FEEDBACK_LIMIT = 0.5;
/** Added to a wave's amplitude. A gentle stroke earns less than a model of a large plant can tell from its own errors. */
const LEAST_STROKE = 2;
/** The changes that have a typical effect. */
const SCALES = { wave: 2, feedback: 0.3, pace: 0.7 };

function waveOf(a: number, b: number): number[] {
  const size = Math.hypot(a, b);
  return size > 0 ? [a, b].map((weight) => (weight * (size + LEAST_STROKE)) / size) : [0, 0];
}

/**
 * A rhythm with a little feedback, for a gait: u = tanh(a·cos φ + b·sin φ + limit·tanh(w·x + c)), mapped onto the action
 * bounds. The phase φ grows by the same angle at each step. Parameters: per action w, c, and a and b before their stroke is added; then the pace.
 */
export function periodicPolicy({ actions, featureScale, steps }: ScenarioDescription): Policy {
  const width = featureScale.length + 3;
  const size = actions.length * width + 1;
  const turnOf = (pace: number): number =>
    ((2 * Math.PI * PERIODS.fewest) / steps) * (PERIODS.most / PERIODS.fewest) ** ((1 + Math.tanh(pace)) / 2);
  return {
    size,
    initial: zeros(size),
    scales(spreads) {
      const weights = spreads.map((spread, i) => SCALES.feedback * unitWeight(spread / featureScale[i]));
      return [...actions.flatMap(() => [...weights, SCALES.feedback, SCALES.wave, SCALES.wave]), SCALES.pace];
    },
    form(parameters) {
      const rows = range(actions.length).map((j) => parameters.slice(j * width, (j + 1) * width));
      return {
        kind: 'periodic',
        scale: featureScale,
        turn: turnOf(parameters[size - 1]),
        limit: FEEDBACK_LIMIT,
        outputs: rows.map((row) => ({
          weights: row.slice(0, -3),
          bias: row[width - 3],
          wave: waveOf(row[width - 2], row[width - 1]),
        })),
      };
    },
    bind(parameters) {
      const turn = turnOf(parameters[size - 1]);
      const waves = actions.map((_, j) =>
        waveOf(parameters[(j + 1) * width - 2], parameters[(j + 1) * width - 1]),
      );
      return (input, { step }, action) => {
        const cos = Math.cos(turn * step);
        const sin = Math.sin(turn * step);
        for (let j = 0, at = 0; j < actions.length; j++, at += 3) {
          let sum = 0;
          for (let i = 0; i < featureScale.length; i++)
            sum += (parameters[at++] * input[i]) / featureScale[i];
          const wave = waves[j][0] * cos + waves[j][1] * sin;
          action[j] = toRange(Math.tanh(wave + FEEDBACK_LIMIT * Math.tanh(sum + parameters[at])), actions[j]);
        }
      };
    },
  };
}
