import { failure, problemOf, type Problem } from '../errors.ts';
import { exactPredictor, fastPredictor, type BatchPredictor } from '../gp/batch-predictor.ts';
import type { Posterior } from '../gp/posterior.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { sum } from '../math/statistics.ts';
import { clamp, range, zeros, type Vector } from '../math/vectors.ts';
import { neuralBatch, type NeuralBatch } from '../policy/neural-batch.ts';
import type { Controller, Policy } from '../policy/policy.ts';
import type { PriorValues } from '../scenario/definition.ts';
import { expandAngles, type Scenario } from '../scenario/scenario.ts';
import type { Candidates } from '../search/candidates.ts';
import { LANES } from '../simd/arena.ts';
import type { Trajectory } from './trajectory.ts';

/** What rollouts run on. It is plain data, so threads can be sent it. */
export interface RolloutModel {
  /** One per state: its change over a step, less the prior's guess. */
  dynamics: readonly Posterior[];
  /** If the reward is learned; less its prior mean. */
  reward?: Posterior | undefined;
  /** A prior run's model, whose mean is part of that guess. */
  base?: readonly Posterior[] | undefined;
  priorValues?: PriorValues | undefined;
  /** The first state of each real episode, for scenarios that do not say how they start. */
  starts: readonly Vector[];
  /** Float64 throughout, in place of the SIMD kernels. */
  exact: boolean;
}

/** Roughly the arithmetic operations in one step of one rollout. */
export function stepCost({ dynamics, reward, base = [] }: RolloutModel): number {
  const policyAndReward = 6_000;
  const meanCost = ({ points }: Posterior): number => points.length * (3 * points[0].length + 20);
  const costs = [...dynamics, ...(reward ? [reward] : [])].map(
    (posterior) => meanCost(posterior) + posterior.side ** 2,
  );
  return policyAndReward + sum(costs) + sum(base.map(meanCost));
}

export interface RolloutBatch extends Omit<Candidates, 'meanOnly'> {
  stochastic: boolean;
}

export interface RolloutResults {
  /** One per seed; −Infinity for a rollout that failed. */
  returns: Float64Array;
  /** Why the first of those failed. */
  problem?: Problem | undefined;
}

export interface RecordedRollout extends Trajectory {
  target: unknown;
}

/** All that is random in a rollout. */
interface Draw {
  state: Vector;
  target: unknown;
  /** Per step: a value for each state, and one for a learned reward. */
  noise: Float64Array;
}

/** One rollout in progress. Its arrays are reused, so a step allocates nothing. */
class Lane {
  state: number[];
  next: number[];
  readonly features: number[];
  readonly action: number[];
  readonly query: number[];
  readonly info: { time: number; step: number; steps: number; target: unknown };
  noise: Float64Array = new Float64Array(0);
  controller: Controller | undefined;
  reward = 0;
  total = 0;
  failed = false;

  constructor(scenario: Scenario) {
    const { state, features, actions } = scenario.description;
    this.state = zeros(state.length);
    this.next = zeros(state.length);
    this.features = zeros(features.length);
    this.action = zeros(actions.length);
    this.query = zeros(features.length + actions.length);
    this.info = scenario.infoAt(0, undefined);
  }
}

