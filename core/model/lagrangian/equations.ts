// Solves r = M(q)·a + Ṁ·v − ½∇(vᵀMv) + ∇V − Q = 0 for the accelerations a. Terms that share a basis function f are
// gathered, so M = Σ f·W and V = Σ f·potential. The Jacobian follows from r staying zero: ∂a = −M⁻¹·∂r.
import { solveFactored } from '../../math/triangular.ts';
import { drivenStates, type Layout } from '../layout.ts';
import type { Accelerations } from '../mechanics/flow.ts';
import {
  basisKey,
  integerPower,
  isConstant,
  isZero,
  signalSlope,
  signalValue,
  type Basis,
  type Signal,
  type WeightedTerms,
} from './terms.ts';

/** Away from the data M may stop being positive definite. A pivot is then held at this share of its diagonal entry. */
const MIN_PIVOT = 1e-3;

/** Radians by which a basis function's phase may turn in one Runge-Kutta step. */
const MAX_PHASE_STEP = 0.3;
const MAX_SUBSTEPS = 16;

/** A basis function f(s, φ) with s = linear·q − origin and φ = phase·q, and all that it multiplies. */
class BasisGroup {
  readonly linear: Float64Array;
  readonly phase: Float64Array;
  readonly power: number;
  readonly sine: boolean;
  readonly isWave: boolean;
  readonly varies: boolean;
  /** W, and W·v at the latest point. */
  readonly inertia: Float64Array;
  readonly momentum: Float64Array;
  hasInertia = false;
  readonly gradient: Float64Array;
  /** Slots for doubles, which V8 would box as fields: see the indices below. */
  readonly scalars = new Float64Array(7);

  constructor(basis: Basis, n: number) {
    this.linear = Float64Array.from(basis.linear);
    this.phase = Float64Array.from(basis.phase);
    this.power = basis.power;
    this.sine = basis.sine;
    this.isWave = !isZero(basis.phase);
    this.varies = !isConstant(basis);
    this.inertia = new Float64Array(n * n);
    this.momentum = new Float64Array(n);
    this.gradient = new Float64Array(n);
    this.scalars[VALUE] = 1;
    this.scalars[ORIGIN] = basis.origin;
  }

  update(q: Float64Array): void {
    const { linear, phase, power, gradient, scalars } = this;
    let s = -scalars[ORIGIN];
    let angle = 0;
    for (let i = 0; i < q.length; i++) {
      s += linear[i] * q[i];
      angle += phase[i] * q[i];
    }
    const cos = this.isWave ? Math.cos(angle) : 1;
    const sin = this.isWave ? Math.sin(angle) : 0;
    const wave = this.sine ? sin : cos;
    const waveSlope = this.sine ? cos : -sin;
    const monomial = integerPower(s, power);
    const monomialSlope = power * integerPower(s, power - 1);
    scalars[VALUE] = monomial * wave;
    scalars[BY_S_S] = power * (power - 1) * integerPower(s, power - 2) * wave;
    scalars[BY_S_PHASE] = monomialSlope * waveSlope;
    for (let i = 0; i < q.length; i++)
      gradient[i] = monomialSlope * wave * linear[i] + monomial * waveSlope * phase[i];
  }
}

// f; two of its second derivatives (the third, by φ twice, is −f); its weight in V; ḟ; potential − ½vᵀWv; the origin.
const VALUE = 0;
const BY_S_S = 1;
const BY_S_PHASE = 2;
const POTENTIAL = 3;
const RATE = 4;
const ENERGY = 5;
const ORIGIN = 6;

interface Force {
  group: BasisGroup;
  signal: Signal;
  /** The direction times the weight. */
  direction: Float64Array;
  /** The signal's argument is this combination of the entries of a point. */
  argument: Float64Array;
}

export class Equations implements Accelerations {
  /** The Cholesky factor of M at the latest point. */
  readonly massFactor: Float64Array;
  private readonly n: number;
  private readonly width: number;
  private readonly positions: Int32Array;
  private readonly driven: Int32Array;
  private readonly groups: BasisGroup[];
  private readonly forces: Force[] = [];
  private readonly q: Float64Array;
  private readonly v: Float64Array;
  private readonly column: Float64Array;

