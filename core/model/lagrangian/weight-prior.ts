import { maximum } from '../../math/statistics.ts';
import { dot } from '../../math/vectors.ts';
import type { Regression } from './regression.ts';
import type { Regressors } from './regressors.ts';
import { supportOf, type Form, type KineticTerm, type Term, type WeightedTerms } from './terms.ts';

/** A term's part in the forces is expected to be at most about this many times the largest part that inertia has. */
const MAX_CONTRIBUTION = 4;

/** A kinetic term's part of each diagonal entry of the mass matrix, on average over the samples, for a weight of 1. */
export function meanDiagonal(regressors: Regressors, term: Term): number[] {
  if (term.kind !== 'kinetic') return term.basis.phase.map(() => 0);
  const { value } = regressors.basis(term.basis);
  const average = value.reduce((total, each) => total + each, 0) / value.length;
  return term.left.map((entry, i) => average * entry * term.right[i]);
}

export function meanMasses(regressors: Regressors, { terms, weights }: WeightedTerms): number[] {
  const parts = terms.map((term) => meanDiagonal(regressors, term));
  return parts[0].map((_, i) => parts.reduce((total, part, t) => total + weights[t] * part[i], 0));
}

/**
 * Little data is fitted as well by huge terms that cancel, which are then far off elsewhere. So no term may dwarf
 * the inertial forces, and no kinetic term the diagonal of the mass matrix, which has to stay positive definite.
 */
export function weightPrecision(
  regressors: Regressors,
  current: WeightedTerms,
  { target, column }: Pick<Regression, 'target' | 'column'>,
): Regression['precision'] {
  const masses = meanMasses(regressors, current);
  const values = new Float64Array(target.length);
  const largest = maximum(
    masses.map((mass, i) => {
      column(current.terms[i], values);
      return mass * mass * dot(values, values);
    }),
  );
  const massAlong = (form: Form): number => Math.min(...supportOf(form).map((i) => Math.abs(masses[i])));
  const kineticPrecision = ({ basis, left, right }: KineticTerm): number => {
    const reach = basis.power > 0 ? regressors.reach(basis) ** basis.power : 1;
    return (reach * reach) / (4 * massAlong(left) * massAlong(right));
  };
  return (term, squaredLength) =>
    squaredLength / (MAX_CONTRIBUTION ** 2 * largest) +
    (term.kind === 'kinetic' ? kineticPrecision(term) : 0);
}
