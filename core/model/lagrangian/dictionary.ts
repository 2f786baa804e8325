// The terms that a fit may choose from. All products of sines and cosines would number 3ⁿ or more, so the dictionary
// starts with what common mechanisms have, and grows around the terms that the data has already called for.
import { dot, range } from '../../math/vectors.ts';
import { drivenStates, type Layout } from '../layout.ts';
import { COMMON, termPenalty } from './penalty.ts';
import {
  isZero,
  MAX_ENTRY,
  supportOf,
  termKey,
  type Basis,
  type Form,
  type Signal,
  type Term,
} from './terms.ts';

const LENGTH_UNIT = /^(m|cm|mm|km|in|ft|metres?|meters?)$/i;
/** The speeds over which dry friction changes its sign, as shares of a velocity's usual change in one step. */
const COULOMB_WIDTHS = [0.04, 0.2];

export interface DataSizes {
  /** Per coordinate, the usual change of its velocity in one step. */
  speedChanges: readonly number[];
  /** Per joint, a round position near the data. Powers of a position that is far from its zero are hard to tell apart. */
  origins: readonly number[];
}

export class Dictionary {
  readonly ownMasses: readonly Term[];
  private readonly n: number;
  private readonly joints: number[];
  /** The joints that may be hinges, since their unit is not a length. */
  private readonly hinges: number[];
  private readonly one: Basis;
  private readonly common: Term[];
  private readonly grown = new Map<string, Term[]>();
  private readonly penalties = new Map<string, number>();

  constructor(
    private readonly layout: Layout,
    private readonly sizes: DataSizes,
    /** Terms that a prior has. They count as common, however rare they are otherwise. */
    private readonly expected: readonly Term[] = [],
  ) {
    this.n = drivenStates(layout).length;
    this.joints = range(layout.joints.length);
    this.hinges = this.joints.filter((i) => !LENGTH_UNIT.test(layout.state[layout.joints[i].position].unit));
    this.one = { linear: this.form([]), origin: 0, power: 0, phase: this.form([]), sine: false };
    this.ownMasses = range(this.n).map((i) => kinetic(this.one, this.form([i]), this.form([i])));
    for (const term of expected)
      this.penalties.set(termKey(term), Math.min(COMMON, termPenalty(layout, term)));
    for (const term of this.ownMasses) this.penalties.set(termKey(term), 0);
    this.common = [
      ...this.kineticTerms(),
      ...this.chainTerms(),
      ...this.potentialTerms(),
      ...this.forceTerms(),
    ];
  }

  /** The gain in log-likelihood that a term has to bring. */
  readonly penalty = (term: Term): number => {
    const key = termKey(term);
    const penalty = this.penalties.get(key) ?? termPenalty(this.layout, term);
    this.penalties.set(key, penalty);
    return penalty;
  };

  /** The terms that could join those in use, the likeliest first. */
  candidates(active: readonly Term[], grown: boolean): Term[] {
    const offered = [
      ...this.expected,
      ...this.common,
      ...(grown ? active.flatMap((term) => this.neighboursOf(term)) : []),
    ];
    const byKey = new Map(offered.map((term) => [termKey(term), term]));
    for (const term of active) byKey.delete(termKey(term));
    const ranked = [...byKey.values()].map((term) => ({ term, penalty: this.penalty(term) }));
    return ranked.sort((a, b) => a.penalty - b.penalty).map(({ term }) => term);
  }

  private form(plus: readonly number[], minus: readonly number[] = []): Form {
    const form = range(this.n).fill(0);
    for (const i of plus) form[i]++;
    for (const i of minus) form[i]--;
    return form;
  }

  private neighboursOf(term: Term): Term[] {
    const neighbours = this.grown.get(termKey(term)) ?? this.neighbours(term);
    this.grown.set(termKey(term), neighbours);
    return neighbours;
  }

  /** The cosine and the sine of a phase, each times the monomial of `basis`. */
  private waves(phase: Form, basis = this.one): Basis[] {
    if (isZero(phase)) return [{ ...basis, phase, sine: false }];
    if (phase.some((entry) => Math.abs(entry) > MAX_ENTRY)) return [];
    const sign = Math.sign(phase[supportOf(phase)[0]]);
    return [false, true].map((sine) => ({ ...basis, phase: phase.map((entry) => sign * entry + 0), sine }));
  }

  private monomial(linear: Form, power: number, basis = this.one): Basis {
    return { ...basis, linear, origin: dot(this.sizes.origins, linear), power };
  }

  private pairs(indices = this.joints): [number, number][] {
    return indices.flatMap((i) => indices.filter((j) => j > i).map((j): [number, number] => [i, j]));
  }

  private get slides(): number[] {
    return this.joints.filter((i) => !this.layout.state[this.layout.joints[i].position].isAngle);
  }

  private kineticTerms(): Term[] {
    const { hinges, slides } = this;
    const singles = hinges.flatMap((k) => this.waves(this.form([k])));
    const diagonal = this.joints.flatMap((i) =>
      [
        ...singles,
        ...hinges.flatMap((k) => this.waves(this.form([k, k]))),
        ...slides.flatMap((k) => [1, 2].map((power) => this.monomial(this.form([k]), power))),
      ].map((basis) => kinetic(basis, this.form([i]), this.form([i]))),
    );
    // A wheel whose angle is not measured has no position, but its speed is coupled like any other.
    const couplings = this.pairs(range(this.n)).flatMap(([i, j]) => {
      const relative = hinges.includes(i) && hinges.includes(j) ? this.waves(this.form([i], [j])) : [];
      // A slide that carries a hinge's mass, such as the rope of a crane, scales that hinge's couplings.
      const carried = slides.flatMap((k) =>
        [i, j]
          .filter((hinge) => hinges.includes(hinge) && hinge !== k)
          .flatMap((hinge) => this.waves(this.form([hinge]), this.monomial(this.form([k]), 1))),
      );
      return [this.one, ...singles, ...relative, ...carried].map((basis) =>
        kinetic(basis, this.form([i]), this.form([j])),
      );
    });
    return [...diagonal, ...couplings];
  }

