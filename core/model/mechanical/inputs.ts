// What the mechanical kernel sees of a state and an action. A mechanism's acceleration is affine in its forces and
// quadratic in its speeds, with coefficients that depend on its positions. So the kernel has `factors`: 1, each
// velocity, each action, and each product of two velocities.
import { range } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';

/** Beyond this many joints, the products of velocities would have more amplitudes than the data can fix. */
const MAX_JOINTS_WITH_PRODUCTS = 7;

export class MechanicalInputs {
  /** The positions, with each angle as its cosine and sine; then the driven states; then the actions. */
  readonly values: Float64Array;
  readonly factors: Float64Array;
  /** How many of the values are of positions. */
  readonly positionCount: number;
  /** Per value, whether it is a cosine or a sine. */
  readonly isWave: readonly boolean[];
  /** Per value, the entry of the point that it comes from, and its derivative by that entry. */
  private readonly sources: Int32Array;
  private readonly slopes: Float64Array;
  /** Per value, what is subtracted from it: the middle of an action's range. */
  private readonly offsets: Float64Array;
  /** Per product, the indices of its two values. */
  private readonly products: Int32Array;

  constructor(layout: Layout) {
    const { state, actions, joints } = layout;
    const positions = joints.flatMap(({ position }) =>
      state[position].isAngle ? [position, position] : [position],
    );
    const sources = [...positions, ...drivenStates(layout), ...actions.map((_, j) => state.length + j)];
    const speeds =
      joints.length > MAX_JOINTS_WITH_PRODUCTS ? [] : range(joints.length).map((i) => positions.length + i);
    this.positionCount = positions.length;
    this.isWave = sources.map((source, i) => i < positions.length && state[source].isAngle);
    this.sources = Int32Array.from(sources);
    this.slopes = new Float64Array(sources.length).fill(1);
    this.offsets = Float64Array.from(sources, (source) => {
      const action = source >= state.length ? actions[source - state.length] : undefined;
      return action ? (action.low + action.high) / 2 : 0;
    });
    this.products = Int32Array.from(
      speeds.flatMap((i) => speeds.filter((j) => j >= i).flatMap((j) => [i, j])),
    );
    this.values = new Float64Array(sources.length);
    this.factors = new Float64Array(1 + sources.length - positions.length + this.products.length / 2);
  }

  /** `point` is a state followed by an action. */
  read(point: ArrayLike<number>): void {
    const { values, factors, sources, slopes, offsets, products, isWave, positionCount } = this;
    for (let i = 0; i < values.length; i++) {
      if (!isWave[i]) {
        values[i] = point[sources[i]] - offsets[i];
        continue;
      }
      const cos = Math.cos(point[sources[i]]);
      const sin = Math.sin(point[sources[i]]);
      values[i] = cos;
      slopes[i++] = -sin;
      values[i] = sin;
      slopes[i] = cos;
    }
    let at = 0;
    factors[at++] = 1;
    for (let i = positionCount; i < values.length; i++) factors[at++] = values[i];
    for (let p = 0; p < products.length; p += 2)
      factors[at++] = values[products[p]] * values[products[p + 1]];
  }

  /** The chain rule: writes the derivatives by the point at `offset`, from those by the values, which it spoils, and the factors. */
  differentiate(byValues: Float64Array, byFactors: Float64Array, out: Float64Array, offset: number): void {
    const { values, sources, slopes, products, positionCount } = this;
    let at = 1;
    for (let i = positionCount; i < values.length; i++) byValues[i] += byFactors[at++];
    for (let p = 0; p < products.length; p += 2, at++) {
      byValues[products[p]] += byFactors[at] * values[products[p + 1]];
      byValues[products[p + 1]] += byFactors[at] * values[products[p]];
    }
    for (let i = 0; i < values.length; i++) out[offset + sources[i]] = 0;
    for (let i = 0; i < values.length; i++) out[offset + sources[i]] += byValues[i] * slopes[i];
  }
}
