import { actionCandidates, candidate, stateCandidates, type Candidate } from '../formula/candidates.ts';
import { fitFormula, spreadEvenly } from '../formula/fit.ts';
import { fitHyperparameters } from '../gp/fit.ts';
import { exactPosterior, predictMean } from '../gp/posterior.ts';
import { rootMeanSquare } from '../math/regression.ts';
import { maximum, mean, minimum, standardDeviation } from '../math/statistics.ts';
import { orderDescending, range, type Vector } from '../math/vectors.ts';
import { findRegions, isInside, type RegionVariable } from './regions.ts';
import { inputAt, LINKS, rewardFunction, type PlantReward, type RemainderInput } from './reward.ts';

export interface RewardSample {
  /** The task's variables before the step, the action, and the variables after it. */
  step: Vector;
  reward: number;
  /** Which episode it is from. The samples of one come in order. */
  episode: number;
}

/** Below this error a reward is exact, and nothing more is tried. */
const EXACT = 0.03;
/** Something more complicated has to bring the error down to this share. */
const GAIN = 0.6;
/** A spike stands apart from the other rewards by this share of their whole range. */
const SPIKE = { gap: 0.4, minSamples: 20 };
const REMAINDER = { minSamples: 30, points: 200, maxInputs: 40 };

export function fitReward(
  samples: readonly RewardSample[],
  variables: readonly RegionVariable[],
): PlantReward {
  const size = variables.length;
  const offered = candidatesOf(variables, samples[0].step.length - 2 * size);
  const scored = (reward: Omit<PlantReward, 'error'>): PlantReward => {
    const misses = missesOf({ ...reward, error: 0 }, samples, size);
    const spread = standardDeviation(samples.map((sample) => sample.reward));
    return { ...reward, error: spread > 0 ? rootMeanSquare(misses) / spread : 0 };
  };
  const formulaOf = (
    some: readonly RewardSample[],
    link: PlantReward['link'],
  ): Omit<PlantReward, 'error'> | undefined => {
    const targets = some.map(({ reward }) => LINKS[link].invert(reward));
    if (!targets.every(Number.isFinite)) return undefined;
    const steps = some.map(({ step }) => step);
    return { formula: fitFormula(steps, targets, offered).formula, link, zones: [] };
  };
  const withZones = (): Omit<PlantReward, 'error'> | undefined => {
    const spikes = new Set(spikesOf(samples));
    const rest = samples.filter((sample) => !spikes.has(sample));
    const base = spikes.size > 0 ? formulaOf(rest, 'identity') : undefined;
    return base && { ...base, zones: zonesOf({ ...base, error: 0 }, samples, spikes, variables) };
  };

  const rewards = samples.map(({ reward }) => reward);
  let best = scored(
    formulaOf(samples, 'identity') ?? { formula: { constant: 0, terms: [] }, link: 'identity', zones: [] },
  );
  // Each of these is a rarer kind of reward, and has to fit all but exactly.
  for (const attempt of [withZones, () => formulaOf(samples, 'exp'), () => formulaOf(samples, 'root')]) {
    const other = best.error > EXACT / 10 ? attempt() : undefined;
    if (
      other &&
      scored(other).error < Math.min(GAIN * best.error, other.zones.length > 0 ? 2 * EXACT : EXACT / 3)
    )
      best = scored(other);
  }
  if (best.error <= EXACT) return best;
  const ceiling = 2 * maximum(rewards) - minimum(rewards);
  return scored({ ...best, ceiling, remainder: remainderOf(best, samples, variables) });
}

function candidatesOf(variables: readonly RegionVariable[], actionCount: number): Candidate[] {
  const after = variables.length + actionCount;
  return [
    ...stateCandidates(variables.map((variable) => ({ ...variable, index: after + variable.index }))),
    ...stateCandidates(variables),
    ...actionCandidates(range(actionCount).map((j) => variables.length + j)),
    ...variables.map(({ index }) => candidate('product', [[after + index, index]], 7)),
  ];
}

