import { isGymPlant } from '../gym/plant.ts';
import { LIMITS } from '../limits.ts';
import { range } from '../math/vectors.ts';
import { count, SIMULATED_PLANTS } from '../text.ts';
import { validate } from '../validate.ts';
import { definitionSchema } from './definition-schema.ts';
import type { ScenarioDefinition } from './definition.ts';
import { namesOf, type ScenarioDescription } from './description.ts';
import { Hooks, type ScenarioSource } from './hooks.ts';
import { MISSING_REWARD_REMEDY, Scenario, stateTransformOf } from './scenario.ts';

/** Checks a definition, and calls each of its functions once to learn sizes and to fail early. */
export function compileScenario(candidate: unknown, source?: ScenarioSource): Scenario {
  const { name } = Object(candidate) as { name?: unknown };
  const hooks = new Hooks(typeof name === 'string' ? name : 'without a name', source);
  validate(definitionSchema, candidate, {
    place: (path) => (path.length > 0 ? `${hooks.place(path[0])}: ${path.join('.')}` : hooks.place('')),
    remedy: 'docs/scenarios.md describes every key, and `droplab new` writes a working example.',
  });
  const given = candidate as ScenarioDefinition;
  const definition = {
    ...given,
    view: given.view ?? (typeof given.plant === 'function' ? given.plant.view : undefined),
  };
  checkNames(definition, hooks);
  checkVelocities(definition, hooks);
  checkCombinations(definition, hooks);
  const outline = new Scenario(definition, describeOutline(definition, hooks), hooks, source);
  const scenario = new Scenario(
    definition,
    { ...outline.description, ...probeInputs(outline) },
    hooks,
    source,
  );
  checkLengths(scenario);
  return scenario;
}

function checkNames(definition: ScenarioDefinition, hooks: Hooks): void {
  const { state, angles = [], velocities = {}, actions, units = {}, features, view } = definition;
  const requireDistinct = (key: string, names: readonly string[]): void => {
    const repeated = names.find((name, i) => names.indexOf(name) < i);
    if (repeated !== undefined)
      throw hooks.fault(key, `repeats the name "${repeated}"`, 'Give each its own name.');
  };
  const requireKnown = (key: string, names: readonly string[], known: readonly string[]): void => {
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw hooks.fault(
        key,
        `has the unknown name "${unknown}"`,
        `Choose from: ${known.join(', ') || 'nothing'}.`,
      );
  };
  const variables = [...state, ...Object.keys(actions)];
  requireDistinct('state', state);
  requireDistinct('actions', variables);
  requireKnown('angles', angles, state);
  requireKnown('velocities', Object.entries(velocities).flat(), state);
  requireKnown('discrete', definition.discrete ?? [], Object.keys(actions));
  requireKnown('units', Object.keys(units), variables);
  if (features && angles.length > 0) {
    throw hooks.fault(
      'features',
      'and angles are both given',
      'Keep one: features can return the cosines and sines itself.',
    );
  }
  const bodies = view?.bodies.map((body) => body.name) ?? [];
  requireDistinct('bodies', bodies);
  view?.bodies.forEach(({ parent }, i) => {
    if (parent !== undefined) requireKnown('parent', [parent], bodies.slice(0, i));
  });
}

/** Each pair must be two states that no other pair uses, and a rate does not wrap around as an angle does. */
function checkVelocities({ angles = [], velocities = {} }: ScenarioDefinition, hooks: Hooks): void {
  const pairs = Object.entries(velocities);
  for (const [position, velocity] of pairs) {
    if (position === velocity) {
      throw hooks.fault(
        'velocities',
        `makes "${position}" its own rate`,
        `Name the state that is the rate of "${position}", or leave "${position}" out if there is none.`,
      );
    }
    const rival = pairs.find(([other, rate]) => other !== position && rate === velocity);
    if (rival) {
      throw hooks.fault(
        'velocities',
        `makes "${velocity}" the rate of both "${position}" and "${rival[0]}"`,
        'Give each position its own velocity.',
      );
    }
    if (Object.hasOwn(velocities, velocity)) {
      throw hooks.fault(
        'velocities',
        `has "${velocity}" both as a position and as a velocity`,
        'Pair each position with its velocity once, and leave accelerations out.',
      );
    }
    if (angles.includes(velocity)) {
      throw hooks.fault(
        'velocities',
        `makes "${velocity}" a velocity, but it is listed in angles`,
        `Write the position first, as in { theta: 'dtheta' }, or take "${velocity}" out of angles.`,
      );
    }
  }
}

function checkCombinations(definition: ScenarioDefinition, hooks: Hooks): void {
  const { reward, plant, actions, discrete = [] } = definition;
  // Droplab's own simulators give states alone. Whether another plant gives a reward shows at its first step.
  if (!reward && typeof plant === 'function' && SIMULATED_PLANTS.includes(plant.kind ?? ''))
    throw hooks.fault('reward', 'is missing', MISSING_REWARD_REMEDY);
  const fractional = discrete.find((name) => ![actions[name]].flat().every(Number.isInteger));
  if (fractional !== undefined)
    throw hooks.fault(
      'discrete',
      `names "${fractional}", whose bounds are not whole numbers`,
      'Give it bounds such as [0, 2].',
    );
  const memory = (['delay', 'history'] as const).find((key) => definition[key]);
  const rival = stateTransformOf(definition);
  if (memory && rival)
    throw hooks.fault(
      memory,
      `cannot go with ${rival}, which is written for the state without any memory`,
      'Keep one of the two, or have the plant add the earlier actions and observations to its state.',
    );
}

