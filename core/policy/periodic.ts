import { range, zeros } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { toRange, unitWeight, type Policy } from './policy.ts';

/** A rollout has between so many periods. With fewer, a search would make one stroke and rest, and call that a gait. */
const PERIODS = { fewest: 3, most: 20 };
/** The changes that have a typical effect. Feedback and bias are kept small, so that the rhythm leads. */
const SCALES = { period: 0.7, wave: 2, feedback: Number(process.env.FB ?? 0.15) };

/**
 * A rhythm with feedback, for a gait: u = tanh(W·(x, cos φ, sin φ) + b), mapped onto the action bounds, where the phase φ
 * grows by the same angle at each step. Parameters: per action its weights and then its bias; then the pace.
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
      const feedback = spreads.map((spread, i) => SCALES.feedback * unitWeight(spread / featureScale[i]));
      return [
        ...actions.flatMap(() => [...feedback, SCALES.wave, SCALES.wave, SCALES.feedback]),
        SCALES.period,
      ];
    },
    form: (parameters) => ({
      kind: 'periodic',
      scale: featureScale,
      turn: turnOf(parameters[size - 1]),
      outputs: range(actions.length).map((j) => ({
        weights: parameters.slice(j * width, (j + 1) * width - 1),
        bias: parameters[(j + 1) * width - 1],
      })),
    }),
    bind(parameters) {
      const turn = turnOf(parameters[size - 1]);
      return (input, { step }, action) => {
        const [cos, sin] = [Math.cos(turn * step), Math.sin(turn * step)];
        for (let j = 0, at = 0; j < actions.length; j++, at += 3) {
          let sum = 0;
          for (let i = 0; i < featureScale.length; i++)
            sum += (parameters[at++] * input[i]) / featureScale[i];
          action[j] = toRange(
            Math.tanh(sum + parameters[at] * cos + parameters[at + 1] * sin + parameters[at + 2]),
            actions[j],
          );
        }
      };
    },
  };
}
