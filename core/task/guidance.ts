// What a formulation adds to the reward on the model: where rollouts end, and the costs that keep a search clear of
// failure and near the data.
import { wrapAngle } from '../math/rotations.ts';
import { zeros, type Vector } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import { taskValuesOf } from '../structure/estimator.ts';
import { isAngle, taskVariables } from '../structure/structure.ts';
import type { Ending } from './endings.ts';
import type { Formulation } from './formulation.ts';
import { distrustOf } from './pushes.ts';
import { depthIn, isInside } from './regions.ts';

/** What an action at its bound costs, against a coordinate at its scale. */
const ACTION_WEIGHT = 0.1;
/** A failure is avoided from this share of the way to it, once that many episodes have ended there. */
const BARRIER = { depth: 0.6, count: 3 };

export class Guidance {
  private readonly values: number[];
  private readonly isAngle: readonly boolean[];
  private readonly barriers: readonly Ending[];

  /** `knowsContact` is for a model with a law of pushing, which holds on every side of the object. */
  constructor(
    private readonly formulation: Formulation,
    private readonly bounds: ScenarioDescription['actions'],
    private readonly knowsContact: boolean,
  ) {
    const { structure, endings } = formulation;
    this.values = zeros(taskVariables(structure).length);
    this.isAngle = structure.coordinates.map(isAngle);
    this.barriers = endings.filter(({ isGoal, region }) => !isGoal && region.count >= BARRIER.count);
  }

  /** The learned ending that a state is in, if any. */
  endingAt(state: Vector): Ending | undefined {
    const { structure, endings, endsAreKnown } = this.formulation;
    if (endsAreKnown || endings.length === 0) return undefined;
    taskValuesOf(structure, state, this.values);
    for (const ending of endings) if (isInside(ending.region, this.values)) return ending;
    return undefined;
  }

  /** For a planner, whose plans do not end. */
  cost(from: Vector, action: Vector, to: Vector): number {
    return this.distrust(from, to) + this.straying(action, to);
  }

  /** For rollouts, which do end. Straying costs less than a step is worth, so that failing never pays. */
  boundedCost(from: Vector, action: Vector, to: Vector): number {
    const worth = this.formulation.hold?.worth ?? 1;
    const straying = this.straying(action, to);
    return this.distrust(from, to) + (straying * worth) / (worth + 2 * straying);
  }

  private distrust(from: Vector, to: Vector): number {
    const { structure, pushes } = this.formulation;
    return pushes && structure.contact && !this.knowsContact
      ? distrustOf(pushes, structure.contact, from, to)
      : 0;
  }

  /** It grows with the square of the distance from the state of rest. */
  private straying(action: Vector, state: Vector): number {
    const { structure, hold } = this.formulation;
    if (!hold) return 0;
    const { centre, scales } = hold;
    let squares = 0;
    for (let i = 0; i < centre.length; i++) {
      const offset = state[i] - centre[i];
      squares += ((this.isAngle[i] ? wrapAngle(offset) : offset) / scales[i]) ** 2;
    }
    for (let j = 0; j < action.length; j++) {
      const { low, high } = this.bounds[j];
      squares += ACTION_WEIGHT * ((2 * action[j] - low - high) / (high - low)) ** 2;
    }
    let cost = hold.weight * squares;
    if (this.barriers.length > 0) taskValuesOf(structure, state, this.values);
    for (const { region } of this.barriers)
      cost +=
        hold.worth * (Math.max(0, depthIn(region, this.values) - BARRIER.depth) / (1 - BARRIER.depth)) ** 2;
    return cost;
  }
}
