import { range, zeros } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { toRange, unitWeight, type Policy } from './policy.ts';

/** A rollout has between so many periods. With fewer, a search would make one stroke and rest, and call that a gait. */
const PERIODS = { fewest: 3, most: 20 };
/** The most that feedback adds to the wave. With more, it can hold the plant still in a pose that the model gets wrong. */
const FEEDBACK_LIMIT = 0.5;
/** The changes that have a typical effect. */
const SCALES = { wave: 2, feedback: 0.3, pace: 0.7 };

/**
 * A rhythm with a little feedback, for a gait: u = tanh(a·cos φ + b·sin φ + limit·tanh(w·x + c)), mapped onto the action
 * bounds. The phase φ grows by the same angle at each step. Parameters: per action w, c, a and b; then the pace.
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
          wave: row.slice(-2),
        })),
      };
    },
    bind(parameters) {
      const turn = turnOf(parameters[size - 1]);
      return (input, { step }, action) => {
        const cos = Math.cos(turn * step);
        const sin = Math.sin(turn * step);
        for (let j = 0, at = 0; j < actions.length; j++, at += 3) {
          let sum = 0;
          for (let i = 0; i < featureScale.length; i++)
            sum += (parameters[at++] * input[i]) / featureScale[i];
          const wave = parameters[at + 1] * cos + parameters[at + 2] * sin;
          action[j] = toRange(Math.tanh(wave + FEEDBACK_LIMIT * Math.tanh(sum + parameters[at])), actions[j]);
        }
      };
    },
  };
}