  constructor(layout: Layout, { terms, weights }: WeightedTerms) {
    this.driven = Int32Array.from(drivenStates(layout));
    this.positions = Int32Array.from(layout.joints, ({ position }) => position);
    const n = (this.n = this.driven.length);
    this.width = layout.state.length + layout.actions.length;
    this.massFactor = new Float64Array(n * n);
    this.q = new Float64Array(this.positions.length);
    this.v = new Float64Array(n);
    this.column = new Float64Array(n);
    const groups = new Map<string, BasisGroup>();
    terms.forEach((term, t) => {
      const key = basisKey(term.basis);
      const group = groups.get(key) ?? new BasisGroup(term.basis, n);
      groups.set(key, group);
      if (term.kind === 'potential') {
        group.scalars[POTENTIAL] += weights[t];
      } else if (term.kind === 'kinetic') {
        const { left, right } = term;
        group.hasInertia = true;
        for (let i = 0; i < n; i++)
          for (let j = 0; j < n; j++)
            group.inertia[i * n + j] += 0.5 * weights[t] * (left[i] * right[j] + right[i] * left[j]);
      } else {
        const { signal } = term;
        const argument = new Float64Array(this.width);
        if (signal.kind === 'action') argument[layout.state.length + signal.index] = 1;
        if ('form' in signal) signal.form.forEach((entry, i) => (argument[this.driven[i]] = entry));
        const direction = Float64Array.from(term.direction, (entry) => weights[t] * entry);
        this.forces.push({ group, signal, direction, argument });
      }
    });
    this.groups = [...groups.values()];
  }

  /** Runge-Kutta steps for a step of `dt` from a point: `atRest`, and more as it moves faster. A plan may outrun all the data. */
  substepsAt(point: Float64Array, dt: number, atRest: number): number {
    const { groups, driven } = this;
    let fastest = 0;
    for (let g = 0; g < groups.length; g++) {
      const { phase } = groups[g];
      let rate = 0;
      for (let i = 0; i < phase.length; i++) rate += phase[i] * point[driven[i]];
      fastest = Math.max(fastest, Math.abs(rate));
    }
    const moving = (fastest * dt) / MAX_PHASE_STEP;
    return Math.min(MAX_SUBSTEPS, Math.round(Math.sqrt(atRest * atRest + moving * moving))) || atRest;
  }

  evaluate(point: Float64Array, rates: Float64Array, jacobian?: Float64Array): void {
    const { n, q, v, massFactor: mass, groups, positions, driven } = this;
    for (let i = 0; i < positions.length; i++) q[i] = point[positions[i]];
    for (let i = 0; i < n; i++) {
      v[i] = point[driven[i]];
      rates[i] = 0;
    }
    for (let i = 0; i < n * n; i++) mass[i] = 0;
    for (let g = 0; g < groups.length; g++) this.addGroup(groups[g], rates);
    if (jacobian) for (let i = 0; i < jacobian.length; i++) jacobian[i] = 0;
    this.addForces(point, rates, jacobian);
    this.factorMass();
    solveFactored(mass, n, rates);
    if (jacobian) this.differentiate(rates, jacobian);
  }

  /** Adds a group's part of M, and subtracts its part of the other terms of r from `net`. */
  private addGroup(group: BasisGroup, net: Float64Array): void {
    const { n, v, massFactor: mass } = this;
    const { inertia, momentum, gradient, scalars } = group;
    if (!group.varies) {
      for (let i = 0; i < n * n; i++) mass[i] += inertia[i];
      return;
    }
    group.update(this.q);
    let rate = 0;
    let energy = scalars[POTENTIAL];
    if (group.hasInertia) {
      const value = scalars[VALUE];
      for (let i = 0; i < n; i++) {
        let total = 0;
        for (let j = 0; j < n; j++) {
          total += inertia[i * n + j] * v[j];
          mass[i * n + j] += value * inertia[i * n + j];
        }
        momentum[i] = total;
        energy -= 0.5 * total * v[i];
        rate += gradient[i] * v[i];
      }
    }
    scalars[RATE] = rate;
    scalars[ENERGY] = energy;
    for (let i = 0; i < n; i++) net[i] -= rate * momentum[i] + energy * gradient[i];
  }

