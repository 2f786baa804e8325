// Subset selection: minimises ½·wᵀGw − bᵀw plus a penalty for each variable that is in use, by local search.
// The sweep operator (Goodnight, 1979) keeps the solution for the current subset, so that trying a move costs O(1).
import { range } from '../math/vectors.ts';

export interface SubsetProblem {
  /** G, whole and positive definite, with a unit diagonal. It is overwritten. */
  gram: Float64Array;
  /** b */
  moments: Float64Array;
  penalties: readonly number[];
  /** The variables to begin with. The first `fixed` variables are among them, and stay. */
  start: readonly number[];
  fixed: number;
  maxSize: number;
}

/** A gain below this is rounding, and could make the search circle. */
const MIN_GAIN = 1e-3;
/** A variable is left out if less than this share of it is independent of those in use. */
const MIN_PIVOT = 1e-11;
/** Replacing two variables by one takes size² trials per candidate, so it is left out beyond this size. */
const MAX_SIZE_FOR_MERGES = 40;

/** Variables to toggle, and how much that lowers the objective. */
interface Move {
  gain: number;
  variables: number[];
}

/** The chosen variables, in ascending order, and their weights. */
export function bestSubset(problem: SubsetProblem): { chosen: number[]; weights: number[] } {
  const tableau = new Tableau(problem);
  for (const variable of problem.start) tableau.toggle(variable);
  for (let moves = 0; moves < 10 * problem.maxSize; moves++) {
    const move = tableau.singleMove() ?? tableau.exchange() ?? tableau.merge() ?? tableau.addPair();
    if (!move) break;
    for (const variable of move.variables) tableau.toggle(variable);
  }
  const chosen = tableau.variables(true);
  return { chosen, weights: chosen.map((i) => problem.moments[i]) };
}

/**
 * For variables in use, `moments` holds their weights and `gram` holds −G⁻¹. For the others both hold what is left
 * after projecting those out. Either way, toggling variable i lowers the misfit by moments[i]²/(2·gram[i][i]).
 */
class Tableau {
  private readonly size: number;
  private readonly isUsed: Uint8Array;
  private readonly pivotRow: Float64Array;

  constructor(private readonly problem: SubsetProblem) {
    this.size = problem.moments.length;
    this.isUsed = new Uint8Array(this.size);
    this.pivotRow = new Float64Array(this.size);
  }

  variables(used: boolean): number[] {
    return range(this.size).filter((i) => Boolean(this.isUsed[i]) === used);
  }

  toggle(k: number): void {
    const { size, pivotRow, isUsed } = this;
    const { gram, moments } = this.problem;
    const pivot = gram[k * size + k];
    if (!isUsed[k] && !(pivot > MIN_PIVOT)) return;
    const sign = isUsed[k] ? -1 : 1;
    const moment = moments[k];
    pivotRow.set(gram.subarray(k * size, (k + 1) * size));
    for (let i = 0; i < size; i++) {
      const factor = pivotRow[i] / pivot;
      for (let j = 0, at = i * size; j < size; j++, at++) gram[at] -= factor * pivotRow[j];
      moments[i] -= factor * moment;
    }
    for (let i = 0; i < size; i++) gram[i * size + k] = gram[k * size + i] = (sign * pivotRow[i]) / pivot;
    gram[k * size + k] = -1 / pivot;
    moments[k] = (sign * moment) / pivot;
    isUsed[k] ^= 1;
  }

  singleMove(): Move | undefined {
    const { gram, moments } = this.problem;
    let best: Move | undefined;
    for (const i of [...this.removable(), ...(this.room() > 0 ? this.variables(false) : [])]) {
      const pivot = gram[i * this.size + i];
      if (!this.isUsed[i] && !(pivot > MIN_PIVOT)) continue;
      const gain = moments[i] ** 2 / (2 * pivot) + this.savedPenalty(i);
      if (gain > (best?.gain ?? MIN_GAIN)) best = { gain, variables: [i] };
    }
    return best;
  }

  exchange(): Move | undefined {
    return this.bestPair(this.removable(), this.variables(false));
  }

  addPair(): Move | undefined {
    const unused = this.variables(false).filter((i) => this.problem.gram[i * this.size + i] > MIN_PIVOT);
    return this.room() > 1 ? this.bestPair(unused, unused) : undefined;
  }

  /** Takes two variables out, and puts in one that does the work of both. */
  merge(): Move | undefined {
    const { size } = this;
    const { gram, moments, penalties } = this.problem;
    const used = this.removable();
    if (used.length > MAX_SIZE_FOR_MERGES) return undefined;
    const unused = this.variables(false);
    let best: Move | undefined;
    for (const i of used) {
      for (const j of used) {
        if (j <= i) continue;
        const pivot = gram[i * size + i];
        const factor = gram[i * size + j] / pivot;
        const secondPivot = gram[j * size + j] - factor * gram[i * size + j];
        const secondMoment = moments[j] - factor * moments[i];
        const removal =
          moments[i] ** 2 / (2 * pivot) + secondMoment ** 2 / (2 * secondPivot) + penalties[i] + penalties[j];
        for (const k of unused) {
          const first = gram[i * size + k];
          const second = gram[j * size + k] - factor * first;
          const thirdPivot = gram[k * size + k] - (first * first) / pivot - (second * second) / secondPivot;
          const thirdMoment =
            moments[k] - (first * moments[i]) / pivot - (second * secondMoment) / secondPivot;
          const gain = removal + (thirdMoment * thirdMoment) / (2 * thirdPivot) - penalties[k];
          if (thirdPivot > MIN_PIVOT && gain > (best?.gain ?? MIN_GAIN))
            best = { gain, variables: [i, j, k] };
        }
      }
    }
    return best;
  }

  /** Toggles one of `firsts`, and then adds one of `seconds`. */
  private bestPair(firsts: readonly number[], seconds: readonly number[]): Move | undefined {
    const { size } = this;
    const { gram, moments, penalties } = this.problem;
    let best: Move | undefined;
    for (const i of firsts) {
      const pivot = gram[i * size + i];
      const firstGain = moments[i] ** 2 / (2 * pivot) + this.savedPenalty(i);
      for (const j of seconds) {
        const factor = gram[i * size + j] / pivot;
        const secondPivot = gram[j * size + j] - factor * gram[i * size + j];
        const secondMoment = moments[j] - factor * moments[i];
        const gain = firstGain + (secondMoment * secondMoment) / (2 * secondPivot) - penalties[j];
        if (secondPivot > MIN_PIVOT && gain > (best?.gain ?? MIN_GAIN)) best = { gain, variables: [i, j] };
      }
    }
    return best;
  }

  private removable(): number[] {
    return this.variables(true).filter((i) => i >= this.problem.fixed);
  }

  private room(): number {
    return this.problem.maxSize - this.variables(true).length;
  }

  private savedPenalty(i: number): number {
    return this.isUsed[i] ? this.problem.penalties[i] : -this.problem.penalties[i];
  }
}