function missesOf(reward: PlantReward, samples: readonly RewardSample[], size: number): number[] {
  const rewardOf = rewardFunction(reward, size);
  return samples.map((sample) => sample.reward - rewardOf(sample.step));
}

/** The rewards beyond the widest gap between any two, if that gap is wide. */
function spikesOf(samples: readonly RewardSample[]): RewardSample[] {
  const sorted = samples.toSorted((a, b) => a.reward - b.reward);
  const gaps = sorted.slice(1).map(({ reward }, k) => reward - sorted[k].reward);
  const [widest] = orderDescending(gaps);
  if (samples.length < SPIKE.minSamples) return [];
  if (!(gaps[widest] > SPIKE.gap * (sorted[gaps.length].reward - sorted[0].reward))) return [];
  // Once a goal is found, most steps may be spent there. So the group that the first step is in is the usual one.
  const [low, high] = [sorted.slice(0, widest + 1), sorted.slice(widest + 1)];
  return low.includes(samples[0]) ? high : low;
}

function zonesOf(
  base: PlantReward,
  samples: readonly RewardSample[],
  spikes: ReadonlySet<RewardSample>,
  variables: readonly RegionVariable[],
): PlantReward['zones'] {
  const size = variables.length;
  const after = ({ step }: RewardSample): Vector => step.slice(-size);
  const paid = new Set<number>();
  const beforeAnySpike = samples.filter((sample) => {
    if (spikes.has(sample)) paid.add(sample.episode);
    return !paid.has(sample.episode);
  });
  // If only the step into a zone pays, the steps that follow it say nothing of where the zone ends.
  const found = [samples.filter((sample) => !spikes.has(sample)), beforeAnySpike].map((usual, k) =>
    findRegions([...spikes].map(after), usual.map(after), variables, true).map((region) => {
      const inside = [...spikes].filter((sample) => isInside(region, after(sample)));
      return { region, bonus: mean(missesOf(base, inside, size)), isOnEntry: k === 1 };
    }),
  );
  const errors = found.map((zones) => rootMeanSquare(missesOf({ ...base, zones }, samples, size)));
  return found[errors[1] < GAIN * errors[0] ? 1 : 0];
}

/** A process for what the formula leaves. It sees the action and one end of the step, and has to help on steps left out. */
function remainderOf(
  reward: PlantReward,
  samples: readonly RewardSample[],
  variables: readonly RegionVariable[],
): PlantReward['remainder'] {
  const size = variables.length;
  const actions = range(samples[0].step.length - 2 * size).map((j): RemainderInput => ({
    index: size + j,
    wave: 'none',
  }));
  const misses = missesOf(reward, samples, size);
  const fitted = spreadEvenly(samples.length, REMAINDER.points).filter((_, k) => k % 5 < 4);
  const heldOut = range(samples.length).filter((k) => !fitted.includes(k));
  const fits = [size + actions.length, 0].flatMap((offset) => {
    const ends = variables.flatMap(({ index, isAngle }) =>
      (isAngle ? (['cos', 'sin'] as const) : (['none'] as const)).map((wave) => ({
        index: offset + index,
        wave,
      })),
    );
    const inputs = [...ends, ...actions];
    if (samples.length < REMAINDER.minSamples || inputs.length > REMAINDER.maxInputs) return [];
    const queryOf = (k: number): Vector => inputs.map((input) => inputAt(input, samples[k].step));
    const data = { inputs: fitted.map(queryOf), targets: fitted.map((k) => misses[k]) };
    const posterior = exactPosterior(data, fitHyperparameters(data));
    const error = rootMeanSquare(heldOut.map((k) => misses[k] - predictMean(posterior, queryOf(k))));
    const { points, hyper, weights } = posterior;
    return [
      {
        error,
        remainder: { inputs, points, lengthScales: hyper.lengthScales, weights: Array.from(weights) },
      },
    ];
  });
  const best = fits.toSorted((a, b) => a.error - b.error).at(0);
  return best && best.error < GAIN * rootMeanSquare(heldOut.map((k) => misses[k]))
    ? best.remainder
    : undefined;
}
