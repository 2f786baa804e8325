// What the model expects of an episode, in the plant's own observations and steps.
import { mean, sum } from '../math/statistics.ts';
import { clamp, type Vector } from '../math/vectors.ts';
import type { Policy } from '../policy/policy.ts';
import { StateEstimator } from '../structure/estimator.ts';
import { keepsState } from '../structure/structure.ts';
import type { LearnContext } from './context.ts';
import type { Plan } from './episode.ts';
import type { Modelled } from './modelling.ts';
import { coarse, playbackOfRollout } from './playback.ts';
import { asObserved, recast } from './recast.ts';
import type { RolloutModel } from './rollout-model.ts';
import { Rollouts, type RecordedRollout } from './rollouts.ts';
import type { Trajectory } from './trajectory.ts';
import { trialSeed } from './trial.ts';

const MAX_SAMPLES = 8;
/** Each of these plans a whole episode anew. */
const MAX_REPLANNING_SAMPLES = 1;
/** Sampled rollouts are kept up to about this many numbers an episode. */
const SAMPLE_BUDGET = 200_000;

export type Forecast = Pick<Plan, 'mean' | 'samples'> & Partial<Pick<Plan, 'predictedReturn'>>;

/** A plant that chooses its own start is foretold after its `trial`, from the first observation of that. */
export function forecast(
  { scenario, settings }: LearnContext,
  { policy, parameters }: { policy: Policy; parameters: Vector },
  modelled: Modelled,
  number: number,
  trial?: Trajectory,
): Forecast {
  const { description } = scenario;
  const { formulation } = modelled.model;
  const own = recast(scenario, formulation);
  const start =
    trial &&
    formulation &&
    new StateEstimator(formulation.structure, description.actions).next(trial.states[0]);
  const isReceding = formulation !== undefined && formulation.horizon < formulation.steps;
  // Planning all through a long episode takes long, so the model goes no further than the plant did, or than one plan.
  const steps =
    trial && isReceding && policy.replans
      ? Math.max(formulation.horizon, Math.ceil(trial.actions.length / formulation.structure.repeat))
      : undefined;
  const returnOf = ({ rewards, terminated }: RecordedRollout): number =>
    steps !== undefined && !terminated && rewards.length >= steps
      ? mean(rewards) * description.steps
      : sum(rewards);
  const record = (on: RolloutModel, count: number, stochastic: boolean): RecordedRollout[] => {
    const rollouts = new Rollouts(own, policy, on);
    try {
      const records = rollouts.record(parameters, trialSeed(settings.seed, number), count, stochastic, {
        start,
        steps,
      });
      if (!formulation || keepsState(formulation.structure)) return records;
      return records.map((each) => ({ ...each, ...asObserved(description, formulation.structure, each) }));
    } finally {
      rollouts.free();
    }
  };
  const [expected] = record(modelled.exactModel(), 1, false);
  const sampleSize =
    description.steps * (description.state.length + 7 * (description.scene?.bodies.length ?? 0));
  const most = policy.replans ? (isReceding ? 0 : MAX_REPLANNING_SAMPLES) : MAX_SAMPLES;
  const samples = record(modelled.model, clamp(Math.floor(SAMPLE_BUDGET / sampleSize), 0, most), true);
  return {
    mean: playbackOfRollout(scenario, expected, expected.target),
    samples: samples.map((sample) => playbackOfRollout(scenario, coarse(sample), sample.target)),
    // The search's own returns may be of shorter rollouts, and have its guidance in them.
    ...(formulation && {
      predictedReturn: mean((samples.length > 0 ? samples : [expected]).map(returnOf)),
    }),
  };
}
