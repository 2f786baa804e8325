import { zeros } from '../math/vectors.ts';
import { squash, toRange, unitWeight, type Policy, type PolicyShape } from './policy.ts';

/**
 * u = squash(Wx + c), mapped onto the action bounds. Parameters: W row by row, then c.
 * As in Black-DROPS, x is not divided by the feature scale.
 */
export function linearPolicy({ actions, featureScale }: PolicyShape): Policy {
  const width = featureScale.length;
  const size = actions.length * (width + 1);
  return {
    size,
    initial: zeros(size),
    scales: (spreads) => [...actions.flatMap(() => spreads.map(unitWeight)), ...actions.map(() => 1)],
    form: (parameters) => ({
      kind: 'linear',
      scale: featureScale.map(() => 1),
      outputs: actions.map((_, j) => ({
        weights: parameters.slice(j * width, (j + 1) * width),
        bias: parameters[actions.length * width + j],
      })),
    }),
    bind: (parameters) => (input, _info, action) => {
      for (let j = 0; j < actions.length; j++) {
        let sum = parameters[actions.length * width + j];
        for (let i = 0; i < width; i++) sum += parameters[j * width + i] * input[i];
        action[j] = toRange(squash(sum), actions[j]);
      }
    },
  };
}
