import { failure, problemOf, type Problem } from '../errors.ts';
import { exactPredictor, fastPredictor, type BatchPredictor } from '../gp/batch-predictor.ts';
import { deriveSeed, Random } from '../math/random.ts';
import { clamp, range, zeros, type Vector } from '../math/vectors.ts';
import type { DynamicsModel } from '../model/model.ts';
import { neuralBatch, type NeuralBatch } from '../policy/neural-batch.ts';
import type { Policy } from '../policy/policy.ts';
import { expandAngles, type Scenario } from '../scenario/scenario.ts';
import type { Candidates } from '../search/candidates.ts';
import { LANES } from '../simd/arena.ts';
import type { Guidance } from '../task/guidance.ts';
import { Lane } from './lane.ts';
import { MeanModel } from './mean-model.ts';
import { noveltyOf } from './novelty.ts';
import { guidanceOf, modelsOf, type RolloutModel } from './rollout-model.ts';
import type { Trajectory } from './trajectory.ts';

/** A model that integrates equations can blow up. It has, once a step moves a state by this many times its scale. */
const DIVERGED = 200;

/** With none at all, a search on a poor model could not tell one policy from another. */
const LEAST_TRUST = 0.15;

export interface RolloutBatch extends Omit<Candidates, 'meanOnly'> {
  stochastic: boolean;
  withRoughness?: boolean;
  /** The start and the target of every rollout, in place of those that the seeds draw. */
  task?: Partial<Pick<Draw, 'state' | 'target'>> | undefined;
}

export interface RolloutResults {
  /** One per seed; −Infinity for a rollout that failed. */
  returns: Float64Array;
  /** If it was asked for: the sum of the squared changes of the actions, as shares of their ranges. */
  roughness: Float64Array;
  /** Why the first of those failed. */
  problem?: Problem | undefined;
}

export interface RecordedRollout extends Trajectory {
  target: unknown;
  terminated: boolean;
}

/** All that is random in a rollout. */
interface Draw {
  state: Vector;
  target: unknown;
  /** Per step: a value for each state, and one for a learned reward. */
  noise: Float64Array;
  /** Per step and state, what the policy's measurement is off by. Empty unless the model knows the sensors' noise. */
  sensorErrors: Float64Array;
  /** Fixes the model's own draw. */
  seed: number;
}

