import { zeros, type Vector } from '../math/vectors.ts';
import type { Controller } from '../policy/policy.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { RateFilter } from '../structure/estimator.ts';
import type { Structure } from '../structure/structure.ts';

/** A change of more than this share of an action's range counts as this much, so that a few switches are not chatter. */
const MAX_COUNTED_CHANGE = 0.3;

/** One rollout in progress. Its arrays are reused, so a step allocates nothing. */
export class Lane {
  state: number[];
  next: number[];
  readonly features: number[];
  readonly action: number[];
  /** The features and the action; and the state and the action. */
  readonly query: number[];
  readonly point: number[];
  readonly info: { time: number; step: number; steps: number; target: unknown };
  noise: Float64Array = new Float64Array(0);
  sensorErrors: Float64Array = new Float64Array(0);
  controller: Controller | undefined;
  roughness = 0;
  reward = 0;
  total = 0;
  /** How likely it is that all its steps so far are like the plant's. */
  trust = 1;
  /** It is over once it has failed, or its task has ended. */
  failed = false;
  isOver = false;
  private readonly lastAction: number[];
  private readonly measured: number[];
  private readonly filter: RateFilter | undefined;

  constructor(
    private readonly scenario: Scenario,
    structure: Structure | undefined,
  ) {
    const { state, features, actions } = scenario.description;
    this.state = zeros(state.length);
    this.next = zeros(state.length);
    this.features = zeros(features.length);
    this.action = zeros(actions.length);
    this.lastAction = zeros(actions.length);
    this.measured = zeros(state.length);
    this.point = zeros(state.length + actions.length);
    this.query = zeros(features.length + actions.length);
    this.info = scenario.infoAt(0, undefined);
    if (structure?.coordinates.some(({ kind }) => kind === 'rate')) this.filter = new RateFilter(structure);
  }

  begin(state: Vector, target: unknown): void {
    for (let d = 0; d < state.length; d++) this.state[d] = state[d];
    this.info.target = target;
    this.roughness = 0;
    this.total = 0;
    this.trust = 1;
    this.failed = this.isOver = false;
  }

  /** The state as a policy would have it on the plant: with the sensors' noise, and rates from the same filter. */
  measure(step: number): Vector {
    const { state, measured, sensorErrors, filter } = this;
    if (sensorErrors.length === 0 && !filter) return state;
    for (let d = 0; d < state.length; d++)
      measured[d] = sensorErrors.length > 0 ? state[d] + sensorErrors[step * state.length + d] : state[d];
    filter?.update(measured, step === 0);
    return measured;
  }

  addRoughness(step: number): void {
    const bounds = this.scenario.description.actions;
    bounds.forEach(({ low, high }, j) => {
      const change = step > 0 ? Math.abs(this.action[j] - this.lastAction[j]) / (high - low) : 0;
      this.roughness += Math.min(change, MAX_COUNTED_CHANGE) ** 2 / bounds.length;
      this.lastAction[j] = this.action[j];
    });
  }
}
