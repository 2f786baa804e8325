import { interpolate, type Pose } from '../../math/pose.ts';
import type { Random } from '../../math/random.ts';
import { wrapAngle } from '../../math/rotations.ts';
import { clamp, dot, range } from '../../math/vectors.ts';
import type { FullDefinition, Placer } from './definition.ts';
import { greatestOf, sumOf, type Term } from './metric.ts';

type Values = Float64Array;

/** Of the five-point difference, whose error is then about 1e-12. */
const NUDGE = 1e-3;

function limitsOf(bounds: readonly (number | readonly [number, number])[]): [Values, Values] {
  const side = (i: number): Values =>
    Float64Array.from(bounds, (bound) => (typeof bound === 'number' ? (2 * i - 1) * bound : bound[i]));
  return [side(0), side(1)];
}

/** A definition with all that it left out filled in. No method allocates, but for numeric Jacobians and `interpolate` of a rotation. */
export class System {
  readonly nx: number;
  readonly nu: number;
  readonly dt: number;
  readonly controlNames: readonly string[];
  readonly stateLower: Values;
  readonly stateUpper: Values;
  readonly controlLower: Values;
  readonly controlUpper: Values;
  readonly idle: Values;
  /** Indices of states. */
  readonly position: readonly number[];
  readonly velocity: readonly number[];
  readonly angles: readonly number[];
  readonly units: readonly (readonly number[])[];
  readonly dimensions: number;
  /** @internal */
  readonly metric: readonly Term[];
  private readonly rates: readonly Term[];
  private readonly slope: Values;
  /** Looked up once: definitions differ in shape, which makes each look-up slow. */
  private readonly ownStep: FullDefinition['step'];
  private readonly ownDerivative: FullDefinition['derivative'];

  constructor(
    readonly name: string,
    readonly definition: FullDefinition,
  ) {
    const {
      state,
      controls,
      bounds = {},
      position = [],
      velocity = [],
      angles = [],
      units = [],
    } = definition;
    const indicesOf = (names: readonly string[]): number[] => names.map((each) => state.indexOf(each));
    this.nx = state.length;
    this.controlNames = Object.keys(controls);
    this.nu = this.controlNames.length;
    this.dt = definition.dt;
    [this.stateLower, this.stateUpper] = limitsOf(
      state.map((each) => (Object.hasOwn(bounds, each) ? bounds[each] : Infinity)),
    );
    [this.controlLower, this.controlUpper] = limitsOf(Object.values(controls));
    this.idle = this.controlLower.map((low, i) =>
      clamp(definition.idle?.[i] ?? 0, low, this.controlUpper[i]),
    );
    [this.position, this.velocity, this.angles] = [position, velocity, angles].map(indicesOf);
    this.units = units.map(indicesOf);
    this.dimensions = definition.dimensions ?? Math.max(2, position.length);
    const termOf = (names: readonly string[], weight: number): Term => {
      const isRotation = names.length === 4 && units.some((unit) => unit[0] === names[0]);
      return {
        kind: isRotation ? 'rotation' : angles.includes(names[0]) ? 'angle' : 'norm',
        indices: indicesOf(names),
        weight,
      };
    };
    const separately = [
      ...(position.length > 0 ? [position] : []),
      ...state.filter((each) => !position.includes(each)).map((each) => [each]),
    ];
    this.metric =
      definition.metric?.map(([names, weight]) => termOf(names, weight)) ??
      separately.map((names) => termOf(names, 1));
    this.rates = definition.rates?.map(([names, rate]) => termOf(names, 1 / rate)) ?? [];
    this.slope = new Float64Array(definition.derivativeSize ?? this.nx);
    this.ownStep = definition.step?.bind(definition);
    this.ownDerivative = definition.derivative.bind(definition);
  }

  /** @internal Narrows the bounds of the controls by that share, towards their rest. */
  holdBack(share: number): void {
    for (const bounds of [this.controlLower, this.controlUpper])
      bounds.set(bounds.map((bound, i) => bound + share * (this.idle[i] - bound)));
  }

  derivative(x: Values, u: Values, dx: Values = new Float64Array(this.slope.length)): Values {
    this.definition.derivative(x, u, dx);
    return dx;
  }

  /** Explicit Euler, with angles wrapped. It clamps nothing. `next` may not be `x`. */
  step(x: Values, u: Values, next: Values = new Float64Array(this.nx), h = this.dt): Values {
    const { ownStep, slope, nx } = this;
    if (ownStep) ownStep(x, u, h, next);
    else {
      this.ownDerivative(x, u, slope);
      for (let i = 0; i < nx; i++) next[i] = x[i] + h * slope[i];
      this.normalise(next);
    }
    return next;
  }

  /** Wraps the angles, and brings quaternions and directions to unit length. */
  normalise(x: Values): Values {
    const { angles, units } = this;
    for (let i = 0; i < angles.length; i++) x[angles[i]] = wrapAngle(x[angles[i]]);
    for (let i = 0; i < units.length; i++) {
      let squared = 0;
      for (const k of units[i]) squared += x[k] * x[k];
      for (const k of units[i]) x[k] /= Math.sqrt(squared);
    }
    return x;
  }

