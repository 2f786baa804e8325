import { throwIfStopped } from '../errors.ts';
import type { LogHyper, Samples } from '../gp/hyperparameters.ts';
import { exactPosterior, type Posterior } from '../gp/posterior.ts';
import { Random, shuffled } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { solveLower } from '../math/triangular.ts';
import { addScaled, column, dot, range, zeros, type Vector } from '../math/vectors.ts';
import { sliceSegment } from '../model/segments.ts';
import { maximiseIpop } from '../optim/ipop.ts';
import type { PriorValues, TunablePrior } from '../scenario/definition.ts';
import { segmentsByEpisode } from './datasets.ts';
import type { Episode } from './episode.ts';
import { whereMeasured } from './gaps.ts';
import { baseChanges, type Expectation } from './head-start.ts';

/** The parameters are identified on at most this many steps. */
const MOST_STEPS = 240;
const ROUNDS = 3;
const EVALUATIONS_PER_PARAMETER = 250;
/** Of an output's own size: an exact fit must not score infinitely well. */
const FLOOR = 1e-14;
/** How widely a search begins, in the box of ±1: from its middle, and from an earlier result. */
const [FIRST_SIGMA, LATER_SIGMA] = [0.5, 0.1];
/** The prior is run over this many steps at a time, on at most this many pieces of the episodes. */
const SIMULATED = { steps: 20, pieces: 18 };
/** The errors along a piece follow from each other, so they count as only this many samples. */
const SAMPLES_PER_PIECE = 2;
/** Of a normal distribution about the middle of the box. It keeps a parameter there until the data say otherwise. */
const PRIOR_SPREAD = 0.5;

export interface IdentifyOptions extends Expectation {
  episodes: readonly Episode[];
  fit: (samples: Samples, previous: LogHyper | undefined) => Promise<LogHyper>;
  seed: number;
  signal?: AbortSignal | undefined;
}

/**
 * GP-MI (Chatzilygeroudis and Mouret, 2018): the prior's parameters under which the data is most likely, given that
 * a Gaussian process takes up the rest. The outputs' log-likelihoods are added; the original adds their likelihoods,
 * so that one output decides alone. Parameters and kernels are improved in turn, from a least-squares start.
 */
export async function identifyPrior(prior: TunablePrior, options: IdentifyOptions): Promise<PriorValues> {
  const { scenario, base, episodes, fit, seed } = options;
  const all = episodes.flatMap(({ states, actions, modelInputs }) =>
    actions.map((action, step) => ({
      from: states[step],
      action,
      to: states[step + 1],
      input: modelInputs[step],
    })),
  );
  const chosen = shuffled(whereMeasured(episodes, range(all.length)), new Random(seed)).slice(0, MOST_STEPS);
  const steps = chosen.map((i) => all[i]);
  const known = base && baseChanges(base, episodes);
  const inputs = steps.map(({ input }) => input);
  const changes = steps.map(({ from, to }, i) =>
    to.map((value, d) => value - from[d] - (known?.[chosen[i]][d] ?? 0)),
  );
  const outputs = range(scenario.stateNames.length);
  const residualsAt = (point: ArrayLike<number>): Vector[] => {
    const values = valuesAt(prior, point);
    const guesses = steps.map(({ from, action }) => scenario.priorChange(from, action, values));
    return outputs.map((d) => changes.map((change, i) => change[d] - guesses[i][d]));
  };
  const floors = outputs.map((d) => FLOOR * dot(column(changes, d), column(changes, d)) + Number.MIN_VALUE);

  /** With each kernel's shape fixed and its size at its best, LML = −N/2·ln(rᵀK⁻¹r) + const. */
  const likelihood = (point: ArrayLike<number>, kernels: readonly Posterior[]): number => {
    const misfits = residualsAt(point).map((residuals, d) => {
      const whitened = Float64Array.from(residuals);
      if (kernels.length > 0) solveLower(kernels[d].factor, kernels[d].side, whitened);
      return Math.log(dot(whitened, whitened) + floors[d]);
    });
    return (-steps.length / 2) * sum(misfits);
  };

  let point: Vector = middleOf(prior);
  let logHyper: LogHyper[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const samples = round === 0 ? [] : residualsAt(point).map((targets) => ({ inputs, targets }));
    logHyper = await Promise.all(samples.map((each, d) => fit(each, logHyper.at(d))));
    const kernels = samples.map((each, d) => exactPosterior(each, logHyper[d]));
    const sigma = round === 0 ? FIRST_SIGMA : LATER_SIGMA;
    point = await climb((each) => likelihood(each, kernels), point, sigma, {
      ...options,
      seed: seed + round,
    });
  }
  return valuesAt(prior, point);
}

