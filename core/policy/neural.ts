import { range, zeros, type Vector } from '../math/vectors.ts';
import { toRange, unitWeight, type Policy, type PolicyShape, type Unit } from './policy.ts';

/**
 * u = tanh(W₂·tanh(W₁x + b₁) + b₂), mapped onto the action bounds.
 * Parameters: per hidden unit its weights and then its bias; then the same per action.
 */
export function neuralPolicy({ actions, featureScale }: PolicyShape, hiddenUnits: number): Policy {
  const firstLayerSize = hiddenUnits * (featureScale.length + 1);
  const size = firstLayerSize + actions.length * (hiddenUnits + 1);
  return {
    size,
    hiddenUnits,
    initial: zeros(size),
    scales(spreads) {
      const unit = [...spreads.map((spread, i) => unitWeight(spread / featureScale[i])), 1];
      return range(size).map((i) => (i < firstLayerSize ? unit[i % unit.length] : 1));
    },
    form(parameters) {
      const units = (first: number, count: number, width: number): Unit[] =>
        range(count)
          .map((k) => first + k * (width + 1))
          .map((at) => ({ weights: parameters.slice(at, at + width), bias: parameters[at + width] }));
      return {
        kind: 'neural',
        scale: featureScale,
        hidden: units(0, hiddenUnits, featureScale.length),
        outputs: units(firstLayerSize, actions.length, hiddenUnits),
      };
    },
    bind(parameters) {
      const scaled = zeros(featureScale.length);
      const hidden = zeros(hiddenUnits);
      return (input, _info, action) => {
        for (let i = 0; i < scaled.length; i++) scaled[i] = input[i] / featureScale[i];
        for (let unit = 0; unit < hiddenUnits; unit++)
          hidden[unit] = fire(parameters, unit * (scaled.length + 1), scaled);
        for (let j = 0; j < actions.length; j++) {
          action[j] = toRange(fire(parameters, firstLayerSize + j * (hiddenUnits + 1), hidden), actions[j]);
        }
      };
    },
  };
}

function fire(parameters: Vector, offset: number, values: Vector): number {
  let sum = parameters[offset + values.length];
  for (let i = 0; i < values.length; i++) sum += parameters[offset + i] * values[i];
  return Math.tanh(sum);
}
