import { throwIfStopped } from '../errors.ts';
import type { LogHyper, Samples } from '../gp/hyperparameters.ts';
import { exactPosterior, type Posterior } from '../gp/posterior.ts';
import { Random, shuffled } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { solveLower } from '../math/triangular.ts';
import { column, dot, range, type Vector } from '../math/vectors.ts';
import { maximiseIpop } from '../optim/ipop.ts';
import type { PriorValues, TunablePrior } from '../scenario/definition.ts';
import type { Episode } from './episode.ts';
import { whereMeasured } from './gaps.ts';
import { baseChanges, type Expectation } from './head-start.ts';

/** The parameters are identified on at most this many steps. */
const MOST_STEPS = 240;
const ROUNDS = 3;
const EVALUATIONS_PER_PARAMETER = 250;
/** Of an output's own size: an exact fit must not score infinitely well. */
const FLOOR = 1e-14;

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
  const { scenario, base, episodes, fit, seed, signal } = options;
  const bounds = Object.entries(prior.parameters);
  // The search runs in a box of ±1.
  const valuesAt = (point: ArrayLike<number>): PriorValues =>
    Object.fromEntries(
      bounds.map(([name, [low, high]], i) => [name, low + ((point[i] + 1) / 2) * (high - low)]),
    );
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
    const values = valuesAt(point);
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

  let point: Vector = bounds.map(() => 0);
  let logHyper: LogHyper[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const samples = round === 0 ? [] : residualsAt(point).map((targets) => ({ inputs, targets }));
    logHyper = await Promise.all(samples.map((each, d) => fit(each, logHyper.at(d))));
    const kernels = samples.map((each, d) => exactPosterior(each, logHyper[d]));
    const score = (candidates: Float64Array): Promise<number[]> => {
      throwIfStopped(signal);
      return Promise.resolve(
        range(candidates.length / bounds.length).map((i) =>
          likelihood(candidates.subarray(i * bounds.length), kernels),
        ),
      );
    };
    const search = {
      start: point,
      sigma: round === 0 ? 0.5 : 0.1,
      population: 12,
      bound: 1,
      random: new Random(seed + round),
    };
    const best = await maximiseIpop(score, {
      ...search,
      runs: 1,
      maxEvaluations: EVALUATIONS_PER_PARAMETER * (1 + bounds.length),
      tolerance: 0.01,
      elitism: 0,
      handleNoise: false,
    });
    if (best.score > likelihood(point, kernels)) point = best.point;
  }
  return valuesAt(point);
}