/** Runs policies on the learned model, a batch of rollouts in step with each other. */
export class Rollouts {
  private readonly dynamics: BatchPredictor;
  private readonly base: BatchPredictor | undefined;
  private readonly learnedReward: BatchPredictor | undefined;
  private readonly network: NeuralBatch | undefined;
  private readonly lanes: Lane[];
  private readonly queries: Vector[];
  private readonly actions: number[][];
  private readonly policyInputs: Vector[];
  private readonly rewardInputs: Vector[];
  private problem: Problem | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly policy: Policy,
    private readonly model: RolloutModel,
  ) {
    const predictor = model.exact ? exactPredictor : fastPredictor;
    this.dynamics = predictor(model.dynamics);
    this.base = model.base && predictor(model.base);
    this.learnedReward = model.reward && predictor([model.reward]);
    this.network =
      policy.hiddenUnits && !model.exact ? neuralBatch(scenario.description, policy.hiddenUnits) : undefined;
    this.lanes = range(LANES).map(() => new Lane(scenario));
    this.queries = this.lanes.map(({ query }) => query);
    this.actions = this.lanes.map(({ action }) => action);
    this.policyInputs = this.lanes.map(() => zeros(scenario.description.policyInputs.length));
    this.rewardInputs = this.lanes.map(() => zeros(scenario.description.rewardInputs?.length ?? 0));
  }

  evaluate(batch: RolloutBatch): RolloutResults {
    const returns = new Float64Array(batch.seeds.length);
    this.problem = undefined;
    for (let first = 0; first < returns.length; first += LANES) {
      const count = this.start(batch, first);
      for (let step = 0; step < batch.steps; step++) this.step(step, count, batch.stochastic);
      for (let i = 0; i < count; i++)
        returns[first + i] = this.lanes[i].failed ? -Infinity : this.lanes[i].total;
    }
    return { returns, problem: this.problem };
  }

  /** Up to LANES whole rollouts from the start and target of one seed. A rollout that fails ends early. */
  record(parameters: Vector, seed: number, count: number, stochastic: boolean): RecordedRollout[] {
    const { steps } = this.scenario.description;
    const batch = {
      candidates: Float64Array.from(parameters),
      seeds: new Uint32Array(count).fill(seed),
      steps,
      stochastic,
    };
    this.start(batch, 0);
    for (let i = 1; i < count; i++) this.lanes[i].noise = this.draw(deriveSeed(seed, i), batch).noise;
    const records = this.lanes.slice(0, count).map(({ state, info }) => ({
      states: [[...state]],
      actions: [] as Vector[],
      rewards: [] as number[],
      target: info.target,
    }));
    for (let step = 0; step < steps; step++) {
      this.step(step, count, stochastic);
      records.forEach(({ states, actions, rewards }, i) => {
        const lane = this.lanes[i];
        if (lane.failed) return;
        states.push([...lane.state]);
        actions.push([...lane.action]);
        rewards.push(lane.reward);
      });
    }
    return records;
  }

  /** Gives back its memory. It may not be used afterwards. */
  free(): void {
    for (const part of [this.dynamics, this.base, this.learnedReward, this.network]) part?.free();
  }

  /** Fills the lanes from rollout `first` on, and returns how many are in use. */
  private start(batch: RolloutBatch, first: number): number {
    const { size } = this.policy;
    const perCandidate = batch.seeds.length / (batch.candidates.length / size);
    const count = Math.min(LANES, batch.seeds.length - first);
    const draws = new Map<number, Draw>();
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      const seed = batch.seeds[first + i];
      const draw = draws.get(seed) ?? this.draw(seed, batch);
      draws.set(seed, draw);
      for (let d = 0; d < draw.state.length; d++) lane.state[d] = draw.state[d];
      lane.info.target = draw.target;
      lane.noise = draw.noise;
      lane.total = 0;
      lane.failed = false;
      const offset = Math.floor((first + i) / perCandidate) * size;
      const parameters = batch.candidates.subarray(offset, offset + size);
      if (this.network) this.network.load(i, parameters);
      else lane.controller = this.policy.bind(Array.from(parameters));
    }
    return count;
  }

  private draw(seed: number, { steps, stochastic }: RolloutBatch): Draw {
    const { state, target } = this.scenario.drawStart(seed);
    const random = new Random(deriveSeed(seed, 1));
    const { starts } = this.model;
    const start = this.scenario.definition.initialState ? state : starts[random.integer(starts.length)];
    const noise = new Float64Array(steps * (state.length + 1));
    // Black-DROPS clips each draw at one standard deviation.
    if (stochastic) random.fillNormal(noise, 0, noise.length);
    for (let i = 0; i < noise.length; i++) noise[i] = clamp(noise[i], -1, 1);
    return { state: start, target, noise };
  }

  private step(step: number, count: number, stochastic: boolean): void {
    this.observe(step, count);
    this.network?.act(this.policyInputs, this.actions, count);
    for (let i = 0; i < count; i++) {
      const { query, features, action } = this.lanes[i];
      for (let d = 0; d < features.length; d++) query[d] = features[d];
      for (let j = 0; j < action.length; j++) query[features.length + j] = action[j];
    }
    this.dynamics.predict(this.queries, count, stochastic);
    this.base?.predict(this.queries, count, false);
    this.advance(step, count);
    if (this.learnedReward) this.predictRewards(this.learnedReward, step, count, stochastic);
    else this.computeRewards(count);
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      const { state, next } = lane;
      lane.total += lane.reward;
      lane.state = next;
      lane.next = state;
    }
  }

  /** Works out what each policy sees and, unless the network kernel will, what it does. */
  private observe(step: number, count: number): void {
    const { scenario } = this;
    const transformed = scenario.definition.features !== undefined;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.failed) continue;
      lane.info.step = step;
      lane.info.time = step * scenario.description.dt;
      try {
        if (transformed) scenario.features(lane.state).forEach((value, d) => (lane.features[d] = value));
        else expandAngles(lane.state, scenario.isAngle, lane.features);
        this.policyInputs[i] = scenario.policyInput(lane.features, lane.info);
        lane.controller?.(this.policyInputs[i], lane.info, lane.action);
      } catch (error) {
        this.fail(lane, error);
      }
    }
  }

  private advance(step: number, count: number): void {
    const { means, deviations } = this.dynamics;
    const { scenario, base } = this;
    const size = scenario.stateNames.length;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.failed) continue;
      const { state, next, noise, action } = lane;
      let check = 0;
      for (let j = 0; j < action.length; j++) check += action[j];
      for (let d = 0, at = i; d < size; d++, at += LANES) {
        check += next[d] = state[d] + means[at] + deviations[at] * noise[step * (size + 1) + d];
      }
      if (base) for (let d = 0; d < size; d++) next[d] += base.means[d * LANES + i];
      try {
        if (!Number.isFinite(check))
          throw failure(
            'a rollout',
            'its state or action is not finite',
            'Bound the policy with --boundary.',
          );
        if (scenario.description.hasPrior)
          scenario
            .priorChange(state, action, this.model.priorValues)
            .forEach((change, d) => (next[d] += change));
      } catch (error) {
        this.fail(lane, error);
      }
    }
  }

  private computeRewards(count: number): void {
    const { definition, hooks } = this.scenario;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.failed) continue;
      try {
        const reward = definition.reward(lane.state, lane.action, lane.next, lane.info);
        lane.reward = Number.isFinite(reward) ? reward : hooks.number('reward', () => reward);
      } catch (error) {
        this.fail(lane, hooks.thrown('reward', error));
      }
    }
  }

  private predictRewards(predictor: BatchPredictor, step: number, count: number, stochastic: boolean): void {
    const { scenario } = this;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      try {
        if (!lane.failed)
          this.rewardInputs[i] = scenario.rewardInput(lane.state, lane.action, lane.next, lane.info);
      } catch (error) {
        this.fail(lane, error);
      }
    }
    predictor.predict(this.rewardInputs, count, stochastic);
    const prior = scenario.description.rewardPrior;
    const slot = (step + 1) * (scenario.stateNames.length + 1) - 1;
    for (let i = 0; i < count; i++) {
      this.lanes[i].reward = prior + predictor.means[i] + predictor.deviations[i] * this.lanes[i].noise[slot];
    }
  }

  private fail(lane: Lane, error: unknown): void {
    lane.failed = true;
    this.problem ??= problemOf(error);
  }
}
