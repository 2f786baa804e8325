// Checks a scenario's `velocities` against the data: over a step, a position moves by about dt·(v₀ + v₁)/2.
import { wrapAngle } from '../math/rotations.ts';
import { dot, norm, orderDescending, type Vector } from '../math/vectors.ts';
import { shown } from '../text.ts';
import type { Layout } from './layout.ts';
import type { TrainingData } from './model.ts';
import { stepsOf } from './segments.ts';

export interface VelocityFault {
  cause: string;
  remedy: string;
}

/** Fewer steps than this prove nothing. */
const MIN_STEPS = 8;
/** A coarse step, or a servo's ripple, puts the ratio of a true pair off by up to this factor. */
const RATIO_TOLERANCE = 1.35;
/** The share of a position's motion that a state has to explain to be taken for its rate, in some unit. */
const GOOD_FIT = 0.7;
/** As a share of how far an angle turns in a step, or of a radian if it turns further. */
const MAX_WRAPPED_MISS = 0.25;

/** The position's rate over the stated velocity, where that points to a unit. */
const UNITS: readonly (readonly [ratio: number, hint: string])[] = [
  [Math.PI / 180, 'degrees a second, with the position in radians'],
  [180 / Math.PI, 'radians a second, with the position in degrees'],
  [Math.PI / 30, 'turns a minute, with the position in radians'],
  [2 * Math.PI, 'turns a second, with the position in radians'],
  [1e-3, 'mm/s, with the position in m'],
  [1e3, 'm/s, with the position in mm'],
  [1e-2, 'cm/s, with the position in m'],
  [1e2, 'm/s, with the position in cm'],
];

/** Of moves ≈ ratio·travels, by least squares. */
function regress(moves: Vector, travels: Vector): { ratio: number; explained: number } {
  const product = dot(moves, travels);
  const ratio = product / dot(travels, travels) || 0;
  return { ratio, explained: (ratio * product) / dot(moves, moves) || 0 };
}

/** Whether neighbouring values have that correlation. Noise gives differences −0.5, and the means of two readings 0.5. */
function isSmooth(values: Vector, correlation: number): boolean {
  return dot(values.slice(1), values) >= correlation * dot(values, values);
}

export function velocityFaults({ layout, segments }: TrainingData): VelocityFault[] {
  const steps = stepsOf(segments);
  if (steps.length < MIN_STEPS) return [];
  const { state, dt } = layout;
  const travels = state.map((_, i) => steps.map(({ from, to }) => (dt * (from[i] + to[i])) / 2));
  return layout.joints.flatMap((joint) => {
    const { position, velocity } = joint;
    const asGiven = steps.map(({ from, to }) => to[position] - from[position]);
    const shortest = asGiven.map(wrapAngle);
    const isWrapped =
      state[position].isAngle && steps.every(({ to }) => Math.abs(to[position]) <= 2 * Math.PI + 0.1);
    // A wrapped angle that turns fast does not go the shortest way. A wrong velocity would miss by anything up to π.
    const misses = asGiven.map((move, k) => wrapAngle(move - travels[velocity][k]));
    if (
      isWrapped &&
      norm(misses) < MAX_WRAPPED_MISS * Math.min(norm(travels[velocity]), Math.sqrt(steps.length))
    )
      return [];
    return faultOf(layout, joint, isWrapped ? shortest : asGiven, travels) ?? [];
  });
}

/** Noise in the velocity shrinks the fitted ratio, by at most the share that is explained. */
function agrees({ ratio, explained }: ReturnType<typeof regress>): boolean {
  return ratio < RATIO_TOLERANCE && ratio / explained > 1 / RATIO_TOLERANCE;
}

function faultOf(
  { state }: Layout,
  { position, velocity }: Layout['joints'][number],
  moves: Vector,
  travels: readonly Vector[],
): VelocityFault | undefined {
  const fits = travels.map((travel) => regress(moves, travel));
  const own = fits[velocity];
  const stated = `says that ${state[velocity].name} is the rate of ${state[position].name}`;
  const [best] = orderDescending(fits.map((fit, i) => (i !== position && agrees(fit) ? fit.explained : 0)));
  const isAnother =
    best !== velocity && best !== position && agrees(fits[best]) && fits[best].explained > GOOD_FIT;
  if (isAnother && 1 - fits[best].explained < 0.25 * (1 - own.explained))
    return {
      cause: `${stated}, but in the data ${state[best].name} is`,
      remedy: `Pair ${state[position].name} with ${state[best].name}.`,
    };
  if (own.explained < GOOD_FIT) {
    // Noise can hide a true rate, but then that state is rough as well.
    const isUnrelated =
      own.explained < 0.25 && norm(moves) > 0 && isSmooth(moves, 0.4) && isSmooth(travels[velocity], 0.85);
    const remedy = 'Name the state that is its rate, or leave the pair out.';
    return isUnrelated
      ? { cause: `${stated}, but in the data the two do not move together`, remedy }
      : undefined;
  }
  if (agrees(own)) return undefined;
  if (agrees({ ...own, ratio: -own.ratio }))
    return {
      cause: `${stated}, but in the data it has the opposite sign`,
      remedy: 'Have the plant negate one of the two.',
    };
  const unit = UNITS.find(([ratio]) => Math.abs(Math.log(Math.abs(own.ratio) / ratio)) < 0.15);
  const factor = shown(Number(own.ratio.toPrecision(2)));
  return {
    cause: `${stated}, but in the data that rate is ${factor} times ${state[velocity].name}${unit ? `, as if its unit were ${unit[1]}` : ''}`,
    remedy: "Give the velocity in the position's unit per second, and check dt.",
  };
}