/** Runs policies on the learned model, a batch of rollouts in step with each other. */
export class Rollouts {
  private readonly models: DynamicsModel[];
  /** Per state, the change beyond which a rollout has diverged. A Gaussian process has no need of these. */
  private readonly limits: Vector | undefined;
  private readonly planningModel: MeanModel | undefined;
  private readonly guidance: Guidance | undefined;
  private readonly dynamics: BatchPredictor;
  private readonly base: BatchPredictor | undefined;
  private readonly learnedReward: BatchPredictor | undefined;
  private readonly network: NeuralBatch | undefined;
  private readonly lanes: Lane[];
  private readonly queries: Record<DynamicsModel['takes'], Vector[]>;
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
    this.models = modelsOf(model, scenario.description.actions.length);
    const [dynamics] = this.models;
    this.guidance = guidanceOf(model, scenario.description.actions);
    this.limits =
      dynamics.takes === 'state' ? model.scales.state.map((scale) => DIVERGED * scale) : undefined;
    this.planningModel = policy.replans ? new MeanModel(scenario, model) : undefined;
    this.dynamics = dynamics.batch(model.exact);
    this.base = this.models.at(1)?.batch(model.exact);
    this.learnedReward = model.reward && predictor([model.reward]);
    this.network =
      policy.hiddenUnits && !model.exact ? neuralBatch(scenario.description, policy.hiddenUnits) : undefined;
    this.lanes = range(LANES).map(() => new Lane(scenario, model.formulation?.structure));
    this.queries = {
      features: this.lanes.map(({ query }) => query),
      state: this.lanes.map(({ point }) => point),
    };
    this.actions = this.lanes.map(({ action }) => action);
    this.policyInputs = this.lanes.map(() => zeros(scenario.description.policyInputs.length));
    this.rewardInputs = this.lanes.map(() => zeros(scenario.description.rewardInputs?.length ?? 0));
  }

  evaluate(batch: RolloutBatch): RolloutResults {
    const returns = new Float64Array(batch.seeds.length);
    const roughness = new Float64Array(batch.withRoughness ? returns.length : 0);
    this.problem = undefined;
    for (let first = 0; first < returns.length; first += LANES) {
      const count = this.start(batch, first);
      for (let step = 0, running = count; step < batch.steps && running > 0; step++) {
        running = this.step(step, count, batch);
        if (batch.withRoughness)
          for (const lane of this.lanes.slice(0, count)) if (!lane.isOver) lane.addRoughness(step);
      }
      for (let i = 0; i < count; i++) {
        returns[first + i] = this.lanes[i].failed ? -Infinity : this.lanes[i].total;
        if (batch.withRoughness) roughness[first + i] = this.lanes[i].roughness;
      }
    }
    return { returns, roughness, problem: this.problem };
  }

  /** Up to LANES whole rollouts from the target of one seed, and its start unless one is given. A rollout that fails ends early. */
  record(
    parameters: Vector,
    seed: number,
    count: number,
    stochastic: boolean,
    {
      start,
      steps = this.model.formulation?.steps ?? this.scenario.description.steps,
    }: { start?: Vector | undefined; steps?: number | undefined } = {},
  ): RecordedRollout[] {
    const batch = {
      candidates: Float64Array.from(parameters),
      seeds: new Uint32Array(count).fill(seed),
      steps,
      stochastic,
      task: start && { state: start },
    };
    this.start(batch, 0);
    for (let i = 1; i < count; i++) this.setNoise(i, this.draw(deriveSeed(seed, i), batch));
    const records = this.lanes.slice(0, count).map(({ state, info }) => ({
      states: [[...state]],
      actions: [] as Vector[],
      rewards: [] as number[],
      target: info.target,
      terminated: false,
    }));
    for (let step = 0, running = count; step < steps && running > 0; step++) {
      running = this.step(step, count, batch);
      records.forEach((record, i) => {
        const lane = this.lanes[i];
        if (lane.failed || record.terminated) return;
        record.states.push([...lane.state]);
        record.actions.push([...lane.action]);
        record.rewards.push(lane.reward);
        record.terminated = lane.isOver;
      });
    }
    return records;
  }

  /** Gives back its memory. It may not be used afterwards. */
  free(): void {
    for (const part of [
      this.dynamics,
      this.base,
      this.learnedReward,
      this.network,
      this.planningModel,
      ...this.models,
    ])
      part?.free();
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
      lane.begin(draw.state, draw.target);
      this.setNoise(i, draw);
      const offset = Math.floor((first + i) / perCandidate) * size;
      const parameters = batch.candidates.subarray(offset, offset + size);
      if (this.network) this.network.load(i, parameters);
      else lane.controller = this.policy.bind(Array.from(parameters), this.planningModel);
    }
    return count;
  }

  private setNoise(i: number, { noise, sensorErrors, seed }: Draw): void {
    this.lanes[i].noise = noise;
    this.lanes[i].sensorErrors = sensorErrors;
    this.dynamics.beginLane?.(i, seed);
  }

  private draw(seed: number, { steps, stochastic, task }: RolloutBatch): Draw {
    const { state, target } = this.scenario.drawStart(seed);
    const random = new Random(deriveSeed(seed, 1));
    const { starts } = this.model;
    const start = this.scenario.definition.initialState ? state : starts[random.integer(starts.length)];
    const noise = new Float64Array(steps * (state.length + 1));
    // Black-DROPS clips each draw at one standard deviation.
    if (stochastic) random.fillNormal(noise, 0, noise.length);
    for (let i = 0; i < noise.length; i++) noise[i] = clamp(noise[i], -1, 1);
    const { sensorNoise = [] } = this.models[0];
    const sensorErrors = new Float64Array(stochastic ? steps * sensorNoise.length : 0).map((_, at) =>
      random.normal(0, sensorNoise[at % sensorNoise.length]),
    );
    return { state: start, target, ...task, noise, sensorErrors, seed: deriveSeed(seed, 2) };
  }

  /** Returns how many rollouts go on. */
  private step(step: number, count: number, { steps, stochastic }: RolloutBatch): number {
    this.observe(step, count);
    this.network?.act(this.policyInputs, this.actions, count);
    for (const j of this.scenario.discrete)
      for (let i = 0; i < count; i++) this.actions[i][j] = Math.round(this.actions[i][j]);
    this.dynamics.predict(this.fillQueries(this.models[0], count), count, stochastic);
    this.base?.predict(this.fillQueries(this.models[1], count), count, false);
    this.advance(step, count);
    if (this.learnedReward) this.predictRewards(this.learnedReward, step, count, stochastic);
    else this.computeRewards(count);
    let running = 0;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.isOver) continue;
      const { state, next } = lane;
      lane.trust *= 1 - (this.dynamics.doubts?.[i] ?? 0);
      this.settle(lane, steps - step);
      lane.state = next;
      lane.next = state;
      running += Number(!lane.isOver);
    }
    return running;
  }

  /** Adds a step to a rollout's total, and ends the rollout if the task ends there. */
  private settle(lane: Lane, stepsLeft: number): void {
    const { scenario, guidance, model } = this;
    const ending = guidance?.endingAt(lane.next);
    if (ending) lane.reward += ending.bonus;
    try {
      lane.isOver = ending !== undefined || scenario.terminated(lane.next, lane.info);
    } catch (error) {
      this.fail(lane, error);
    }
    // An ending may be the very goal that an explorer is after, so it keeps the novelty of where it ended.
    if (model.visited)
      lane.total +=
        (lane.isOver ? stepsLeft : 1) *
        noveltyOf(lane.next, model.visited, model.scales.state, scenario.isAngle);
    else {
      const earned = guidance
        ? lane.reward - guidance.boundedCost(lane.state, lane.action, lane.next)
        : lane.reward;
      lane.total +=
        earned - (1 - Math.max(lane.trust, LEAST_TRUST)) * Math.max(0, earned - (model.poorReward ?? earned));
    }
  }

  private fillQueries({ takes }: DynamicsModel, count: number): Vector[] {
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      const { action } = lane;
      const query = takes === 'state' ? lane.point : lane.query;
      const values = takes === 'state' ? lane.state : lane.features;
      for (let d = 0; d < values.length; d++) query[d] = values[d];
      for (let j = 0; j < action.length; j++) query[values.length + j] = action[j];
    }
    return this.queries[takes];
  }

  /** Works out what each policy sees and, unless the network kernel will, what it does. */
  private observe(step: number, count: number): void {
    const { scenario } = this;
    const transformed = scenario.definition.features !== undefined;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.isOver) continue;
      lane.info.step = step;
      lane.info.time = step * scenario.description.dt;
      try {
        const measured = lane.measure(step);
        if (transformed) scenario.features(measured).forEach((value, d) => (lane.features[d] = value));
        else expandAngles(measured, scenario.isAngle, lane.features);
        this.policyInputs[i] = this.policy.takesState
          ? measured
          : scenario.policyInput(lane.features, lane.info);
        lane.controller?.(this.policyInputs[i], lane.info, lane.action);
      } catch (error) {
        this.fail(lane, error);
      }
    }
  }

  private advance(step: number, count: number): void {
    const { means, deviations } = this.dynamics;
    const { scenario, base, limits } = this;
    const size = scenario.stateNames.length;
    for (let i = 0; i < count; i++) {
      const lane = this.lanes[i];
      if (lane.isOver) continue;
      const { state, next, noise, action } = lane;
      let check = 0;
      for (let j = 0; j < action.length; j++) check += action[j];
      for (let d = 0, at = i; d < size; d++, at += LANES) {
        check += next[d] = state[d] + means[at] + deviations[at] * noise[step * (size + 1) + d];
      }
      if (base) for (let d = 0; d < size; d++) next[d] += base.means[d * LANES + i];
      if (limits)
        for (let d = 0; d < size; d++)
          if (Math.abs(means[d * LANES + i]) > limits[d]) lane.failed = lane.isOver = true;
      if (lane.isOver) continue;
      try {
        if (!Number.isFinite(check))
          throw failure(
            'a rollout',
            'its state or action is not finite',
            this.policy.takesState ? 'Try another --model.' : 'Bound the policy with --boundary.',
          );
        if (scenario.description.hasPrior && this.models[0].overPrior)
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
      if (lane.isOver) continue;
      try {
        const reward = definition.reward?.(lane.state, lane.action, lane.next, lane.info);
        lane.reward = Number.isFinite(reward) ? (reward as number) : hooks.number('reward', () => reward);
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
        if (!lane.isOver)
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
    lane.failed = lane.isOver = true;
    this.problem ??= problemOf(error);
  }
}
