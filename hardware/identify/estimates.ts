import { solveLower, factorInPlace } from '../../core/math/triangular.ts';
import { norm, range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import type { ServoParameters } from '../servos/parameters.ts';
import type { Fitted } from './fit.ts';
import { quadraticAt, type Belief } from './least-squares.ts';
import type { Estimate, Identification, JointResult, RatioName } from './types.ts';
import type { ParameterName, Unknowns } from './unknowns.ts';

// How well each quantity is known, by Laplace's approximation: the covariance is the inverse of the cost's Gauss-Newton
// Hessian. A quantity counts as fixed by the data if it stays narrow when the servos' nominal values are all but
// forgotten. The masses keep their prior, because only they give a torque its scale.

/** By this factor the beliefs about the servos are widened. */
const FORGETTING = 10;
/** The widest standard deviation that counts as fixed, as a share of the value plus one that is too small to matter. */
const FIXED = 0.25;
/** The same for a mass as a share of it, for the payload as a share of the moving mass, and for a zero in rad. */
const FIXED_LOADS = { mass: 0.075, payload: 0.05, zero: 0.05 };
/**
 * Heavier links on stronger servos move in just the same way, so every torque and mass is only as certain as the robot
 * file's weight. Its links are apt to be off together, by about this share, which their separate priors do not allow for.
 */
const WEIGHT_UNCERTAINTY = 0.1;
const DIFFERENCE_STEP = 1e-6;

/** Each with its unit on a hinge and on a slide. */
const LABELS: Record<ParameterName | RatioName, readonly [label: string, hinge: string, slide: string]> = {
  delay: ['delay', 's', 's'],
  stiffness: ['stiffness', 'N·m/rad', 'N/m'],
  damping: ['damping', 'N·m·s/rad', 'N·s/m'],
  friction: ['friction', 'N·m', 'N'],
  loadFriction: ['load friction', '', ''],
  backlash: ['backlash', 'rad', 'm'],
  armature: ['armature', 'kg·m²', 'kg'],
  maxTorque: ['torque limit', 'N·m', 'N'],
  gravityFeed: ['gravity feed', '', ''],
  velocityFeed: ['velocity feed', 'N·m·s/rad', 'N·s/m'],
  lag: ['lag', 's', 's'],
  deadBand: ['dead band', 'rad', 'm'],
};

interface Ratio {
  of: (servo: ServoParameters) => number;
  /** A value that is too small to matter, on a hinge. */
  floor: number;
}

const RATIOS: Record<RatioName, Ratio> = {
  // How long the unloaded joint trails a slow, steady motion.
  lag: {
    of: ({ delay, damping, velocityFeed, stiffness, loadFriction }) =>
      delay + (damping / (1 - loadFriction) - velocityFeed) / stiffness,
    floor: 0.02,
  },
  // How far a command can turn back before the unloaded joint follows.
  deadBand: {
    of: (servo) => servo.backlash + (2 * servo.friction) / (servo.stiffness * (1 - servo.loadFriction)),
    floor: 0.004,
  },
};

/** Gives the standard deviation of a quantity from its gradient. */
type Deviation = (gradient: Vector) => number;

function deviationUnder(
  unknowns: Unknowns,
  x: Vector,
  information: Float64Array,
  servoBeliefs: Belief[],
): Deviation {
  const beliefs = [...servoBeliefs, ...unknowns.loadBeliefs];
  const prior = quadraticAt({ unknowns: unknowns.list, beliefs, series: [] }, x, range(x.length));
  const factor = prior.hessian.map((entry, i) => entry + information[i]);
  if (!factorInPlace(factor, x.length, x.length)) throw new Error('the prior left an unknown free');
  return (gradient) => {
    const whitened = Float64Array.from(gradient);
    solveLower(factor, x.length, whitened);
    return norm(whitened);
  };
}

export function rounded(value: number): number {
  return Number(value.toPrecision(5));
}

/** Reads the estimates off a fit. `arm` is the one without a fit. */
export class Estimates {
  private readonly x: Vector;
  private readonly deviation: Deviation;
  private readonly deviationByData: Deviation;

  constructor(
    private readonly arm: Arm,
    private readonly unknowns: Unknowns,
    { x, series }: Fitted,
  ) {
    const data = { unknowns: unknowns.list, beliefs: [], series: [...series.values()] };
    const { hessian } = quadraticAt(data, x, range(x.length));
    const vague = unknowns.servoBeliefs.map((belief) => ({ ...belief, spread: FORGETTING * belief.spread }));
    this.x = x;
    this.deviation = deviationUnder(unknowns, x, hessian, unknowns.servoBeliefs);
    this.deviationByData = deviationUnder(unknowns, x, hessian, vague);
  }

  ofJoint(joint: number): Pick<JointResult, 'parameters' | 'ratios' | 'zero'> {
    const { unknowns, x, arm } = this;
    const { unit, scale } = arm.joints[joint];
    const gain = unknowns.gainAt(x, joint);
    const parameters = unknowns.servos[joint].map(({ name, floor, terms }) =>
      this.ofServo(joint, name, (servo) => servo[name], terms.length > 1 ? gain * floor : floor),
    );
    const ratios = (Object.keys(RATIOS) as RatioName[]).map((name) =>
      this.ofServo(joint, name, RATIOS[name].of, RATIOS[name].floor * (name === 'lag' ? 1 : scale)),
    );
    if (!unknowns.fittedZeros.includes(joint)) return { parameters, ratios };
    const index = unknowns.zeros[unknowns.fittedZeros.indexOf(joint)];
    const zero = {
      name: 'zero',
      label: 'zero',
      unit,
      ...this.ofLoad(index, FIXED_LOADS.zero * scale),
    } as const;
    return { parameters, ratios, zero };
  }

  ofLoads(): Pick<Identification, 'payload' | 'masses'> {
    const { bodies, masses, payload, movingMass } = this.unknowns;
    const widest = Math.max(FIXED_LOADS.payload * movingMass, FIXED * this.x[payload]);
    return {
      payload: { name: 'payload', label: 'payload', unit: 'kg', ...this.ofLoad(payload, widest) },
      masses: bodies.flatMap(({ links }, body) =>
        links.map((name) => ({
          name,
          label: `mass of ${name}`,
          unit: '',
          ...this.ofLoad(masses[body], FIXED_LOADS.mass),
        })),
      ),
    };
  }

  private ofServo<Name extends keyof typeof LABELS>(
    joint: number,
    name: Name,
    valueOf: (servo: ServoParameters) => number,
    floor: number,
  ): Estimate<Name> {
    const { unknowns, x, arm } = this;
    const [label, hinge, slide] = LABELS[name];
    const after = valueOf(unknowns.servoAt(x, joint));
    const gradient = x.map((value, index) => {
      const step = value + DIFFERENCE_STEP > unknowns.list[index].upper ? -DIFFERENCE_STEP : DIFFERENCE_STEP;
      return (valueOf(unknowns.servoAt(x.with(index, value + step), joint)) - after) / step;
    });
    return {
      name,
      label,
      unit: arm.joints[joint].unit === 'rad' ? hinge : slide,
      before: rounded(valueOf(arm.servos[joint])),
      after: rounded(after),
      uncertainty: rounded(
        Math.hypot(
          this.deviation(gradient),
          WEIGHT_UNCERTAINTY * gradient[unknowns.indexOf(joint, 'stiffness')],
        ),
      ),
      fixed: this.deviationByData(gradient) <= FIXED * (Math.abs(after) + floor),
    };
  }

  private ofLoad(index: number, widest: number): Omit<Estimate, 'name' | 'label' | 'unit'> {
    const gradient = this.x.map((_, each) => Number(each === index));
    return {
      before: this.unknowns.nominal[index],
      after: rounded(this.x[index]),
      uncertainty: rounded(
        Math.hypot(
          this.deviation(gradient),
          this.unknowns.zeros.includes(index) ? 0 : WEIGHT_UNCERTAINTY * this.x[index],
        ),
      ),
      fixed: this.deviationByData(gradient) <= widest,
    };
  }
}
