// Fits a network to a policy that plans, so that it can run without its model. Each plan is a state, an action and their
// gains at every step, and so teaches what to do near those states too (Levine and Koltun, 2013). Later plans start from
// where the network itself went on the model, as in DAgger (Ross and others, 2011).
import { setImmediate } from 'node:timers/promises';
import { throwIfStopped } from '../errors.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { mean, standardDeviation, sum } from '../math/statistics.ts';
import { column, range, zeros, type Vector } from '../math/vectors.ts';
import type { Network } from '../network/network.ts';
import { trainNetwork } from '../network/train.ts';
import { fittedPolicy } from '../policy/fitted.ts';
import { mpcPolicy } from '../policy/mpc.ts';
import { followWaypoint, strideOf, trajectoryShape } from '../policy/trajectory.ts';
import { expandAngles, type Scenario } from '../scenario/scenario.ts';
import { MeanModel } from './mean-model.ts';
import type { RolloutModel } from './rollout-model.ts';
import { Rollouts } from './rollouts.ts';

export interface Teacher {
  /** The learner's scenario, the model that the policy plans on, and its parameters. */
  scenario: Scenario;
  model: RolloutModel;
  parameters: Vector;
  /** Where episodes begin. */
  starts: readonly Vector[];
}

export interface Imitation {
  network: Network;
  /** Its mean return on the model. */
  modelReturn: number;
}

const PLANS_PER_ROUND = [32, 16, 16, 16];
const TRAINING_STEPS = 8_000;
/** States near each waypoint, and how far they are from it in spreads of the plans' states. */
const NEIGHBOURS = { count: 3, spread: 0.1 };
/** The end of a plan has nothing left to hold on for, so only this share of it is learned. */
const TAUGHT_SHARE = 0.7;
const TRIAL_ROLLOUTS = 16;

export async function imitate(
  { scenario, model, parameters, starts }: Teacher,
  {
    signal,
    onProgress,
  }: { signal?: AbortSignal | undefined; onProgress?: ((share: number) => void) | undefined },
): Promise<Imitation> {
  const { description } = scenario;
  const random = new Random(deriveSeed(0, 'imitation'));
  const meanModel = new MeanModel(scenario, model);
  const teacher = mpcPolicy(description).bind(parameters, meanModel);
  const plans: Vector[] = [];
  let best: Imitation | undefined;
  let [network, nextStarts]: [Network | undefined, readonly Vector[]] = [undefined, starts];
  try {
    for (const planCount of PLANS_PER_ROUND) {
      for (const k of range(planCount)) {
        // Lets a request to stop be heard.
        await setImmediate();
        throwIfStopped(signal);
        const { target } = scenario.drawStart(plans.length);
        teacher(
          nextStarts[k % nextStarts.length],
          scenario.infoAt(0, target),
          zeros(description.actions.length),
        );
        plans.push(teacher.replanning?.()?.parameters ?? []);
        onProgress?.(plans.length / sum(PLANS_PER_ROUND));
      }
      network = trainNetwork(lessonsOf(scenario, plans, random), {
        seed: plans.length,
        steps: TRAINING_STEPS,
        start: network,
      });
      const rollouts = new Rollouts(scenario, fittedPolicy(description, network), model);
      const trials = range(TRIAL_ROLLOUTS).map(
        (k) => rollouts.record([0], k, 1, false, { start: starts.at(-1 - (k % starts.length)) })[0],
      );
      rollouts.free();
      const returns = trials.map(({ rewards }) => sum(rewards));
      if (!best || mean(returns) > best.modelReturn) best = { network, modelReturn: mean(returns) };
      // The worst rollouts come first, and each gives a state from its first steps and one from anywhere.
      nextStarts = trials
        .map(({ states }, k) => ({ states, total: returns[k] }))
        .sort((a, b) => a.total - b.total)
        .flatMap(({ states }) =>
          [0.2, 1].map(
            (share) => states[random.integer(Math.ceil(share * Math.min(states.length, description.steps)))],
          ),
        );
    }
  } finally {
    meanModel.free();
  }
  return best as Imitation;
}

function lessonsOf(
  { description, isAngle }: Scenario,
  plans: readonly Vector[],
  random: Random,
): { inputs: Vector[]; targets: Vector[] } {
  const shape = trajectoryShape(description);
  const stride = strideOf(shape);
  const waypoints = plans.flatMap((plan) =>
    range(Math.floor((TAUGHT_SHARE * plan.length) / stride)).map((k) =>
      plan.slice(k * stride, (k + 1) * stride),
    ),
  );
  const spreads = isAngle.map((angle, i) =>
    Math.min(standardDeviation(column(waypoints, i)), angle ? 1 : Infinity),
  );
  const lessons = waypoints.flatMap((waypoint) =>
    range(1 + NEIGHBOURS.count).map((k) => {
      const state = spreads.map((spread, i) =>
        random.normal(waypoint[i], (k / NEIGHBOURS.count) * NEIGHBOURS.spread * spread),
      );
      const action = zeros(description.actions.length);
      followWaypoint(shape, waypoint, 0, state, action);
      return { input: expandAngles(state, isAngle, []), action };
    }),
  );
  return { inputs: lessons.map(({ input }) => input), targets: lessons.map(({ action }) => action) };
}
