import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { expectClose, expectJacobian, relativeError } from '../../../testing/numeric.ts';
import { Random, shuffled } from '../../math/random.ts';
import { sum } from '../../math/statistics.ts';
import { range } from '../../math/vectors.ts';
import { drivenStates } from '../layout.ts';
import { Flow } from '../mechanics/flow.ts';
import { Dictionary } from './dictionary.ts';
import { Equations } from './equations.ts';
import { printEquations } from './print.ts';
import { Regressors } from './regressors.ts';

/** Two hinges, a slide, and a current that belongs to no joint, in no particular order. */
const LAYOUT = {
  state: ['da', 'a', 'x', 'current', 'b', 'dx', 'db'].map((name) => ({
    name,
    unit: name === 'x' ? 'm' : '',
    isAngle: name === 'a' || name === 'b',
  })),
  actions: ['u', 'motor 2'].map((name) => ({ name, low: -1, high: 1 })),
  joints: [
    { position: 1, velocity: 0 },
    { position: 2, velocity: 5 },
    { position: 4, velocity: 6 },
  ],
  dt: 0.1,
};
const DRIVEN = drivenStates(LAYOUT);
const SEEDS = range(12);

/** Terms of every sort that a fit may choose, with masses that are heavy enough to keep M positive definite. */
function randomCase(seed) {
  const random = new Random(seed);
  const dictionary = new Dictionary(LAYOUT, { speedChanges: [4, 4, 4, 4], origins: [0, 0.5, 0] });
  const common = shuffled(dictionary.candidates(dictionary.ownMasses, false), random).slice(0, 25);
  const active = [...dictionary.ownMasses, ...common];
  const grown = shuffled(dictionary.candidates(active, true), random).slice(0, 25);
  const terms = [...active, ...grown];
  const weights = terms.map((term, t) => {
    if (t < DRIVEN.length) return random.uniform(2, 3);
    return term.kind === 'kinetic' ? random.uniform(-0.15, 0.15) : random.uniform(-1, 1);
  });
  const point = range(LAYOUT.state.length + LAYOUT.actions.length).map(() => random.uniform(-1, 1));
  const equations = new Equations(LAYOUT, { terms, weights });
  const accelerations = new Float64Array(DRIVEN.length);
  equations.evaluate(Float64Array.from(point), accelerations);
  return { terms, weights, point, equations, accelerations };
}

/** The value of each product in a printed equation, with those on the right negated. */
function productsOf(equation, values) {
  const source = equation
    .replace(/\[[^\]]+\]|[a-z]+′?/g, (name) => (name in values ? `(${values[name]})` : name))
    .replace(/\|([^|]+)\|/g, 'abs($1)')
    .replace(/[²³⁴]/g, (power) => `**${'²³⁴'.indexOf(power) + 2}`)
    .replace(/sin|cos|tanh|abs/g, 'Math.$&')
    .replaceAll('·', '*')
    .replaceAll('−', '+ -1*');
  return source
    .split(' = ')
    .flatMap((side, isRight) =>
      topLevelSummands(side).map((product) => (isRight ? -1 : 1) * runInThisContext(product)),
    );
}

function topLevelSummands(side) {
  const summands = [''];
  let depth = 0;
  for (const [i, character] of [...side].entries()) {
    if (character === '(') depth++;
    if (character === ')') depth--;
    if (character === '+' && depth === 0 && side[i - 1] !== 'e') summands.push('');
    else summands[summands.length - 1] += character;
  }
  return summands.filter((summand) => summand.trim() !== '');
}

test.each(SEEDS)('the Jacobian of the accelerations agrees with finite differences, for seed %d', (seed) => {
  const { equations, point } = randomCase(seed);
  expectJacobian((...args) => equations.evaluate(...args), DRIVEN.length, point);
});

test.each([1, 3])('so does that of a step in %d Runge-Kutta steps', (substeps) => {
  const { equations, point } = randomCase(substeps);
  const flow = new Flow(LAYOUT);
  const step = (query, change, jacobian) => flow.change(equations, query, substeps, change, jacobian);
  expectJacobian(step, LAYOUT.state.length, point);
});

test('halving the Runge-Kutta step divides its error by about sixteen', () => {
  const { equations, point } = randomCase(1);
  const [coarse, fine, exact] = [2, 4, 64].map((substeps) => {
    const change = new Float64Array(LAYOUT.state.length);
    new Flow(LAYOUT).change(equations, Float64Array.from(point), substeps, change);
    return change;
  });
  expectClose(relativeError(coarse, exact) / relativeError(fine, exact), 16, 0.3);
});

test.each(SEEDS)('the weighted regressors sum to zero at those accelerations, for seed %d', (seed) => {
  const { terms, weights, point, accelerations } = randomCase(seed);
  const regressors = new Regressors(LAYOUT, Float64Array.from([...point, ...accelerations]), 1);
  const residual = DRIVEN.map(() => 0);
  const regressor = new Float64Array(DRIVEN.length);
  terms.forEach((term, t) => {
    regressors.evaluate(term, regressor);
    regressor.forEach((entry, i) => (residual[i] += weights[t] * entry));
  });
  expectClose(residual, [0, 0, 0, 0], 0, 1e-10);
});

test.each(SEEDS)('the printed equations hold at those accelerations, for seed %d', (seed) => {
  const { terms, weights, point, accelerations } = randomCase(seed);
  const names = [...LAYOUT.state.map(({ name }) => name), 'u', '[motor 2]'];
  const values = Object.fromEntries([
    ...names.map((name, i) => [name, point[i]]),
    ...DRIVEN.map((state, i) => [`${names[state]}′`, accelerations[i]]),
  ]);
  const printed = printEquations(LAYOUT, { terms, weights });
  expect(printed).toHaveLength(DRIVEN.length);
  for (const equation of printed) {
    const products = productsOf(equation, values);
    // A coefficient is printed to three digits, and so is off by up to half a percent.
    expect(Math.abs(sum(products)), equation).toBeLessThan(0.005 * sum(products.map(Math.abs)));
  }
});
