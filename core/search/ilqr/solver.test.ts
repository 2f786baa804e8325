import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { Random } from '../../math/random.ts';
import { maximum, minimum } from '../../math/statistics.ts';
import { range } from '../../math/vectors.ts';
import { waypointsOf } from '../../policy/trajectory.ts';
import { Ilqr } from './solver.ts';

const STEPS = 12;
const START = [1, -2, 0.5];
const ACTION_COST = 0.003;
const OPTIONS = { actionCost: ACTION_COST, iterations: 50, tolerance: 1e-13 };
const WIDE = [
  { low: -100, high: 100 },
  { low: -50, high: 50 },
];
const TIGHT = [
  { low: -0.3, high: 0.3 },
  { low: 0.1, high: 0.6 },
];

const quadratic = (matrix, values) => Matrix.rowVector(values).mmul(matrix).dot(Matrix.rowVector(values));

/** x′ = A·x + B·u, with a reward of −x′ᵀQx′ − uᵀRu. */
function linearProblem(seed, bounds) {
  const random = new Random(seed);
  const draw = (rows, columns) => Matrix.rand(rows, columns, { random: () => random.normal(0, 0.4) });
  const positive = (root) => root.mmul(root.transpose()).add(Matrix.eye(root.rows, root.rows, 0.1));
  // Far from neutral, the first rollout would grow until rounding spoiled the differences of its rewards.
  const A = draw(3, 3)
    .mul(0.3)
    .add(Matrix.eye(3, 3, 0.95));
  const B = draw(3, 2);
  const Q = positive(draw(3, 3));
  const R = positive(draw(2, 2));
  const G = Matrix.zeros(3, 5).setSubMatrix(A, 0, 0).setSubMatrix(B, 0, 3);
  const problem = {
    isAngle: [false, false, false],
    bounds,
    steps: STEPS,
    scales: [1, 2, 0.5],
    rewardScale: 1,
    step(point, next, jacobian) {
      next.set(G.mmul(Matrix.columnVector([...point])).to1DArray());
      jacobian?.set(G.to1DArray());
    },
    reward: (_step, _from, action, to) => -quadratic(Q, to) - quadratic(R, action),
  };
  return { problem, A, B, Q, R };
}

/** The textbook recursion, which shares no code with the solver. The best action is gain·x. */
function riccatiGains({ problem, A, B, Q, R }) {
  const cost = Matrix.diag(problem.bounds.map(({ high }) => ACTION_COST / high ** 2)).add(R);
  const gains = [];
  let P = Matrix.zeros(3, 3);
  for (let k = STEPS - 1; k >= 0; k--) {
    const next = Matrix.add(P, Q);
    const weighted = B.transpose().mmul(next);
    gains[k] = solve(weighted.mmul(B).add(cost), weighted.mmul(A)).neg();
    P = A.transpose().mmul(next).mmul(B.mmul(gains[k]).add(A));
  }
  return gains;
}

function optimise(problem, options = {}) {
  const solver = new Ilqr(problem);
  const start = solver.rollOut({ ...solver.blankPlan(), length: STEPS }, START);
  const before = solver.score(start, OPTIONS);
  const plan = solver.solve(start, { ...OPTIONS, ...options });
  const waypoints = waypointsOf(problem, [...plan.parameters]);
  return { solver, plan, waypoints, before, after: solver.score(plan, OPTIONS) };
}

test.each([1, 2, 3])('one iteration gives the Riccati solution of linear problem %d', (seed) => {
  const linear = linearProblem(seed, WIDE);
  const { waypoints } = optimise(linear.problem, { iterations: 1 });
  let state = Matrix.columnVector(START);
  for (const [k, gain] of riccatiGains(linear).entries()) {
    const action = gain.mmul(state);
    expectClose(waypoints[k].gains, gain.to2DArray(), 1e-5, 1e-5);
    expectClose(waypoints[k].action, action.to1DArray(), 1e-5, 1e-5);
    state = linear.A.mmul(state).add(linear.B.mmul(action));
  }
});

test('actions keep their bounds, and use them', () => {
  const { waypoints } = optimise(linearProblem(1, TIGHT).problem);
  const excess = waypoints.flatMap(({ action }) =>
    TIGHT.map(({ low, high }, j) => Math.max(low - action[j], action[j] - high)),
  );
  expect(maximum(excess)).toBe(0);
});

test.each([1, 2, 3])('no small change of one action improves the bounded solution of problem %d', (seed) => {
  const { solver, waypoints, after } = optimise(linearProblem(seed, TIGHT).problem);
  const scoreWith = (step, j, change) => {
    const plan = { ...solver.blankPlan(), length: STEPS };
    waypoints.forEach(({ action }, k) => plan.parameters.set(action, k * solver.stride + START.length));
    plan.parameters[step * solver.stride + START.length + j] += change;
    return solver.score(solver.rollOut(plan, START), OPTIONS);
  };
  const scores = range(STEPS).flatMap((k) =>
    [0, 1].flatMap((j) => [-0.01, 0.01].map((by) => scoreWith(k, j, by))),
  );
  expect(maximum(scores) - after).toBeLessThan(1e-7 * Math.abs(after));
});

test('an action that its bound holds gets no feedback', () => {
  const { waypoints } = optimise(linearProblem(1, TIGHT).problem);
  const held = waypoints.flatMap(({ action, gains }) =>
    gains.filter((_, j) => action[j] === TIGHT[j].low || action[j] === TIGHT[j].high),
  );
  expect(maximum(held.flat().map(Math.abs))).toBe(0);
});

test('the steps before the first free one stay as they are', () => {
  const { waypoints } = optimise(linearProblem(1, WIDE).problem, { first: 5 });
  expect(waypoints.findIndex(({ action }) => action[0] !== 0)).toBe(5);
});

test('a plan improves without entering a region where the reward is undefined', () => {
  const { problem } = linearProblem(1, WIDE);
  const limit = 0.5 * minimum(optimise(problem).waypoints.flatMap(({ action }) => action));
  const reward = (step, from, action, to) =>
    minimum(action) < limit ? NaN : problem.reward(step, from, action, to);
  const { before, after, waypoints } = optimise({ ...problem, reward });
  expect(after).toBeGreaterThan(before);
  expect(minimum(waypoints.flatMap(({ action }) => action))).toBeGreaterThanOrEqual(limit);
});

test('a model that diverges gives the lowest score', () => {
  const step = (_point, next) => next.fill(Infinity);
  expect(optimise({ ...linearProblem(1, WIDE).problem, step }).after).toBe(-Infinity);
});

test('a solver that is late returns the plan that it was given', () => {
  const { before, after } = optimise(linearProblem(1, WIDE).problem, { isLate: () => true });
  expect(after).toBe(before);
});
