import { deriveSeed, Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import { BoxQp } from '../../optim/box-qp.ts';
import type { Path } from '../path.ts';
import type { System } from '../systems/system.ts';

/** Of several random motions from one start, that which ends nearest to a random state is kept. */
const SHOTS = 2;

/** The states that a primitive's start is matched on. The others are shifted to fit. */
export function matchedStates({ nx, position, velocity }: System): number[] {
  return range(nx).filter((i) => !position.includes(i) && !velocity.includes(i));
}

function primitiveCount(system: System): number {
  // Without a position, nothing can be shifted, so they have to cover the whole state space.
  return system.position.length === 0 ? 20_000 : Math.min(4_000, 500 * 2 ** matchedStates(system).length);
}

/** Makes short motions that obey the dynamics exactly, from random starts in canonical form. */
class Generator {
  private readonly matched: number[];
  private readonly rest: Float64Array;
  private readonly qp: BoxQp;
  private readonly a: Float64Array;
  private readonly b: Float64Array;

  constructor(
    private readonly system: System,
    private readonly random: Random,
  ) {
    const { nx, nu } = system;
    this.matched = matchedStates(system);
    this.rest = new Float64Array(nx);
    for (const unit of system.units) this.rest[unit[unit.length - 1]] = 1;
    this.qp = new BoxQp(nu);
    [this.a, this.b] = [new Float64Array(nx * nx), new Float64Array(nx * nu)];
  }

  /** Undefined if every shot left the bounds too soon. */
  next(): Path | undefined {
    const { system, random } = this;
    const [start, aim] = [this.sampleState(), this.sampleState()];
    const [least, most] = system.dt >= 0.05 ? [4, 20] : [12, 50];
    const steps = least + random.integer(most - least + 1);
    const miss = ({ states }: Path): number =>
      system.distance(this.canonical(states[states.length - 1].slice()), aim);
    const shots = range(SHOTS)
      .map(() => this.shoot(start, steps))
      .filter(({ actions }) => actions.length >= least);
    return shots.sort((first, second) => miss(first) - miss(second)).at(0);
  }

  private canonical(x: Float64Array): Float64Array {
    for (const i of [...this.system.position, ...this.system.velocity]) x[i] = 0;
    return x;
  }

  /** A fast system spends most of its time near rest, so half of the states are drawn towards that. */
  private sampleState(): Float64Array {
    const { system, random } = this;
    const x = this.canonical(system.sample(random));
    return this.matched.length > 1 && system.dt < 0.05 && random.uniform() < 0.5
      ? system.interpolate(this.rest, x, random.uniform())
      : x;
  }

  /** Quick paths keep to their bounds, so those are drawn half of the time. */
  private share(): number {
    return Math.min(1, Math.max(0, this.random.uniform(-0.5, 1.5)));
  }

  private shoot(start: Float64Array, steps: number): Path {
    const { system, random } = this;
    const { stateLower, stateUpper, definition } = system;
    const path: Path = { states: [start], actions: [], h: system.dt };
    const change = random.uniform() < 0.5 ? random.integer(steps) : 0;
    for (let [k, control] = [0, this.drawControl(start)]; k < steps; k++) {
      if (k > 0 && k === change) control = this.drawControl(path.states[k]);
      const u = control(path.states[k]);
      const x = system.step(path.states[k], u);
      if (
        this.matched.some((i) => !(x[i] >= stateLower[i] - 1e-9 && x[i] <= stateUpper[i] + 1e-9)) ||
        definition.limits?.some((limit) => limit(x) < 0)
      )
        break;
      path.states.push(x);
      path.actions.push(u);
    }
    return path;
  }

  /** A random control, or the nearest to it that brings the rates that it drives to random values, and holds them there. */
  private drawControl(x: Float64Array): (x: Float64Array) => Float64Array {
    const { system, random, qp, b } = this;
    const { nu, controlLower: low, controlUpper: high, stateLower, stateUpper } = system;
    const common = random.uniform() < 0.3 ? this.share() : undefined;
    const wanted = low.map((least, i) => least + (common ?? this.share()) * (high[i] - least));
    system.stepJacobians(x, wanted, this.a, b);
    const driven = this.matched.filter(
      (i) => Number.isFinite(stateUpper[i] - stateLower[i]) && b.subarray(i * nu, (i + 1) * nu).some(Boolean),
    );
    if (driven.length === 0 || driven.length > nu || random.uniform() < 0.1) return () => wanted;

    const pace = system.velocity.length > 0 ? 0.999 * random.uniform() : 0.999;
    const targets = driven.map(
      (i) =>
        (stateUpper[i] + stateLower[i]) / 2 + pace * (this.share() - 0.5) * (stateUpper[i] - stateLower[i]),
    );
    const authority = driven.map((i) =>
      range(nu).reduce((total, j) => total + (b[i * nu + j] * (high[j] - low[j])) ** 2, 0),
    );
    const drifted = new Float64Array(system.nx);
    return (state) => {
      system.step(state, wanted, drifted);
      qp.clear();
      driven.forEach((i, k) => qp.addRow(b, i * nu, drifted[i] - targets[k], 1 / authority[k]));
      for (let j = 0; j < nu; j++) {
        qp.hessian[j * (nu + 1)] += 1e-5 / (high[j] - low[j]) ** 2;
        qp.lower[j] = low[j] - wanted[j];
        qp.upper[j] = high[j] - wanted[j];
      }
      qp.solve();
      return wanted.map((value, j) => Math.min(high[j], Math.max(low[j], value + qp.x[j])));
    };
  }
}

/** The first of them are the same whatever the count. */
export function generatePrimitives(system: System, count = primitiveCount(system), seed = 1): Path[] {
  const generator = new Generator(system, new Random(deriveSeed(seed, 'primitives')));
  const primitives: Path[] = [];
  for (let tries = 0; primitives.length < count && tries < 20 * count; tries++) {
    const primitive = generator.next();
    if (primitive) primitives.push(primitive);
  }
  return primitives;
}
