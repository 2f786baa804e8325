// Writes out one equation of motion per coordinate, with a prime for each derivative by time.
import { range } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import {
  isOwnMass,
  isZero,
  supportOf,
  type Basis,
  type Form,
  type Signal,
  type Term,
  type WeightedTerms,
} from './terms.ts';

/** A coefficient, and the factors that it multiplies. */
interface Product {
  coefficient: number;
  factors: string[];
}

/** Products that cancel leave no more than this share of their own size. */
const CANCELLED = 1e-9;

export function printEquations(layout: Layout, { terms, weights }: WeightedTerms): string[] {
  const printer = new Printer(layout);
  return drivenStates(layout).map((_, i) => {
    const side = (isForce: boolean): Product[] =>
      terms.flatMap((term, t) =>
        (term.kind === 'force') === isForce ? scaled(printer.products(term, i), weights[t]) : [],
      );
    const inertial = collect(side(false));
    const applied = collect(side(true));
    // An equation has no scale of its own. With an action's coefficient at 1, it is in that action's unit.
    const actions = applied.filter(({ factors }) => factors.length === 1 && printer.isAction(factors[0]));
    const anywhere = terms.findIndex(
      (term) => term.kind === 'force' && term.signal.kind === 'action' && term.signal.power === 1,
    );
    const unit = Math.abs(
      actions.at(0)?.coefficient ?? weights[anywhere >= 0 ? anywhere : terms.findIndex(isOwnMass)],
    );
    return `${formatSum(scaled(inertial, 1 / unit))} = ${formatSum(scaled(applied, 1 / unit))}`;
  });
}

class Printer {
  private readonly positions: string[];
  private readonly velocities: string[];

  constructor(private readonly layout: Layout) {
    this.positions = layout.joints.map(({ position }) => nameOf(layout.state[position]));
    this.velocities = drivenStates(layout).map((i) => nameOf(layout.state[i]));
  }

  isAction(factor: string): boolean {
    return this.layout.actions.some((action) => nameOf(action) === factor);
  }

  /** A term's part in the equation of coordinate i, for a weight of 1. */
  products(term: Term, i: number): Product[] {
    const { basis } = term;
    if (term.kind === 'potential') return this.slope(basis, i);
    if (term.kind === 'force')
      return times(this.value(basis), [
        { coefficient: term.direction[i], factors: this.signal(term.signal) },
      ]);
    const { left, right } = term;
    const momentum = left.map((entry, j) => 0.5 * (left[i] * right[j] + right[i] * entry));
    const rate = range(this.positions.length).flatMap((j) =>
      times(this.slope(basis, j), [{ coefficient: 1, factors: [this.velocities[j]] }]),
    );
    return [
      ...times(this.value(basis), this.spread(momentum, '′')),
      ...times(rate, this.spread(momentum)),
      ...scaled(times(this.slope(basis, i), times(this.spread(left), this.spread(right))), -0.5),
    ];
  }

  /** A combination of the velocities, or of their rates. */
  private spread(form: readonly number[], prime = ''): Product[] {
    return form.map((coefficient, j) => ({ coefficient, factors: [this.velocities[j] + prime] }));
  }

  private value({ linear, origin, power, phase, sine }: Basis): Product[] {
    const shifted = `(${combination(linear, this.positions)} ${origin > 0 ? '−' : '+'} ${Math.abs(origin)})`;
    const monomial = range(power).map(() => (origin === 0 ? bracketed(linear, this.positions) : shifted));
    const wave = isZero(phase) ? [] : [`${sine ? 'sin' : 'cos'}(${combination(phase, this.positions)})`];
    return [{ coefficient: 1, factors: [...monomial, ...wave] }];
  }

  /** The derivative of a basis function by one position. */
  private slope(basis: Basis, j: number): Product[] {
    const { linear, power, phase, sine } = basis;
    return [
      ...scaled(this.value({ ...basis, power: power - 1 }), power * linear[j]),
      ...scaled(this.value({ ...basis, sine: !sine }), sine ? phase[j] : -phase[j]),
    ];
  }

  private signal(signal: Signal): string[] {
    switch (signal.kind) {
      case 'constant':
        return [];
      case 'action':
        return range(signal.power).map(() => nameOf(this.layout.actions[signal.index]));
      case 'viscous':
        return [bracketed(signal.form, this.velocities)];
      case 'drag':
        return [bracketed(signal.form, this.velocities), `|${combination(signal.form, this.velocities)}|`];
      case 'coulomb':
        return [`tanh(${bracketed(signal.form, this.velocities)}/${formatCoefficient(signal.width)})`];
    }
  }
}

function nameOf({ name }: { name: string }): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `[${name}]`;
}

function combination(form: Form, names: readonly string[]): string {
  return formatSum(supportOf(form).map((i) => ({ coefficient: form[i], factors: [names[i]] })));
}

function bracketed(form: Form, names: readonly string[]): string {
  return supportOf(form).length > 1 ? `(${combination(form, names)})` : combination(form, names);
}

function scaled(products: readonly Product[], factor: number): Product[] {
  return products.map(({ coefficient, factors }) => ({ coefficient: factor * coefficient, factors }));
}

function times(first: readonly Product[], second: readonly Product[]): Product[] {
  return first.flatMap((a) =>
    second.map((b) => ({
      coefficient: a.coefficient * b.coefficient,
      factors: [...a.factors, ...b.factors],
    })),
  );
}

/** Adds up equal products, and puts those with an acceleration first. */
function collect(products: readonly Product[]): Product[] {
  const sums = new Map<string, Product & { size: number }>();
  for (const { coefficient, factors } of products) {
    const key = factors.toSorted().join(' ');
    const total = sums.get(key) ?? { coefficient: 0, factors, size: 0 };
    sums.set(key, {
      ...total,
      coefficient: total.coefficient + coefficient,
      size: total.size + Math.abs(coefficient),
    });
  }
  const rank = ({ factors }: Product): number => (factors.some((factor) => factor.endsWith('′')) ? 0 : 1);
  return [...sums.values()]
    .filter(({ coefficient, size }) => Math.abs(coefficient) > CANCELLED * size)
    .sort((a, b) => rank(a) - rank(b));
}

function formatCoefficient(value: number): string {
  const rounded = Number(value.toPrecision(3));
  return rounded < 1e-3 || rounded >= 1e6 ? rounded.toExponential() : String(rounded);
}

function formatSum(products: readonly Product[]): string {
  const parts = products.map(({ coefficient, factors }, i) => {
    const powers = [...new Set(factors)].map((factor) => {
      const power = factors.filter((each) => each === factor).length;
      return factor + ['', '²', '³', '⁴'][power - 1];
    });
    const size = formatCoefficient(Math.abs(coefficient));
    const sign = coefficient < 0 ? (i > 0 ? ' − ' : '−') : i > 0 ? ' + ' : '';
    return sign + [...(size === '1' && powers.length > 0 ? [] : [size]), ...powers].join('·');
  });
  return parts.join('') || '0';
}
