// Model-predictive control for an episode that is longer than a plan. Every few steps the plan moves along with the
// plant, and is improved from the measured state. Its feedback acts in between.
import { deriveSeed } from '../../math/random.ts';
import { orderDescending, type Vector } from '../../math/vectors.ts';
import { followWaypoint } from '../../policy/trajectory.ts';
import type { Plan } from './control-problem.ts';
import type { SolveOptions } from './solver.ts';
import { FIRST_HORIZONS, type PlanStages } from './stages.ts';

/** It plans this many times in the length of a plan, and at every so many of those it also tries a fresh start. */
const PLANS_PER_HORIZON = 25;
const PLANS_PER_FRESH_START = 10;
const ITERATIONS = { first: 20, later: 2 };

export class Receding {
  late = 0;
  private plan: Plan;
  /** The step of the episode at which the plan begins. */
  private begun = 0;
  private readonly period: number;
  private readonly options: SolveOptions;

  /** `candidates` are short plans from the start of `stages`. `share` is the cost of action. */
  constructor(
    private readonly stages: PlanStages,
    candidates: readonly Plan[],
    share: number,
  ) {
    const { solver } = stages;
    this.period = Math.ceil(solver.problem.steps / PLANS_PER_HORIZON);
    this.options = stages.unending(share, ITERATIONS.later);
    const first = { ...this.options, iterations: ITERATIONS.first };
    this.plan = this.bestOf(
      candidates.map((plan) => solver.solve(stages.lengthened(stages.grow(plan)), first)),
    );
  }

  get parameters(): Vector {
    const { stride, problem } = this.stages.solver;
    return Array.from(this.plan.parameters.subarray(0, problem.steps * stride), (value) =>
      Number.isFinite(value) ? value : 0,
    );
  }

  replan(state: Vector, step: number, isLate: (() => boolean) | undefined): void {
    if (step % this.period !== 0) return;
    const { stages } = this;
    const { solver } = stages;
    const options = { ...this.options, isLate };
    this.plan = stages.shifted(this.plan, step - this.begun);
    this.begun = step;
    stages.start = [...state];
    const moved = solver.rollOut({ ...this.plan, parameters: this.plan.parameters.slice() }, state);
    const entrants = [solver.solve(moved, options)];
    const turn = step / this.period / PLANS_PER_FRESH_START;
    const hasFailed = solver.score(entrants[0], options) === -Infinity;
    if (solver.problem.rest) {
      const steady = stages.steady();
      if (solver.score(steady, options) > solver.score(entrants[0], options))
        entrants.push(solver.solve(steady, options));
    } else if ((hasFailed || Number.isInteger(turn)) && !isLate) {
      const fresh = stages.explore(
        deriveSeed(step, 'start'),
        FIRST_HORIZONS[Math.floor(turn) % FIRST_HORIZONS.length],
      );
      entrants.push(solver.solve(stages.lengthened(fresh), { ...options, iterations: ITERATIONS.first / 2 }));
    }
    if (isLate?.()) this.late++;
    const best = this.bestOf(entrants);
    // If the model fails from this state, the last plan stays.
    if (solver.score(best, options) > -Infinity) this.plan = best;
  }

  act(state: Vector, step: number, action: number[]): void {
    const { problem, stride } = this.stages.solver;
    followWaypoint(problem, this.plan.parameters, (step - this.begun) * stride, state, action);
    problem.bounds.forEach(({ low, high }, j) => {
      if (Number.isNaN(action[j])) action[j] = (low + high) / 2;
    });
  }

  private bestOf(plans: readonly Plan[]): Plan {
    return plans[orderDescending(plans.map((plan) => this.stages.solver.score(plan, this.options)))[0]];
  }
}
