// A region is where a formula of the task's variables reaches a limit, such as |angle| ≥ 0.2. Regions are found by
// covering the states that are known to be inside with simple ones that leave all other states out.
import * as z from 'zod';
import { runsOf, stateCandidates, type FormulaVariable } from '../formula/candidates.ts';
import {
  formulaAt,
  formulaSchema,
  printFormula,
  printNumber,
  variablesOf,
  type Formula,
  type Term,
} from '../formula/formula.ts';
import { spreadEvenly } from '../formula/fit.ts';
import { mean, median, minimum, standardDeviation } from '../math/statistics.ts';
import { column, range, type Vector } from '../math/vectors.ts';

export const regionSchema = z.object({
  formula: formulaSchema,
  limit: z.number(),
  /** The formula's median outside the region. */
  usual: z.number(),
  /** How many of the states that were seen lie inside. */
  count: z.int().min(1),
});

export type Region = z.output<typeof regionSchema>;

export interface RegionVariable extends FormulaVariable {
  isRate: boolean;
}

/** In the units of a candidate's penalty: what covering a state is worth, and what a limit on a rate costs. */
const WORTH = { state: 6, rate: 3, margin: 2 };
/** This share of the outside states may fall inside, as with a noisy sensor. */
const TOLERATED = 0.002;
const MAX_REGIONS = 6;
const MAX_OUTSIDE = 20_000;
const MAX_CHAIN = 4;

interface Offer {
  formula: Formula;
  penalty: number;
}

export function isInside({ formula, limit }: Region, values: ArrayLike<number>): boolean {
  return formulaAt(formula, values) >= limit;
}

/** 0 at the usual states, and 1 at the region's edge. */
export function depthIn({ formula, limit, usual }: Region, values: ArrayLike<number>): number {
  return (formulaAt(formula, values) - usual) / (limit - usual);
}

export function printRegion({ formula, limit }: Region, names: readonly string[]): string {
  const sign = formula.terms[0].weight < 0 ? -1 : 1;
  const terms = formula.terms.map((term) => ({ ...term, weight: sign * term.weight }));
  const side = printFormula({ constant: sign * formula.constant, terms }, names);
  return `${side} ${sign < 0 ? '≤' : '≥'} ${printNumber(sign * limit)}`;
}

function eitherSign(terms: readonly Term[], penalty: number): Offer[] {
  return [1, -1].map((weight) => ({
    formula: { constant: 0, terms: terms.map(({ shape, operands }) => ({ shape, operands, weight })) },
    penalty,
  }));
}

function offersOf(variables: readonly RegionVariable[]): Offer[] {
  const angles = variables.filter(({ isAngle }) => isAngle).map(({ index }) => index);
  const single = stateCandidates(variables).filter(({ shape }) => ['product', 'norm', 'arc'].includes(shape));
  // The height of the tip of a chain of equal links.
  const heights = range(MAX_CHAIN - 1).flatMap((more) =>
    runsOf(angles, more + 2).map((chain) =>
      chain.map((_, k): Term => ({ shape: 'cos', operands: runsOf(chain.slice(0, k + 1), 1) })),
    ),
  );
  // A limit on both sides is the safer guess, and one step to the other side refutes it.
  return [
    ...single.flatMap((term) => eitherSign([term], term.penalty + (term.shape === 'product' ? 2 : 0))),
    ...heights.flatMap((terms) => eitherSign(terms, 7)),
  ];
}

/** Discs and balls around a state, in neighbouring variables: −|x − c|² = −|x|² + 2c·x − |c|². */
function ballsAround(centre: Vector, variables: readonly RegionVariable[]): Offer[] {
  const places = variables.filter(({ isAngle, isRate }) => !isAngle && !isRate).map(({ index }) => index);
  return [1, 2, 3].flatMap((size) =>
    runsOf(places, size).map((point) => ({
      formula: {
        constant: -point.reduce((total, i) => total + centre[i] ** 2, 0),
        terms: [
          { shape: 'squares' as const, operands: runsOf(point, 1), weight: -1 },
          ...point.map((i) => ({ shape: 'product' as const, operands: [[i]], weight: 2 * centre[i] })),
        ],
      },
      penalty: 11 + size,
    })),
  );
}

/** `isOneSided` prefers a limit on one side only, as suits a goal. States that no simple region covers are left out. */
export function findRegions(
  inside: readonly Vector[],
  everyOutside: readonly Vector[],
  variables: readonly RegionVariable[],
  isOneSided: boolean,
): Region[] {
  if (inside.length === 0 || everyOutside.length === 0) return [];
  const outside = spreadEvenly(everyOutside.length, MAX_OUTSIDE).map((k) => everyOutside[k]);
  const rates = variables.filter(({ isRate }) => isRate).map(({ index }) => index);
  const measured = ({ formula, penalty }: Offer) => {
    const values = Float64Array.from(outside, (state) => formulaAt(formula, state)).sort();
    const hasRate = formula.terms.some((term) => variablesOf(term).some((i) => rates.includes(i)));
    const isPlain = formula.terms.length === 1 && formula.terms[0].shape === 'product';
    return {
      formula,
      penalty: penalty + (hasRate ? WORTH.rate : 0) - (isOneSided && isPlain ? 3 : 0),
      edge: values[values.length - 1 - Math.floor(TOLERATED * values.length)],
      usual: median(values),
      spread: standardDeviation(Array.from(values)),
    };
  };
  const fixed = offersOf(variables).map(measured);

  const regions: Region[] = [];
  for (let left = inside; left.length > 0 && regions.length < MAX_REGIONS;) {
    const centre = left[0].map((_, i) => mean(column(left, i)));
    let best: { region: Region; merit: number } | undefined;
    for (const { formula, penalty, edge, usual, spread } of [
      ...fixed,
      ...ballsAround(centre, variables).map(measured),
    ]) {
      const covered = left.map((state) => formulaAt(formula, state)).filter((value) => value > edge);
      if (covered.length === 0) continue;
      const margin = Math.min(1, (minimum(covered) - edge) / spread);
      const merit = WORTH.state * covered.length + WORTH.margin * margin - penalty;
      if (best && merit <= best.merit) continue;
      best = {
        merit,
        region: { formula, limit: (edge + minimum(covered)) / 2, usual, count: covered.length },
      };
    }
    if (!best) break;
    const { region } = best;
    regions.push(region);
    left = left.filter((state) => !isInside(region, state));
  }
  return regions;
}
