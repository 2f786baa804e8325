import { Random, shuffled } from '../math/random.ts';
import { norm, range, type Vector } from '../math/vectors.ts';
import { maximiseLbfgs, type Optimum } from '../optim/lbfgs.ts';
import { logSpreads, withinWalls, type LogHyper, type Samples } from './hyperparameters.ts';
import { penalisedLikelihood, type Objective } from './likelihood.ts';

/** Hyperparameters are fitted on at most this many points; the posterior still uses them all. */
const MAX_FIT_POINTS = 1_000;
/** The likelihood has several peaks. They are scouted on this many points, where a step costs little. */
const SCOUT_POINTS = 160;
/** Starts for the scouts: length scales as multiples of the inputs' spreads, noise as a share of the signal. */
const COLD_STARTS = [
  { length: 2, noise: 0.1 },
  { length: 10, noise: 0.02 },
];

/** The hyperparameters that maximise the penalised likelihood, from cold starts and from the `previous` fit. */
export function fitHyperparameters(samples: Samples, previous?: LogHyper): LogHyper {
  const logSpread = logSpreads(samples.inputs);
  const warm = previous ? [withinWalls(previous, logSpread)] : [];
  const scouting = penalisedLikelihood(subset(samples, SCOUT_POINTS), logSpread);
  const scouts = coldStarts(samples.targets, logSpread).map((start) => climb(scouting, start));
  if (samples.inputs.length <= SCOUT_POINTS) {
    return highest([...warm.map((start) => climb(scouting, start)), ...scouts]).point;
  }
  const objective = penalisedLikelihood(subset(samples, MAX_FIT_POINTS), logSpread);
  const starts = [...warm, ...scouts.map(({ point }) => point)].map((point) => ({
    point,
    ...objective(point),
  }));
  return climb(objective, highest(starts).point).point;
}

function coldStarts(targets: Vector, logSpread: Vector): LogHyper[] {
  const signal = Math.max(norm(targets) / Math.sqrt(targets.length), 1e-6);
  return COLD_STARTS.map(({ length, noise }) => [
    ...logSpread.map((spread) => spread + Math.log(length)),
    Math.log(signal),
    Math.log(noise * signal),
  ]);
}

function climb(objective: Objective, start: LogHyper): Optimum {
  return maximiseLbfgs(objective, start, { maxIterations: 150, tolerance: 0.005, maxStep: 1.5 });
}

function highest(candidates: readonly Optimum[]): Optimum {
  return candidates.reduce((best, candidate) => (candidate.value > best.value ? candidate : best));
}

/** A fixed random choice: every n-th point could fall in step with the episodes. */
function subset(samples: Samples, size: number): Samples {
  if (samples.inputs.length <= size) return samples;
  const chosen = shuffled(range(samples.inputs.length), new Random(size)).slice(0, size);
  return { inputs: chosen.map((i) => samples.inputs[i]), targets: chosen.map((i) => samples.targets[i]) };
}
