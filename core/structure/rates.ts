// Finds which coordinate is the rate of which. Over a step, a position moves by dt·(a·v₀ + b·v₁), where a + b is 1 if the
// rate is per second. A simulator's own method decides how that is shared out: Euler's takes all from one end.
import { regress, rootMeanSquare } from '../math/regression.ts';
import { quantile } from '../math/statistics.ts';
import { column, range, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { angleOf } from './observations.ts';
import { resample, type Observed } from './resample.ts';
import { isAngle, pairedIndices, type Structure } from './structure.ts';

const MIN_STEPS = 4;
/** A ratio this near to 1 is 1. */
const RATIO_TOLERANCE = 0.2;
/** The share of a position's motion that may be left over. A rate in another unit has more to prove. */
const MAX_ERROR = { perSecond: 0.45, otherUnit: 0.1 };
const MIN_STEPS_FOR_OTHER_UNIT = 20;
/** This share of the steps may miss, as at an end stop, or where a speed is clipped. */
const OUTLIERS = 0.05;

interface Pairing {
  position: number;
  velocity: number;
  ratio: number;
  error: number;
}

function fitRate(moves: Vector, before: Vector, after: Vector): Pick<Pairing, 'ratio' | 'error'> {
  const fits = [0, 0.5, 1].map((share) => {
    const travels = before.map((value, k) => value + share * (after[k] - value));
    const [first] = regress([travels], moves).weights;
    const misses = moves.map((move, k) => Math.abs(move - first * travels[k]));
    const largest = quantile(misses, 1 - OUTLIERS);
    const kept = range(moves.length).filter((k) => misses[k] <= largest || moves.length * OUTLIERS < 1);
    const usual = kept.map((k) => moves[k]);
    const { weights, error } = regress([kept.map((k) => travels[k])], usual);
    return { ratio: weights[0], error: error / rootMeanSquare(usual) };
  });
  return fits.reduce((best, fit) => (fit.error < best.error ? fit : best));
}

export function withRates(
  description: ScenarioDescription,
  structure: Structure,
  episodes: readonly Observed[],
): Structure {
  const sampled = episodes.map((episode) => resample(structure, description, episode).states);
  // A plant may freeze at its goal, rates and all.
  const steps = sampled
    .flatMap((states) => states.slice(1).map((to, k) => ({ from: states[k], to })))
    .filter(({ from, to }) => to.some((value, i) => value !== from[i]));
  const [before, after] = [steps.map(({ from }) => from), steps.map(({ to }) => to)];
  if (before.length < MIN_STEPS) return structure;
  const taken = pairedIndices(structure);
  const open = range(structure.coordinates.length).filter((i) => !taken.includes(i));
  const isPerSecond = ({ ratio }: Pick<Pairing, 'ratio'>): boolean =>
    Math.abs(Math.abs(ratio) - 1) < RATIO_TOLERANCE;

  const pairings = open.flatMap((position) => {
    const moves = after.map((state, k) => (state[position] - before[k][position]) / description.dt);
    return open
      .filter((velocity) => velocity !== position && !isAngle(structure.coordinates[velocity]))
      .map((velocity) => ({
        position,
        velocity,
        ...fitRate(moves, column(before, velocity), column(after, velocity)),
      }))
      .filter((fit) => {
        // An angle's sign follows from which of its two values is the cosine, and that is still open.
        const isForward = fit.ratio > 0 || structure.coordinates[position].kind === 'angle';
        const mayBeOther = before.length >= MIN_STEPS_FOR_OTHER_UNIT && fit.error < MAX_ERROR.otherUnit;
        return isForward && (mayBeOther || (isPerSecond(fit) && fit.error < MAX_ERROR.perSecond));
      });
  });

  const coordinates = [...structure.coordinates];
  const joints = [...structure.joints];
  pairings.sort((a, b) => Number(isPerSecond(b)) - Number(isPerSecond(a)) || a.error - b.error);
  for (const { position, velocity, ratio } of pairings) {
    if (taken.includes(position) || taken.includes(velocity)) continue;
    taken.push(position, velocity);
    joints.push({ position, velocity });
    const own = coordinates[position];
    const rate = coordinates[velocity];
    if (own.kind === 'angle' && ratio < 0) coordinates[position] = angleOf(description, own.sin, own.cos);
    if (rate.kind === 'value' && !isPerSecond({ ratio }))
      coordinates[velocity] = { ...rate, unit: '', factor: Number(Math.abs(ratio).toPrecision(2)) };
  }
  const found = joints.slice(structure.joints.length).sort((a, b) => a.position - b.position);
  return { ...structure, coordinates, joints: [...structure.joints, ...found] };
}
