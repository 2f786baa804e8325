import type { Problem } from '../errors.ts';
import { fitHyperparameters } from '../gp/fit.ts';
import type { LogHyper, Samples } from '../gp/hyperparameters.ts';
import { exactPosterior, type Posterior } from '../gp/posterior.ts';
import { sparsePosterior } from '../gp/sparse-posterior.ts';
import type { Vector } from '../math/vectors.ts';
import { MODEL_KINDS, type ModelName } from '../model/kinds.ts';
import type { TrainingData } from '../model/model.ts';
import { createPolicy } from '../policy/create.ts';
import type { ScenarioSource } from '../scenario/hooks.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { PolicyKind, Settings } from '../scenario/settings.ts';
import type { Candidates } from '../search/candidates.ts';
import { Climb, type ClimbState } from '../search/climb.ts';
import type { Plan } from '../search/ilqr/control-problem.ts';
import { rewardShape, type RewardShape } from '../search/ilqr/slope.ts';
import { PlanStages, type PlanTask } from '../search/ilqr/stages.ts';
import type { Assessment } from '../search/problem.ts';
import { MeanModel } from './mean-model.ts';
import { tryModel, type ModelTrial, type TrialRequest } from './model-trial.ts';
import { recast } from './recast.ts';
import type { RolloutModel } from './rollout-model.ts';
import { Rollouts, type RolloutResults } from './rollouts.ts';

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
  /** One Gaussian process, as for a learned reward. */
  fit(request: { samples: Samples; previous: LogHyper | undefined }): {
    logHyper: LogHyper;
    posterior: Posterior;
  };
  fitPart(request: { kind: ModelName; data: TrainingData; index: number; previous: unknown }): {
    part: unknown;
    posterior: unknown;
  };
  tryModel(request: { request: TrialRequest; surroundings: Omit<RolloutModel, 'dynamics'> }): ModelTrial;
  /** Sets the model for all the calls below. */
  useModel(model: RolloutModel): void;
  rollOut(batch: Candidates & { policy: PolicyKind }): { returns: Float64Array; tally: Tally };
  climb(request: { policy: PolicyKind; state: ClimbState; until: number }): {
    state: ClimbState;
    tally: Tally;
  };
  assess(request: {
    policy: PolicyKind;
    parameters: Vector;
    seeds: Uint32Array;
    start: Vector | undefined;
  }): Assessment & { tally: Tally };
  plan(request: { task: PlanTask; start: Vector }): { plan: Plan; tally: Tally };
  rewardShape(request: { seed: number; start: Vector }): RewardShape;
}

export interface SearchThreadSetup {
  source: ScenarioSource;
  settings: Settings;
}

function tallyOf({ returns, problem }: RolloutResults): Tally {
  const failures = problem ? returns.filter((value) => value === -Infinity).length : 0;
  return { rollouts: returns.length, failures, problem };
}

export function searchService(given: Scenario, settings: Settings): SearchService {
  let scenario = given;
  const engines = new Map<PolicyKind, Rollouts>();
  let current: RolloutModel | undefined;
  let meanModel: MeanModel | undefined;

  function model(): RolloutModel {
    if (!current) throw new Error('rollouts were asked for before there was a model');
    return current;
  }

  function engine(policy: PolicyKind): Rollouts {
    const made =
      engines.get(policy) ?? new Rollouts(scenario, createPolicy(scenario, { ...settings, policy }), model());
    engines.set(policy, made);
    return made;
  }

  /** A plan that is made before its episode is for a target that the scenario might draw. */
  const plannedTarget = (): unknown => scenario.drawStart(0).target;

  function stagesFrom(start: Vector): PlanStages {
    meanModel ??= new MeanModel(scenario, model());
    return new PlanStages(meanModel.controlProblem(plannedTarget()), start);
  }

  const rollOut: SearchService['rollOut'] = ({ policy, candidates, seeds, steps, meanOnly }) => {
    const results = engine(policy).evaluate({
      candidates,
      seeds,
      steps,
      stochastic: settings.stochastic && !meanOnly,
    });
    return { returns: results.returns, tally: tallyOf(results) };
  };

  return {
    fit({ samples, previous }) {
      const logHyper = fitHyperparameters(samples, previous);
      return { logHyper, posterior: (settings.exact ? exactPosterior : sparsePosterior)(samples, logHyper) };
    },
    fitPart({ kind, data, index, previous }) {
      // As a resumed run would read it back, to the sign of a zero.
      const part: unknown = JSON.parse(JSON.stringify(MODEL_KINDS[kind].fit(data, index, previous)));
      MODEL_KINDS[kind].partSchema.parse(part);
      return { part, posterior: MODEL_KINDS[kind].condition(data, index, part, settings.exact) };
    },
    tryModel: ({ request, surroundings }) => tryModel(given, request, surroundings),
    useModel(next) {
      for (const part of [...engines.values(), meanModel]) part?.free();
      engines.clear();
      meanModel = undefined;
      current = next;
      scenario = recast(given, next.formulation);
    },
    rollOut,
    climb({ policy, state, until }) {
      const climb = new Climb(state);
      const total: Tally = { rollouts: 0, failures: 0 };
      try {
        while (climb.position < until) {
          const { returns, tally } = rollOut({ ...climb.ask(), policy });
          climb.tell(returns);
          addTally(total, tally);
        }
        return { state: climb.state, tally: total };
      } finally {
        climb.free();
      }
    },
    assess({ policy, parameters, seeds, start }) {
      const { steps } = scenario.description;
      const batch = {
        candidates: Float64Array.from(parameters),
        seeds,
        steps,
        stochastic: settings.stochastic,
      };
      const task = start && { state: start, target: plannedTarget() };
      const results = engine(policy).evaluate({ ...batch, task, withRoughness: true });
      return { returns: results.returns, roughness: results.roughness, tally: tallyOf(results) };
    },
    plan({ task, start }) {
      const stages = stagesFrom(start);
      const plan = stages.perform(task);
      return {
        plan,
        tally: { rollouts: Math.ceil(stages.solver.modelSteps / scenario.description.steps), failures: 0 },
      };
    },
    rewardShape: ({ seed, start }) => rewardShape(stagesFrom(start), seed),
  };
}