  /** Adds Q to `net`, and its derivatives to `jacobian`. */
  private addForces(point: Float64Array, net: Float64Array, jacobian: Float64Array | undefined): void {
    const { n, width, positions, forces } = this;
    for (let f = 0; f < forces.length; f++) {
      const { group, signal, direction, argument } = forces[f];
      let input = 0;
      for (let c = 0; c < width; c++) input += argument[c] * point[c];
      const value = signalValue(signal, input);
      const factor = group.scalars[VALUE];
      for (let i = 0; i < n; i++) net[i] += direction[i] * factor * value;
      if (!jacobian) continue;
      const slope = factor * signalSlope(signal, input, value);
      for (let i = 0; i < n; i++) {
        if (direction[i] === 0) continue;
        for (let c = 0; c < width; c++) jacobian[i * width + c] += direction[i] * slope * argument[c];
        for (let j = 0; j < positions.length; j++)
          jacobian[i * width + positions[j]] += direction[i] * value * group.gradient[j];
      }
    }
  }

  private factorMass(): void {
    const { n, massFactor: mass } = this;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = mass[i * n + j];
        for (let k = 0; k < j; k++) rest -= mass[i * n + k] * mass[j * n + k];
        if (j < i) mass[i * n + j] = rest / mass[j * n + j];
        else mass[i * n + i] = Math.sqrt(Math.max(Math.abs(rest), MIN_PIVOT * Math.abs(mass[i * n + i])));
      }
    }
  }

  /** Completes −∂r in `jacobian`, which holds ∂Q, and then solves for ∂a. */
  private differentiate(a: Float64Array, jacobian: Float64Array): void {
    const { n, width, groups, column } = this;
    for (let g = 0; g < groups.length; g++) if (groups[g].varies) this.subtractSlopes(groups[g], a, jacobian);
    for (let c = 0; c < width; c++) {
      for (let i = 0; i < n; i++) column[i] = jacobian[i * width + c];
      solveFactored(this.massFactor, n, column);
      for (let i = 0; i < n; i++) jacobian[i * width + c] = column[i];
    }
  }

  /** With H the Hessian of f:  ∂r/∂q = Wa·∇fᵀ + Wv·(Hv)ᵀ + energy·H,  ∂r/∂v = ḟ·W + Wv·∇fᵀ − ∇f·(Wv)ᵀ. */
  private subtractSlopes(group: BasisGroup, a: Float64Array, jacobian: Float64Array): void {
    const { n, width, v, positions, driven } = this;
    const { linear, phase, inertia, momentum, gradient, scalars } = group;
    const joints = positions.length;
    let linearRate = 0;
    let phaseRate = 0;
    for (let i = 0; i < joints; i++) {
      linearRate += linear[i] * v[i];
      phaseRate += phase[i] * v[i];
    }
    for (let i = 0; i < n; i++) {
      let force = 0;
      for (let j = 0; j < n; j++) force += inertia[i * n + j] * a[j];
      const alongLinear = momentum[i] * linearRate + scalars[ENERGY] * linear[i];
      const alongPhase = momentum[i] * phaseRate + scalars[ENERGY] * phase[i];
      const byLinear = scalars[BY_S_S] * alongLinear + scalars[BY_S_PHASE] * alongPhase;
      const byPhase = scalars[BY_S_PHASE] * alongLinear - scalars[VALUE] * alongPhase;
      for (let j = 0; j < joints; j++)
        jacobian[i * width + positions[j]] -= force * gradient[j] + byLinear * linear[j] + byPhase * phase[j];
      for (let j = 0; j < n; j++) {
        jacobian[i * width + driven[j]] -=
          scalars[RATE] * inertia[i * n + j] + momentum[i] * gradient[j] - gradient[i] * momentum[j];
      }
    }
  }
}
