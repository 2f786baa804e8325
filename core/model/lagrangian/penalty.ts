// A prior over terms, as the gain in log-likelihood (in nats) that each must bring to be kept. Among P useless terms
// the luckiest gains about ln P, so the few that most mechanisms have are cheap, and the many others cost 5 or more.
import { sum } from '../../math/statistics.ts';
import type { Layout } from '../layout.ts';
import { isConstant, isZero, supportOf, type Basis, type ForceTerm, type Form, type Term } from './terms.ts';

export const COMMON = 2.5;
/** For a feature that a fair share of mechanisms have, one that is unusual, and one that is rare. */
const OCCASIONAL = 1;
const UNUSUAL = 2;
const RARE = 4;

export function termPenalty(layout: Layout, term: Term): number {
  const { basis } = term;
  const base = COMMON + phasePenalty(layout, basis.phase) + monomialPenalty(layout, basis);
  switch (term.kind) {
    case 'potential':
      // Gravity has no multiples of an angle, so a spring is the likelier cause of what looks like one.
      return base + (basis.phase.some((entry) => Math.abs(entry) > 1) ? RARE + OCCASIONAL : 0);
    case 'force':
      return base + forcePenalty(term);
    case 'kinetic': {
      // A joint's inertia depends on the joints that it carries, and only in a linkage on its own position.
      const [left, right] = [term.left, term.right].map(supportOf);
      const involved = [...supportOf(basis.phase), ...(basis.power > 0 ? supportOf(basis.linear) : [])];
      const isDiagonal = left.length === 1 && left.join() === right.join();
      const isRemote = involved.some((i) => !left.includes(i) && !right.includes(i));
      // Turning about another axis gives it twice that angle. The angle itself mostly comes with a planar chain's terms.
      const isFirstHarmonic = sum(basis.phase.map(Math.abs)) === 1;
      const dependence = involved.length === 0 ? 0 : isFirstHarmonic ? RARE : 0.5 * OCCASIONAL;
      if (isDiagonal) return base + (involved.includes(left[0]) ? RARE : dependence);
      return base + (isRemote ? UNUSUAL : 0);
    }
  }
}

function phasePenalty({ state, joints }: Layout, phase: Form): number {
  if (isZero(phase)) return 0;
  const undeclared = supportOf(phase).filter((i) => !state[joints[i].position].isAngle);
  const doubt = sum(undeclared.map((i) => (state[joints[i].position].unit === 'rad' ? 0 : UNUSUAL)));
  const order = sum(phase.map(Math.abs));
  const isPlain = order <= 2 || phase.every((entry) => entry === 0 || entry === 1);
  return doubt + (order > 1 ? 0.5 * OCCASIONAL : 0) + (isPlain ? 0 : OCCASIONAL * order);
}

/** Near the data a spring can pass for gravity, and be far off elsewhere. So one on an angle needs strong evidence. */
function monomialPenalty({ state, joints }: Layout, { linear, power, phase }: Basis): number {
  if (power === 0) return 0;
  const isOnAngle = supportOf(linear).some((i) => state[joints[i].position].isAngle);
  return OCCASIONAL + (isOnAngle ? RARE : 0) + (power > 2 ? RARE : 0) + (isZero(phase) ? 0 : OCCASIONAL);
}

function forcePenalty({ basis, direction, signal }: ForceTerm): number {
  const shape = isConstant(basis) ? 0 : UNUSUAL;
  const spread = supportOf(direction).length > 1 ? 0.5 * OCCASIONAL : 0;
  switch (signal.kind) {
    case 'constant':
      return shape;
    case 'action':
      return shape + spread + (signal.power > 1 ? UNUSUAL : 0);
    case 'viscous':
      // Every bearing has some viscous friction.
      return 2 * shape + spread + (signal.form.join() === direction.join() ? -OCCASIONAL : RARE);
    case 'drag':
    case 'coulomb':
      return spread + UNUSUAL;
  }
}
