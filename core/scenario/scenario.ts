import { Random, deriveSeed } from '../math/random.ts';
import { toQuaternion } from '../math/rotations.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import { validate } from '../validate.ts';
import type { LearnedReward, PriorValues, ScenarioDefinition, StepInfo } from './definition.ts';
import { namesOf, type ScenarioDescription } from './description.ts';
import type { Hooks, ScenarioSource } from './hooks.ts';
import { placementsSchema } from './scene.ts';
import type { SettingChoices } from './settings.ts';

export const MISSING_REWARD_REMEDY =
  "Give the scenario a reward function, or have its plant's step return { state, reward }.";

/** The key of a function that is written for the state as the plant gives it, so that the learner may not recast that. */
export function stateTransformOf(definition: ScenarioDefinition): string | undefined {
  if (typeof definition.policy === 'object') return 'policy';
  return (['features', 'policyInput', 'prior'] as const).find((key) => definition[key] !== undefined);
}

/** Writes cos and sin in place of each angle. */
export function expandAngles(
  state: ArrayLike<number>,
  isAngle: readonly boolean[],
  features: number[],
): number[] {
  for (let i = 0, at = 0; i < isAngle.length; i++) {
    if (isAngle[i]) {
      features[at++] = Math.cos(state[i]);
      features[at++] = Math.sin(state[i]);
    } else {
      features[at++] = state[i];
    }
  }
  return features;
}

/** A checked definition. Its methods fill in what the user left out, and check what their functions return. */
export class Scenario {
  readonly stateNames: readonly string[];
  readonly isAngle: readonly boolean[];
  /** The indices of the actions that take only whole values. */
  readonly discrete: readonly number[];
  private readonly middleValues: PriorValues;

  constructor(
    readonly definition: ScenarioDefinition,
    readonly description: ScenarioDescription,
    readonly hooks: Hooks,
    /** Without a source, other threads cannot load the scenario, so it runs on one. */
    readonly source?: ScenarioSource,
  ) {
    this.stateNames = namesOf(description.state);
    this.isAngle = this.stateNames.map((name) => definition.angles?.includes(name) ?? false);
    this.discrete = (description.discrete ?? []).map((name) => namesOf(description.actions).indexOf(name));
    const bounds = typeof definition.prior === 'object' ? Object.entries(definition.prior.parameters) : [];
    this.middleValues = Object.fromEntries(bounds.map(([name, [low, high]]) => [name, (low + high) / 2]));
  }

  get recommendedSettings(): SettingChoices {
    const { policy = this.description.plantRewards && 'auto', settings } = this.definition;
    return { policy: typeof policy === 'object' ? 'custom' : policy, ...settings };
  }

  get learnedReward(): LearnedReward | undefined {
    const { learnedReward } = this.definition;
    return learnedReward === true ? {} : learnedReward || undefined;
  }

  /** The first state and the target of the episode or rollout with this seed. */
  drawStart(seed: number): { state: number[]; target: unknown } {
    const { initialState = zeros(this.stateNames.length), target } = this.definition;
    const random = new Random(deriveSeed(seed, 0));
    return {
      state: this.hooks.vector('initialState', this.stateNames, () =>
        typeof initialState === 'function' ? initialState(random) : initialState,
      ),
      target: this.hooks.call('target', () => target?.(random)),
    };
  }

  infoAt(step: number, target: unknown): StepInfo {
    return { time: step * this.description.dt, step, steps: this.description.steps, target };
  }

  observe(state: Vector, random: Random): Vector {
    const noise = this.definition.observationNoise;
    if (!noise) return state;
    if (typeof noise === 'function')
      return this.hooks.vector('observationNoise', this.stateNames, () => noise([...state], random));
    return state.map((value, i) => random.normal(value, typeof noise === 'number' ? noise : noise[i]));
  }

  features(state: Vector): Vector {
    const { features } = this.definition;
    if (features) return this.hooks.vector('features', this.description.features, () => features([...state]));
    return expandAngles(state, this.isAngle, []);
  }

  policyInput(features: Vector, info: StepInfo): Vector {
    const { policyInput } = this.definition;
    if (!policyInput) return features;
    return this.hooks.vector('policyInput', this.description.policyInputs, () =>
      policyInput([...features], info),
    );
  }

  reward(from: Vector, action: Vector, to: Vector, info: StepInfo): number {
    const { reward } = this.definition;
    if (!reward)
      throw this.hooks.fault('reward', 'is missing, and the plant gave none', MISSING_REWARD_REMEDY);
    return this.hooks.number('reward', () => reward([...from], [...action], [...to], info));
  }

  terminated(state: Vector, info: StepInfo): boolean {
    const { terminated } = this.definition;
    return terminated ? this.hooks.flag('terminated', () => terminated([...state], info)) : false;
  }

  rewardInput(from: Vector, action: Vector, to: Vector, info: StepInfo): Vector {
    const input = this.learnedReward?.input;
    if (!input) return [...to, ...action];
    return this.hooks.vector('learnedReward.input', this.description.rewardInputs ?? undefined, () =>
      input([...from], [...action], [...to], info),
    );
  }

  /** The prior's guess at the change of state; zeros without one. */
  priorChange(state: Vector, action: Vector, values = this.middleValues): Vector {
    const { prior } = this.definition;
    if (!prior) return zeros(state.length);
    return this.hooks.vector('prior', this.stateNames, () =>
      typeof prior === 'function'
        ? prior([...state], [...action])
        : prior.change([...state], [...action], values),
    );
  }

  /** Position and quaternion of each body of the view in turn, seven numbers to a body. */
  frame(state: Vector, info: StepInfo): number[] {
    const { view } = this.definition;
    if (!view) return [];
    const placements = validate(
      placementsSchema,
      this.hooks.call('poses', () => view.poses([...state], info)),
      {
        place: (path) => `${this.hooks.place('poses')}: ${['view.poses()', ...path].join('.')}`,
        remedy: 'Return { position, rotation } by body name, with finite numbers.',
      },
    );
    const names = view.bodies.map(({ name }) => name);
    const stranger = Object.keys(placements).find((name) => !names.includes(name));
    if (stranger !== undefined)
      throw this.hooks.fault(
        'poses',
        `places the unknown body "${stranger}"`,
        `The bodies are: ${names.join(', ')}.`,
      );
    return view.bodies.flatMap((body) => {
      const { position = [0, 0, 0], rotation } = { ...body, ...placements[body.name] };
      return [...position, ...toQuaternion(rotation)];
    });
  }
}