  /** ∂f/∂x and ∂f/∂u, row by row. */
  jacobians(x: Values, u: Values, fx: Values, fu: Values): void {
    if (this.definition.jacobians) this.definition.jacobians(x, u, fx.fill(0), fu.fill(0));
    else this.differentiate((at, by, out) => this.derivative(at, by, out), [], x, u, fx, fu);
  }

  stepJacobians(x: Values, u: Values, a: Values, b: Values, h = this.dt): void {
    const { definition, nx } = this;
    if (definition.stepJacobians) definition.stepJacobians(x, u, h, a.fill(0), b.fill(0));
    else if (this.units.length > 0)
      this.differentiate((at, by, out) => this.step(at, by, out, h), this.angles, x, u, a, b);
    else {
      this.jacobians(x, u, a, b);
      for (let i = 0; i < a.length; i++) a[i] *= h;
      for (let i = 0; i < b.length; i++) b[i] *= h;
      for (let i = 0; i < nx; i++) a[i * (nx + 1)] += 1;
    }
  }

  distance(x: Values, y: Values): number {
    return this.definition.distance ? this.definition.distance(x, y) : sumOf(this.metric, x, y);
  }

  /** Dynobench's lower bound on the time from x to y. It is not strict where a norm is divided by a limit per axis. */
  timeBound(x: Values, y: Values): number {
    return greatestOf(this.rates, x, y);
  }

  /** Writes x − y, by the shorter way round for angles. */
  subtract(x: Values, y: Values, out: Values): Values {
    for (let i = 0; i < this.nx; i++) out[i] = x[i] - y[i];
    for (let i = 0; i < this.angles.length; i++) out[this.angles[i]] = wrapAngle(out[this.angles[i]]);
    return out;
  }

  /** Turns each quaternion of x to the sign that is nearer to y's. */
  align(x: Values, y: Values): Values {
    for (const unit of this.units)
      if (
        unit.length === 4 &&
        dot(
          unit.map((k) => x[k]),
          unit.map((k) => y[k]),
        ) < 0
      )
        for (const k of unit) x[k] = -x[k];
    return x;
  }

  interpolate(from: Values, to: Values, share: number, out: Values = new Float64Array(this.nx)): Values {
    this.subtract(to, from, out);
    for (let i = 0; i < this.nx; i++) out[i] = from[i] + share * out[i];
    for (const [x, y, z, w] of this.units.filter(({ length }) => length === 4)) {
      const poseOf = (state: Values): Pose => ({
        position: [0, 0, 0],
        rotation: [state[w], state[x], state[y], state[z]],
      });
      [out[w], out[x], out[y], out[z]] = interpolate(poseOf(from), poseOf(to), share).rotation;
    }
    return this.normalise(out);
  }

  /** Evenly within some bounds and the system's `limits`. What is unbounded is from −1 to 1. */
  sample(
    random: Random,
    lower = this.stateLower,
    upper = this.stateUpper,
    out: Values = new Float64Array(this.nx),
  ): Values {
    const { limits = [] } = this.definition;
    for (let tries = 0; tries === 0 || (tries < 100 && limits.some((limit) => limit(out) < 0)); tries++) {
      for (let i = 0; i < this.nx; i++) {
        const reach = this.angles.includes(i) ? Math.PI : 1;
        out[i] = Number.isFinite(upper[i] - lower[i])
          ? random.uniform(lower[i], upper[i])
          : clamp(random.uniform(-reach, reach), lower[i], upper[i]);
      }
      for (const unit of this.units) for (const k of unit) out[k] = random.normal();
      this.normalise(out);
    }
    return out;
  }

  /** @internal */
  place(x: Values, put: Placer): void {
    const { definition, position, angles } = this;
    if (definition.place) definition.place(x, put);
    else
      put.at(
        x[position[0]],
        x[position[1]],
        position.length > 2 ? x[position[2]] : 0,
        angles.length > 0 ? x[angles[0]] : 0,
      );
  }

  private differentiate(
    evaluate: (x: Values, u: Values, out: Values) => unknown,
    angles: readonly number[],
    x: Values,
    u: Values,
    fx: Values,
    fu: Values,
  ): void {
    const rows = fx.length / this.nx;
    const [above, below] = range(2).map(() => new Float64Array(rows));
    const inputs = [x.slice(), u.slice()];
    [fx.fill(0), fu.fill(0)].forEach((matrix, which) => {
      const input = inputs[which];
      input.forEach((value, column) => {
        for (const [offset, weight] of [
          [NUDGE, 2 / 3],
          [2 * NUDGE, -1 / 12],
        ]) {
          input[column] = value + offset;
          evaluate(inputs[0], inputs[1], above);
          input[column] = value - offset;
          evaluate(inputs[0], inputs[1], below);
          for (let row = 0; row < rows; row++)
            matrix[row * input.length + column] +=
              (weight *
                (angles.includes(row) ? wrapAngle(above[row] - below[row]) : above[row] - below[row])) /
              NUDGE;
        }
        input[column] = value;
      });
    });
  }
}
