import { wrapAngle } from '../../math/rotations.ts';

/** A group of states, and what its difference is multiplied by. */
export interface Term {
  kind: 'norm' | 'angle' | 'rotation';
  indices: readonly number[];
  weight: number;
}

/** Dynobench takes rotations that are this near for the same. */
const SAME_ROTATION = 1 - 1e-5;

/** That of two quaternions is half the angle between them. */
function difference({ kind, indices }: Term, x: Float64Array, y: Float64Array): number {
  if (kind === 'angle') return Math.abs(wrapAngle(x[indices[0]] - y[indices[0]]));
  let total = 0;
  if (kind === 'norm') {
    for (let k = 0; k < indices.length; k++) total += (x[indices[k]] - y[indices[k]]) ** 2;
    return Math.sqrt(total);
  }
  for (let k = 0; k < 4; k++) total += x[indices[k]] * y[indices[k]];
  return Math.abs(total) > SAME_ROTATION ? 0 : Math.acos(Math.abs(total));
}

export function sumOf(terms: readonly Term[], x: Float64Array, y: Float64Array): number {
  let total = 0;
  for (let i = 0; i < terms.length; i++) total += terms[i].weight * difference(terms[i], x, y);
  return total;
}

export function greatestOf(terms: readonly Term[], x: Float64Array, y: Float64Array): number {
  let greatest = 0;
  for (let i = 0; i < terms.length; i++)
    greatest = Math.max(greatest, terms[i].weight * difference(terms[i], x, y));
  return greatest;
}

/** Writes a point whose straight distance to another is about that of the terms, and never more. Returns its size. */
export function embed(terms: readonly Term[], x: Float64Array, out: Float64Array): number {
  let at = 0;
  for (const { kind, indices, weight } of terms) {
    if (kind === 'norm') for (let k = 0; k < indices.length; k++) out[at++] = weight * x[indices[k]];
    else if (kind === 'angle') {
      out[at++] = weight * Math.cos(x[indices[0]]);
      out[at++] = weight * Math.sin(x[indices[0]]);
    } else {
      // The body's z and x axes, which q and −q share.
      const [a, b, c, w, scale] = [
        x[indices[0]],
        x[indices[1]],
        x[indices[2]],
        x[indices[3]],
        weight * Math.SQRT1_2,
      ];
      out[at++] = scale * (a * c + w * b);
      out[at++] = scale * (b * c - w * a);
      out[at++] = scale * (a * a + b * b);
      out[at++] = scale * (b * b + c * c);
      out[at++] = scale * (a * b + w * c);
      out[at++] = scale * (a * c - w * b);
    }
  }
  return at;
}
