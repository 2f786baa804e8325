// A gap is a state in which some sensor's value was stale. The steps into it and out of it teach nothing.
import { range, type Vector } from '../math/vectors.ts';
import { sliceSegment, type Segment } from '../model/segments.ts';

export interface Gapped {
  actions: readonly Vector[];
  /** Indices of the states. */
  gaps?: readonly number[] | undefined;
}

/** Per step, whether both of its states were measured. */
export function measuredSteps({ actions, gaps = [] }: Gapped): boolean[] {
  const stale = new Set(gaps);
  return actions.map((_, step) => !stale.has(step) && !stale.has(step + 1));
}

/** Of values that are given for each step of all the episodes, those of the measured steps. */
export function whereMeasured<Value>(episodes: readonly Gapped[], values: readonly Value[]): Value[] {
  const isMeasured = episodes.flatMap(measuredSteps);
  return values.filter((_, step) => isMeasured[step]);
}

/** The runs of consecutive steps that are kept. */
export function keptRuns(whole: Segment, isKept: readonly boolean[]): Segment[] {
  return range(whole.actions.length)
    .filter((step) => isKept[step] && !isKept[step - 1])
    .map((first) =>
      sliceSegment(
        whole,
        first,
        isKept.includes(false, first) ? isKept.indexOf(false, first) : whole.actions.length,
      ),
    );
}
