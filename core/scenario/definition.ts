import type { Random } from '../math/random.ts';
import type { Vector } from '../math/vectors.ts';
import type { Plant, PlantFactory } from './plant.ts';
import type { Meshes, Placement, Scene } from './scene.ts';
import type { PolicyKind, SettingChoices } from './settings.ts';

/** Where an episode or a rollout stands. */
export interface StepInfo<Target = unknown> {
  /** Seconds at the start of the step. */
  readonly time: number;
  /** From 0 to `steps` − 1. */
  readonly step: number;
  readonly steps: number;
  /** What the scenario's `target` function drew for this episode or rollout. */
  readonly target: Target;
}

export type TransitionFunction<Result, Target = unknown> = (
  from: Vector,
  action: Vector,
  to: Vector,
  info: StepInfo<Target>,
) => Result;

export interface CustomPolicy<Target = unknown> {
  /** The number of parameters. */
  size: number;
  /** Where fresh searches start; zeros if left out. */
  initial?: Vector;
  /** Returns the action, which is then clipped to its bounds. `input` is already divided by `featureScale`. */
  act(parameters: Vector, input: Vector, info: StepInfo<Target>): Vector;
}

export interface LearnedReward<Target = unknown> {
  /** What the reward depends on; the next state and the action if left out. */
  input?: TransitionFunction<Vector, Target>;
  inputNames?: readonly string[];
  /** The reward expected far from all data; 0 if left out. */
  prior?: number;
}

export type PriorValues = Readonly<Record<string, number>>;

/** A prior whose parameters are identified from the data. */
export interface TunablePrior {
  /** [low, high] by name. Each starts in the middle. */
  parameters: Readonly<Record<string, readonly [number, number]>>;
  change(state: Vector, action: Vector, values: PriorValues): Vector;
}

/** What a person showed: H + 1 states and H actions. */
export interface Shown {
  states: readonly Vector[];
  actions: readonly Vector[];
}

export interface View<Target = unknown> extends Scene {
  meshes?: Meshes;
  /** The bodies that move, by name, each placed in its parent's frame. */
  poses(state: Vector, info: StepInfo<Target>): Record<string, Placement>;
}

/**
 * A task for the learner. Its functions run millions of times, on several threads: keep them pure, draw
 * random numbers only from the `random` they are given, and copy any array that you want to keep.
 */
export interface ScenarioDefinition<Target = unknown> {
  name: string;
  /** The task in a sentence. */
  description?: string;
  state: readonly string[];
  /** States that reach the model and the policy as cos, sin, in place. */
  angles?: readonly string[];
  /** Which state is the rate of which: `{ theta: 'dtheta' }` says that dtheta is theta's change per second. */
  velocities?: Readonly<Record<string, string>>;
  /** A bound, or [low, high], per action. */
  actions: Readonly<Record<string, number | readonly [number, number]>>;
  /** Actions that take only whole values. Whatever a policy gives for one is rounded. */
  discrete?: readonly string[] | undefined;
  /** By state or action name. */
  units?: Readonly<Record<string, string>>;
  /** Seconds for which each action is held. */
  dt: number;
  /** Seconds per episode. */
  duration: number;
  /** If left out, the plant is given zeros, and rollouts start where its episodes did. */
  initialState?: Vector | ((random: Random) => Vector);
  /** Draws `info.target` anew for each episode and rollout. */
  target?: (random: Random) => Target;
  /** Any state transform, in place of `angles`: what the model and the policy see. */
  features?: (state: Vector) => Vector;
  featureNames?: readonly string[];
  /** Changes what the policy sees, for instance to add the time or the target. */
  policyInput?: (features: Vector, info: StepInfo<Target>) => Vector;
  policyInputNames?: readonly string[];
  /** The policy's inputs are divided by these. */
  featureScale?: Vector;
  /** A standard deviation, one per state, or a function that returns the whole noisy state. */
  observationNoise?: number | Vector | ((state: Vector, random: Random) => Vector);
  plant: Plant | PlantFactory;
  /** It may be left out if the plant's `step` returns a reward. */
  reward?: TransitionFunction<number, Target>;
  /** Ends an episode at a state that a step has reached, on the plant and on the model. `info` is that step's. */
  terminated?: (state: Vector, info: StepInfo<Target>) => boolean;
  /** Steps by which an action is late. Under the policy `auto` it is found from the data if left out. */
  delay?: number;
  /** Earlier observations to remember, for a state that leaves something out, such as the speeds. Found likewise. */
  history?: number;
  /** Hides `reward` from the search, which then uses a Gaussian process fitted to the rewards received. */
  learnedReward?: boolean | LearnedReward<Target>;
  /** A guess at the change of state over one step. The model then learns only what the guess gets wrong. */
  prior?: ((state: Vector, action: Vector) => Vector) | TunablePrior;
  /** A guess at the actions, one to a step. Plans begin from it and stay near it, in place of random ones. */
  firstPlan?: (
    start: Vector,
    given: { target: Target; demonstration?: Shown | undefined },
  ) => readonly Vector[];
  policy?: Exclude<PolicyKind, 'custom'> | 'auto' | CustomPolicy<Target>;
  /** Recommended settings, which flags override. */
  settings?: SettingChoices;
  /** The return from which an episode counts as solved. */
  solvedAt?: number | undefined;
  view?: View<Target>;
}

/** One that has its own reward, which a program may then call. */
export type RewardedDefinition<Target = unknown> = ScenarioDefinition<Target> & {
  reward: TransitionFunction<number, Target>;
};

/** Gives a scenario its types. It is checked when it is loaded, so definitions can be spread and amended. */
export function defineScenario<Target = undefined>(
  definition: RewardedDefinition<Target>,
): RewardedDefinition<Target>;
export function defineScenario<Target = undefined>(
  definition: ScenarioDefinition<Target>,
): ScenarioDefinition<Target>;
export function defineScenario(definition: ScenarioDefinition): ScenarioDefinition {
  return definition;
}
