// Model-predictive control. When an episode begins, it plans for the measured start and the target. At each later step
// it improves the rest of that plan from the measured state. All its work is counted, not timed, so a seed fixes it.
import { deriveSeed } from '../../math/random.ts';
import { orderDescending, range, type Vector } from '../../math/vectors.ts';
import type { Controller, PlanningModel } from '../../policy/policy.ts';
import { followWaypoint } from '../../policy/trajectory.ts';
import type { Plan } from './control-problem.ts';
import { Receding } from './receding.ts';
import type { SolveOptions } from './solver.ts';
import { copyOf, FIRST_HORIZONS, PlanStages, projectedReturn } from './stages.ts';

/** Fresh starts beside the stored plan, when an episode begins. A scenario's own guess takes their place. */
const STARTS = 4;
const ITERATIONS = 1;
/** A plan of more steps than this is improved at every second step, or third, so that a step's share of work is bounded. */
const STEPS_PER_REPLAN = 60;

/** A receding plan has no end to put a poor start right by, so this many grow before one is chosen. */
const RECEDING_STARTS = 2;

/** Short plans, the most promising first. */
function firstPlans(stages: PlanStages, parameters: Vector): Plan[] {
  const starts = stages.solver.problem.guess ? 1 : STARTS;
  const fresh = range(starts).map((i) => stages.explore(deriveSeed(0, 'start', i), FIRST_HORIZONS[i]));
  const short = [stages.recall(parameters), ...fresh];
  return orderDescending(short.map(projectedReturn)).map((i) => short[i]);
}

/** `parameters` are those of a trajectory, and then the cost of action as a share of the reward's spread. */
function beginEpisode(
  model: PlanningModel,
  parameters: Vector,
  start: Vector,
  target: unknown,
): Replanning | Receding {
  const problem = model.controlProblem(target);
  const stages = new PlanStages(problem, start);
  if (!problem.recedes) return new Replanning(stages, parameters);
  return new Receding(
    stages,
    firstPlans(stages, parameters).slice(0, RECEDING_STARTS),
    parameters[parameters.length - 1],
  );
}

/** The plan of an episode under way. */
class Replanning {
  private readonly options: SolveOptions;
  private plan: Plan;
  late = 0;

  constructor(
    private readonly stages: PlanStages,
    parameters: Vector,
  ) {
    const share = parameters[parameters.length - 1];
    const plan = stages.polish(stages.grow(firstPlans(stages, parameters)[0]), share);
    // If the model allows no plan from here, the stored one is followed as it is.
    this.plan = projectedReturn(plan) > -Infinity ? plan : stages.stored(parameters);
    this.options = stages.polishing(this.plan, share, ITERATIONS);
  }

  get parameters(): Vector {
    return Array.from(this.plan.parameters.subarray(0, this.plan.length * this.stages.solver.stride));
  }

  /** Without time to finish, or if the model fails from this state, the last plan stays. */
  replan(state: Vector, step: number, isLate: (() => boolean) | undefined): void {
    const { solver } = this.stages;
    const { plan } = this;
    if (step % Math.ceil((plan.length - step) / STEPS_PER_REPLAN) !== 0) return;
    const options = { ...this.options, first: step, isLate };
    const improved = isLate?.()
      ? undefined
      : solver.solve(solver.rollOut(copyOf(plan), state, step), options);
    if (!improved || isLate?.()) this.late++;
    else if (solver.score(improved, options) > -Infinity) this.plan = improved;
  }

  act(state: Vector, step: number, action: number[]): void {
    const { problem, stride } = this.stages.solver;
    followWaypoint(problem, this.plan.parameters, step * stride, state, action);
  }
}

export function replanningController(model: PlanningModel, parameters: Vector): Controller {
  let episode: Replanning | Receding | undefined;
  /** Seconds that a step may spend on planning; undefined in simulation. */
  let budget: number | undefined;
  let isPrepared = false;
  const controller: Controller = (state, { step, target }, action) => {
    const deadline = budget === undefined ? undefined : performance.now() + 1000 * budget;
    if (!episode || (step === 0 && !isPrepared))
      episode = beginEpisode(model, parameters, [...state], target);
    else episode.replan(state, step, deadline === undefined ? undefined : () => performance.now() > deadline);
    isPrepared = false;
    episode.act(state, step, action);
  };
  controller.takesState = true;
  controller.prepare = (start, target, seconds) => {
    const usualStart = parameters.slice(0, model.controlProblem(target).scales.length);
    episode = beginEpisode(model, parameters, start ?? usualStart, target);
    budget = seconds;
    isPrepared = true;
  };
  controller.replanning = () => episode && { parameters: episode.parameters, late: episode.late };
  return controller;
}