  /** If each angle of a planar chain is measured from the link before, its terms are simplest in sums of those angles. */
  private chainTerms(): Term[] {
    const { hinges } = this;
    return hinges.slice(0, 3).flatMap((_, first) => {
      const chain = hinges.slice(first);
      const sums = chain.map((_, link) => this.form(chain.slice(0, link + 1)));
      const bases = this.joints.filter((i) => !chain.includes(i)).map((i) => this.form([i]));
      return sums
        .slice(1)
        .flatMap((sum, before) => [
          kinetic(this.one, sum, sum),
          ...this.waves(sum).flatMap((basis) => [
            potential(basis),
            ...bases.map((base) => kinetic(basis, base, sum)),
          ]),
          ...sums
            .slice(0, before + 1)
            .flatMap((inner, link) =>
              this.waves(this.form(chain.slice(link + 1, before + 2))).map((basis) =>
                kinetic(basis, inner, sum),
              ),
            ),
        ]);
    });
  }

  private potentialTerms(): Term[] {
    const { hinges, slides, joints } = this;
    return [
      ...hinges.flatMap((k) => this.waves(this.form([k]))),
      ...joints.flatMap((k) => [1, 2, 4].map((power) => this.monomial(this.form([k]), power))),
      ...this.pairs().flatMap(([i, j]) =>
        [this.form([i], [j]), this.form([i, j])].map((form) => this.monomial(form, 2)),
      ),
      ...slides.flatMap((k) =>
        hinges
          .filter((i) => i !== k)
          .flatMap((i) => this.waves(this.form([i]), this.monomial(this.form([k]), 1))),
      ),
    ].map(potential);
  }

  private forceTerms(): Term[] {
    const { n, joints, hinges, slides, one } = this;
    const coordinates = range(n).map((i) => this.form([i]));
    // A motor or a bearing between two links acts on the difference of their coordinates.
    const between = joints.slice(1).map((j) => this.form([j - 1], [j]));
    const others = coordinates.slice(joints.length);
    const inputs: Signal[] = [
      ...this.layout.actions.map((_, index): Signal => ({ kind: 'action', index, power: 1 })),
      ...others.map((form): Signal => ({ kind: 'viscous', form })),
    ];
    const driving = inputs.flatMap((signal) => [
      ...[...coordinates, ...between].map((direction) => force(one, direction, signal)),
      // A thrust turns with its body.
      ...slides.flatMap((i) =>
        hinges
          .filter((k) => k !== i)
          .flatMap((k) => this.waves(this.form([k])).map((basis) => force(basis, coordinates[i], signal))),
      ),
    ]);
    const resisting = [...coordinates, ...between].flatMap((form) => {
      const change = Math.max(...supportOf(form).map((i) => this.sizes.speedChanges[i]));
      const signals: Signal[] = [
        { kind: 'viscous', form },
        { kind: 'drag', form },
        ...COULOMB_WIDTHS.map((share): Signal => ({ kind: 'coulomb', form, width: roughly(share * change) })),
      ];
      return signals.map((signal) => force(one, form, signal));
    });
    const crossing = coordinates.flatMap((direction) =>
      coordinates.map((form) => force(one, direction, { kind: 'viscous', form })),
    );
    return [
      ...driving,
      ...resisting,
      ...crossing,
      ...others.map((form) => force(one, form, { kind: 'constant' })),
    ];
  }

  /** The terms that differ from one by a factor, or have its basis function in another place. */
  private neighbours(term: Term): Term[] {
    const { basis } = term;
    if (term.kind === 'kinetic' && supportOf(term.left)[0] >= this.joints.length) return [];
    const shifted = this.hinges.flatMap((k) =>
      [1, -1].flatMap((sign) => this.waves(basis.phase.with(k, basis.phase[k] + sign), basis)),
    );
    const raised =
      basis.power === 0
        ? this.slides.flatMap((k) => [1, 2].map((power) => this.monomial(this.form([k]), power, basis)))
        : [basis.power - 1, basis.power + 1]
            .filter((power) => power <= 4)
            .map((power) => this.monomial(basis.linear, power, basis));
    const bases = [...this.waves(basis.phase, basis), ...shifted, ...raised];
    if (term.kind === 'potential') return bases.map(potential);
    if (term.kind === 'force') {
      const { signal, direction } = term;
      if (signal.kind === 'coulomb' || signal.kind === 'drag') return [];
      const powers =
        signal.kind === 'action'
          ? [1, 2, 3].map((power) => force(basis, direction, { ...signal, power }))
          : [];
      return [...bases.map((each) => force(each, direction, signal)), ...powers];
    }
    const places = [...this.joints.map((i) => [i, i]), ...this.pairs()];
    return [
      ...bases.map((each) => kinetic(each, term.left, term.right)),
      ...places.map(([i, j]) => kinetic(basis, this.form([i]), this.form([j]))),
    ];
  }
}

/** The nearest power of two, so that a term stays the same one as data comes in. */
function roughly(value: number): number {
  return 2 ** Math.round(Math.log2(value));
}

function kinetic(basis: Basis, left: Form, right: Form): Term {
  return { kind: 'kinetic', basis, left, right };
}

function potential(basis: Basis): Term {
  return { kind: 'potential', basis };
}

function force(basis: Basis, direction: Form, signal: Signal): Term {
  return { kind: 'force', basis, direction, signal };
}
