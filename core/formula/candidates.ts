// The terms that people write into rewards and end conditions, each with a penalty that is higher the rarer it is.
import { range } from '../math/vectors.ts';
import type { Term } from './formula.ts';

export interface Candidate extends Term {
  /** In units of log-likelihood. */
  penalty: number;
}

export interface FormulaVariable {
  /** Its place among the values that a formula is given. */
  index: number;
  isAngle: boolean;
}

/** Terms of any two variables are offered only among this many, since their number grows with the square. */
const MAX_VARIABLES_FOR_PAIRS = 12;
/** The sum of the angles of this many neighbouring joints is the direction of a link. */
const MAX_CHAIN = 4;

export function candidate(shape: Term['shape'], operands: Term['operands'], penalty: number): Candidate {
  return { shape, operands, penalty };
}

/** Every run of that many neighbours in a list. */
export function runsOf<Item>(items: readonly Item[], length: number): Item[][] {
  return range(Math.max(0, items.length - length + 1)).map((first) => items.slice(first, first + length));
}

export function pairsOf<Item>(items: readonly Item[]): [Item, Item][] {
  return items.flatMap((first, i) => items.slice(i + 1).map((second): [Item, Item] => [first, second]));
}

/** The terms of one state. Neighbouring variables may be the coordinates of a point. */
export function stateCandidates(variables: readonly FormulaVariable[]): Candidate[] {
  const angles = variables.filter(({ isAngle }) => isAngle).map(({ index }) => index);
  const plain = variables.filter(({ isAngle }) => !isAngle).map(({ index }) => index);
  const points = [2, 3].map((size) => runsOf(plain, size));
  const offsets = [...(variables.length <= MAX_VARIABLES_FOR_PAIRS ? [runsOf(plain, 1)] : []), ...points]
    .flatMap(pairsOf)
    .filter(([first, second]) => !first.includes(second[0]))
    .map(([first, second]) => first.map((index, d) => [index, second[d]]));
  const lengths = (operands: Term['operands'], penalty: number): Candidate[] => [
    candidate('squares', operands, penalty),
    candidate('norm', operands, penalty),
  ];
  const waves = (chain: readonly number[], penalty: number): Candidate[] =>
    (['cos', 'sin'] as const).map((shape) => candidate(shape, runsOf(chain, 1), penalty));
  return [
    ...plain.flatMap((i) => [candidate('product', [[i]], 6), ...lengths([[i]], 7), ...waves([i], 10)]),
    ...angles.flatMap((i) => [candidate('arc', [[i]], 7), candidate('squaredArc', [[i]], 7)]),
    ...range(MAX_CHAIN).flatMap((more) =>
      runsOf(angles, more + 1).flatMap((chain) => waves(chain, 6 + more)),
    ),
    ...points.flat().flatMap((point) => lengths(runsOf(point, 1), 9)),
    ...offsets.flatMap((operands) => lengths(operands, 10)),
  ];
}

/** The terms of an action: each entry, and all together. */
export function actionCandidates(indices: readonly number[]): Candidate[] {
  const whole = indices.length > 1 ? [runsOf(indices, 1)] : [];
  return [
    ...indices.map((i) => candidate('product', [[i]], 7)),
    ...[...whole, ...indices.map((i) => [[i]])].flatMap((operands) => [
      candidate('squares', operands, 6),
      candidate('norm', operands, 7),
    ]),
  ];
}