/**
 * The output-error method: the parameters with which the prior alone, run open loop over several steps, stays nearest to
 * what was measured. Over one step the sensors' noise would bias them, most of all where there is contact.
 */
export async function identifyBySimulation(
  prior: TunablePrior,
  options: IdentifyOptions,
): Promise<PriorValues> {
  const { scenario, episodes, seed } = options;
  const pieces = segmentsByEpisode(episodes)
    .flat()
    .flatMap((segment) =>
      range(Math.ceil(segment.actions.length / SIMULATED.steps)).map((i) =>
        sliceSegment(segment, i * SIMULATED.steps, (i + 1) * SIMULATED.steps),
      ),
    );
  const chosen = shuffled(pieces, new Random(seed)).slice(0, SIMULATED.pieces);
  const likelihood = (point: ArrayLike<number>): number => {
    const values = valuesAt(prior, point);
    const errors = zeros(scenario.stateNames.length);
    for (const { states, actions } of chosen) {
      let state = states[0];
      actions.forEach((action, k) => {
        state = addScaled(state, 1, scenario.priorChange(state, action, values));
        state.forEach((value, d) => (errors[d] += Math.abs(value - states[k + 1][d])));
      });
    }
    // Errors are taken as Laplacian, each state's with its best scale, so that one slip does not decide.
    const misfit = sum(errors.map((error) => Math.log(error + FLOOR)));
    return (
      -SAMPLES_PER_PIECE * chosen.length * misfit -
      sum(Array.from(point, (x) => x * x)) / (2 * PRIOR_SPREAD ** 2)
    );
  };
  return valuesAt(prior, await climb(likelihood, middleOf(prior), FIRST_SIGMA, options));
}

/** The search runs in a box of ±1. */
function valuesAt({ parameters }: TunablePrior, point: ArrayLike<number>): PriorValues {
  return Object.fromEntries(
    Object.entries(parameters).map(([name, [low, high]], i) => [
      name,
      low + ((point[i] + 1) / 2) * (high - low),
    ]),
  );
}

function middleOf({ parameters }: TunablePrior): Vector {
  return zeros(Object.keys(parameters).length);
}

/** The best point that CMA-ES finds in the box, or the start if that is better. */
async function climb(
  likelihood: (point: ArrayLike<number>) => number,
  start: Vector,
  sigma: number,
  { seed, signal }: IdentifyOptions,
): Promise<Vector> {
  const size = start.length;
  const score = (candidates: Float64Array): Promise<number[]> => {
    throwIfStopped(signal);
    return Promise.resolve(
      range(candidates.length / size).map((i) => likelihood(candidates.subarray(i * size, (i + 1) * size))),
    );
  };
  const best = await maximiseIpop(score, {
    start,
    sigma,
    population: 12,
    bound: 1,
    random: new Random(seed),
    runs: 1,
    maxEvaluations: EVALUATIONS_PER_PARAMETER * (1 + size),
    tolerance: 0.01,
    elitism: 0,
    handleNoise: false,
  });
  return best.score > likelihood(start) ? best.point : start;
}
