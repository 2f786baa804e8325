import { compose, createEnvironment } from 'droplab';
import { expect, test } from 'vitest';
import { poseOf } from '../core/math/pose.ts';
import { Random } from '../core/math/random.ts';
import { recogniseScenario } from '../core/runs/scenario-of-run.ts';
import { loadScenario } from '../core/scenario/load.ts';

/** Gives the position in the world of each body of a scenario's view, by name. */
function positionsInView(scenario, state) {
  const { bodies, poses } = scenario.definition.view;
  const placements = poses(state, scenario.infoAt(0, undefined));
  const inWorld = {};
  for (const body of bodies) {
    const pose = poseOf({ ...body, ...placements[body.name] });
    inWorld[body.name] = body.parent ? compose(inWorld[body.parent], pose) : pose;
  }
  return Object.fromEntries(bodies.map(({ name }) => [name, inWorld[name].position]));
}

function distance(a, b) {
  return Math.hypot(...a.map((value, axis) => value - b[axis]));
}

/** These rewards are a Gaussian of the distance to the goal, 0.5 m wide. */
function closeness(tip, goal) {
  return Math.exp(-0.5 * (distance(tip, goal) / 0.5) ** 2);
}

test.each([
  ['double-pendulum', ({ tip, goal }) => closeness(tip, goal)],
  ['cart-double-pole', ({ tip, goal }) => closeness(tip, goal)],
  ['rotor', ({ drone, goal }) => closeness(drone, goal)],
  [
    'furuta',
    ({ pole, tip, goal }) => {
      const drop = (goal[2] - tip[2]) / distance(pole, tip);
      const bearing = Math.atan2(pole[1], pole[0]) - Math.atan2(goal[1], goal[0]);
      return Math.exp(-drop - (bearing / 2) ** 2);
    },
  ],
])('the view of %s puts the tip where its reward says it is', async (name, rewardInView) => {
  const scenario = await loadScenario(name);
  const random = new Random(1);
  const action = scenario.description.actions.map(() => 0);
  for (let i = 0; i < 20; i++) {
    const state = scenario.stateNames.map(() => random.uniform(-2, 2));
    const reward = scenario.reward(state, action, state, scenario.infoAt(0, undefined));
    expect(rewardInView(positionsInView(scenario, state)) / reward).toBeCloseTo(1, 9);
  }
});

/** Runs one episode with each action held above the middle of its range. */
async function steadyEpisode(name) {
  const { description } = await loadScenario(name);
  const action = description.actions.map(({ low, high }, i) => low + (0.7 + 0.01 * i) * (high - low));
  const environment = await createEnvironment(name);
  const states = [(await environment.reset({ seed: 1 })).observation];
  const rewards = [];
  for (let step = 0; step < description.steps; step++) {
    const { observation, reward } = await environment.step(action);
    states.push(observation);
    rewards.push(reward);
  }
  await environment.close();
  return { description, states, rewards, actions: rewards.map(() => action) };
}

test.each([
  'arm-reach',
  'cart-double-pole',
  'cartpole',
  'double-pendulum',
  'furuta',
  'pendulum',
  'planar-arm',
  'reacher2d',
  'rotor',
  'tuned-gains',
])('each velocity of %s is the rate of its position', async (name) => {
  const { description, states } = await steadyEpisode(name);
  const column = (wanted) =>
    states.map((state) => state[description.state.findIndex((each) => each.name === wanted)]);
  const pairs = Object.entries(description.velocities);
  expect(pairs).toHaveLength(description.state.length / 2);
  for (const [position, velocity] of pairs) {
    const positions = column(position);
    const velocities = column(velocity);
    const changes = positions.slice(1).map((value, step) => value - positions[step]);
    const trapezoids = changes.map(
      (_, step) => (description.dt * (velocities[step] + velocities[step + 1])) / 2,
    );
    // The margin is for sensor noise. Another state, or the wrong sign, misses by the size of the changes or more.
    expect(distance(changes, trapezoids), position).toBeLessThan(0.5 * Math.hypot(...changes));
  }
});

test.each(['cartpole', 'pendulum', 'planar-arm', 'reacher2d', 'simple-arm'])(
  "an episode of the original's %s is taken for no other built-in scenario",
  async (name) => {
    const recognised = await recogniseScenario([await steadyEpisode(name)]);
    expect(recognised.description.name).toBe(name);
  },
);
