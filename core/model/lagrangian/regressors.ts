// The equations of motion are linear in the weights: r = Σ weight·φ(q, v, a, u). This file gives each term's φ.
import { drivenStates, type Layout } from '../layout.ts';
import { basisKey, formKey, integerPower, signalValue, type Basis, type Form, type Term } from './terms.ts';

/** A basis function at every sample, and its derivatives by linear·q and by phase·q. */
interface BasisValues {
  value: Float64Array;
  byLinear: Float64Array;
  byPhase: Float64Array;
}

const QUANTITIES = { position: 0, velocity: 1, acceleration: 2 };
type Quantity = keyof typeof QUANTITIES;

/** Points of a motion, at which terms are evaluated. What several terms share is worked out once. */
export class Regressors {
  /** The number of coordinates, and so of entries in each φ. */
  readonly n: number;
  private readonly width: number;
  private readonly indices: Record<Quantity, number[]>;
  private readonly combinations = new Map<number | string, Float64Array>();
  private readonly amount: Float64Array;
  private readonly bases = new Map<string, BasisValues>();

  /** A row of `samples` holds a state, an action, and the rate of each driven state. */
  constructor(
    private readonly layout: Layout,
    private readonly samples: Float64Array,
    readonly count: number,
  ) {
    const driven = drivenStates(layout);
    const pointSize = layout.state.length + layout.actions.length;
    this.amount = new Float64Array(count);
    this.n = driven.length;
    this.width = pointSize + this.n;
    this.indices = {
      position: layout.joints.map(({ position }) => position),
      velocity: driven,
      acceleration: driven.map((_, i) => pointSize + i),
    };
  }

  /** Writes φ at each sample in turn, n values to a sample. */
  evaluate(term: Term, out: Float64Array): void {
    const { count, amount } = this;
    const { linear, phase } = term.basis;
    const { value, byLinear, byPhase } = this.basis(term.basis);
    out.fill(0);
    if (term.kind === 'potential') {
      this.addAlong(out, linear, byLinear);
      this.addAlong(out, phase, byPhase);
      return;
    }
    if (term.kind === 'force') {
      const { signal } = term;
      const argument =
        signal.kind === 'action'
          ? this.action(signal.index)
          : 'form' in signal
            ? this.along('velocity', signal.form)
            : value;
      for (let k = 0; k < count; k++) amount[k] = -value[k] * signalValue(signal, argument[k]);
      this.addAlong(out, term.direction, amount);
      return;
    }
    // 2φ = left·d/dt(f·right·v) + right·d/dt(f·left·v) − ∇f·(left·v)(right·v)
    const linearRate = this.along('velocity', linear);
    const phaseRate = this.along('velocity', phase);
    for (const [form, other] of [
      [term.left, term.right],
      [term.right, term.left],
    ]) {
      const speed = this.along('velocity', other);
      const acceleration = this.along('acceleration', other);
      for (let k = 0; k < count; k++) {
        const rate = byLinear[k] * linearRate[k] + byPhase[k] * phaseRate[k];
        amount[k] = 0.5 * (value[k] * acceleration[k] + rate * speed[k]);
      }
      this.addAlong(out, form, amount);
    }
    const left = this.along('velocity', term.left);
    const right = this.along('velocity', term.right);
    for (let k = 0; k < count; k++) amount[k] = -0.5 * byLinear[k] * left[k] * right[k];
    this.addAlong(out, linear, amount);
    for (let k = 0; k < count; k++) amount[k] = -0.5 * byPhase[k] * left[k] * right[k];
    this.addAlong(out, phase, amount);
  }

  basis(basis: Basis): BasisValues {
    const key = basisKey(basis);
    const known = this.bases.get(key);
    if (known) return known;
    const { power, sine } = basis;
    const s = this.along('position', basis.linear).map((value) => value - basis.origin);
    const angle = this.along('position', basis.phase);
    const value = new Float64Array(this.count);
    const byLinear = new Float64Array(this.count);
    const byPhase = new Float64Array(this.count);
    for (let k = 0; k < this.count; k++) {
      const cos = Math.cos(angle[k]);
      const sin = Math.sin(angle[k]);
      const monomial = integerPower(s[k], power);
      value[k] = monomial * (sine ? sin : cos);
      byLinear[k] = power * integerPower(s[k], power - 1) * (sine ? sin : cos);
      byPhase[k] = monomial * (sine ? cos : -sin);
    }
    const values = { value, byLinear, byPhase };
    this.bases.set(key, values);
    return values;
  }

  /** The largest size that a basis function's linear·q − origin has at any sample. */
  reach({ linear, origin }: Basis): number {
    let largest = 0;
    for (const value of this.along('position', linear)) largest = Math.max(largest, Math.abs(value - origin));
    return largest;
  }

  private addAlong(out: Float64Array, form: Form, amount: Float64Array): void {
    const { n, count } = this;
    for (let i = 0; i < n; i++) {
      const entry = form[i];
      if (entry !== 0) for (let k = 0; k < count; k++) out[k * n + i] += entry * amount[k];
    }
  }

  private along(quantity: Quantity, form: Form): Float64Array {
    return this.combination(3 * formKey(form) + QUANTITIES[quantity], this.indices[quantity], form);
  }

  private action(index: number): Float64Array {
    return this.combination(`action ${index}`, [this.layout.state.length + index], [1]);
  }

  private combination(key: number | string, columns: readonly number[], form: Form): Float64Array {
    const known = this.combinations.get(key);
    if (known) return known;
    const { samples, count, width } = this;
    const values = new Float64Array(count);
    for (let i = 0; i < columns.length; i++) {
      if (form[i] !== 0)
        for (let k = 0; k < count; k++) values[k] += form[i] * samples[k * width + columns[i]];
    }
    this.combinations.set(key, values);
    return values;
  }
}