/** The description, but for the sizes that only calling the user's functions can tell. */
function describeOutline(definition: ScenarioDefinition, hooks: Hooks): ScenarioDescription {
  const { angles = [], velocities = {}, discrete = [], delay, history, dt, duration, view } = definition;
  const units = new Map(Object.entries(definition.units ?? {}));
  // 0.07 / 0.01 is a little over 7 in floating point.
  const steps = Math.ceil((duration / dt) * (1 - 1e-12));
  if (steps > LIMITS.stepsPerEpisode) {
    const cause = `makes ${count(steps, 'step')}, and the limit is ${LIMITS.stepsPerEpisode.toLocaleString('en')}`;
    throw hooks.fault('duration', cause, 'Shorten the duration, or raise dt.');
  }
  return {
    name: definition.name,
    description: definition.description ?? '',
    state: definition.state.map((name) => ({
      name,
      unit: units.get(name) ?? (angles.includes(name) ? 'rad' : ''),
    })),
    ...(angles.length > 0 && { angles: [...angles] }),
    ...(Object.keys(velocities).length > 0 && { velocities: { ...velocities } }),
    actions: Object.entries(definition.actions).map(([name, bound]) => {
      const [low, high] = typeof bound === 'number' ? [-bound, bound] : bound;
      return { name, unit: units.get(name) ?? '', low, high };
    }),
    ...(discrete.length > 0 && { discrete: [...discrete] }),
    ...(delay !== undefined && { delay }),
    ...(history !== undefined && { history }),
    ...(definition.terminated && { terminates: true }),
    ...(definition.firstPlan && { hasFirstPlan: true }),
    ...((!definition.reward || isGymPlant(definition.plant)) && { plantRewards: true }),
    features: definition.state.flatMap((name) =>
      angles.includes(name) ? [`cos ${name}`, `sin ${name}`] : [name],
    ),
    policyInputs: [],
    featureScale: [],
    rewardInputs: null,
    rewardPrior:
      (typeof definition.learnedReward === 'object' ? definition.learnedReward.prior : undefined) ?? 0,
    hasPrior: definition.prior !== undefined,
    dt,
    steps,
    solvedAt: definition.solvedAt ?? null,
    scene: view ? { bodies: view.bodies, camera: view.camera } : null,
  };
}

type Inputs = Pick<ScenarioDescription, 'features' | 'policyInputs' | 'featureScale' | 'rewardInputs'>;

function probeInputs(outline: Scenario): Inputs {
  const { definition, description, hooks, learnedReward } = outline;
  const { state, target } = outline.drawStart(0);
  const info = outline.infoAt(0, target);
  const action = description.actions.map(({ low, high }) => (low + high) / 2);
  const namesFor = (key: string, given: readonly string[] | undefined, call: () => unknown): string[] => {
    const { length } = hooks.call(key, () => Object(call()) as { length?: unknown });
    if (typeof length !== 'number') hooks.vector(key, undefined, call);
    if (length === 0 || Number(length) > LIMITS.inputs) {
      throw hooks.fault(key, `gave ${count(Number(length), 'value')}`, `Give from 1 to ${LIMITS.inputs}.`);
    }
    return given
      ? [...given]
      : range(Number(length)).map((i) => `${key === 'features' ? 'feature' : 'input'} ${i + 1}`);
  };

  const { features: transform, policyInput } = definition;
  const features = transform
    ? namesFor('features', definition.featureNames, () => transform([...state]))
    : description.features;
  const values = transform
    ? hooks.vector('features', features, () => transform([...state]))
    : outline.features(state);
  const policyInputs = policyInput
    ? namesFor('policyInput', definition.policyInputNames, () => policyInput([...values], info))
    : features;
  const { input, inputNames } = learnedReward ?? {};
  const rewardInputs = input
    ? namesFor('learnedReward.input', inputNames, () => input([...state], action, [...state], info))
    : namesOf([...description.state, ...description.actions]);
  return {
    features,
    policyInputs,
    featureScale: [...(definition.featureScale ?? policyInputs.map(() => 1))],
    rewardInputs: learnedReward ? rewardInputs : null,
  };
}

function checkLengths({ definition, description, hooks, stateNames }: Scenario): void {
  const { observationNoise, policy } = definition;
  hooks.vector('featureScale', description.policyInputs, () => description.featureScale);
  if (Array.isArray(observationNoise))
    hooks.vector('observationNoise', stateNames, () => definition.observationNoise);
  if (typeof policy === 'object' && policy.initial && policy.initial.length !== policy.size) {
    throw hooks.fault(
      'initial',
      `has ${count(policy.initial.length, 'value')}, not ${policy.size}`,
      "Give one for each of the policy's parameters.",
    );
  }
}
