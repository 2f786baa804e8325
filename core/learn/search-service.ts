import type { Problem } from '../errors.ts';
import { fitHyperparameters } from '../gp/fit.ts';
import type { LogHyper, Samples } from '../gp/hyperparameters.ts';
import { exactPosterior, type Posterior } from '../gp/posterior.ts';
import { sparsePosterior } from '../gp/sparse-posterior.ts';
import { createPolicy } from '../policy/create.ts';
import type { ScenarioSource } from '../scenario/hooks.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import type { Candidates } from '../search/candidates.ts';
import { Climb, type ClimbState } from '../search/climb.ts';
import { Rollouts, type RolloutModel } from './rollouts.ts';

/** How many rollouts were run, how many of them failed, and why one did. */
export interface Tally {
  rollouts: number;
  failures: number;
  problem?: Problem | undefined;
}

export function addTally(total: Tally, part: Tally): void {
  total.rollouts += part.rollouts;
  total.failures += part.failures;
  total.problem ??= part.problem;
}

/** The heavy work of learning. Every thread has one of these, and any of them gives the same answers. */
export interface SearchService {
  fit(request: { samples: Samples; previous: LogHyper | undefined }): {
    logHyper: LogHyper;
    posterior: Posterior;
  };
  useModel(model: RolloutModel): void;
  rollOut(batch: Candidates): { returns: Float64Array; tally: Tally };
  climb(request: { state: ClimbState; until: number }): { state: ClimbState; tally: Tally };
}

export interface SearchThreadSetup {
  source: ScenarioSource;
  settings: Settings;
}

export function searchService(scenario: Scenario, settings: Settings): SearchService {
  const policy = createPolicy(scenario, settings);
  let engine: Rollouts | undefined;

  const rollOut: SearchService['rollOut'] = ({ candidates, seeds, steps, meanOnly }) => {
    if (!engine) throw new Error('rollouts were asked for before there was a model');
    const { returns, problem } = engine.evaluate({
      candidates,
      seeds,
      steps,
      stochastic: settings.stochastic && !meanOnly,
    });
    const failures = problem ? returns.filter((value) => value === -Infinity).length : 0;
    return { returns, tally: { rollouts: returns.length, failures, problem } };
  };

  return {
    fit({ samples, previous }) {
      const logHyper = fitHyperparameters(samples, previous);
      return { logHyper, posterior: (settings.exact ? exactPosterior : sparsePosterior)(samples, logHyper) };
    },
    useModel(model) {
      const previous = engine;
      engine = new Rollouts(scenario, policy, model);
      previous?.free();
    },
    rollOut,
    climb({ state, until }) {
      const climb = new Climb(state);
      const total: Tally = { rollouts: 0, failures: 0 };
      try {
        while (climb.position < until) {
          const { returns, tally } = rollOut(climb.ask());
          climb.tell(returns);
          addTally(total, tally);
        }
        return { state: climb.state, tally: total };
      } finally {
        climb.free();
      }
    },
  };
}
