import * as z from 'zod';
import { posteriorOf } from '../gp/model.ts';
import { predictMean, type Posterior } from '../gp/posterior.ts';
import { addScaled, type Vector } from '../math/vectors.ts';
import type { PriorValues } from '../scenario/definition.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { rows, vector, type Episode } from './episode.ts';

/** What a run takes over from an earlier one, usually a simulated one. */
export const headStartSchema = z.object({
  /** Its best policy, which is tried in place of random episodes. */
  parameters: vector,
  /** A model of all its steps. The new run's model learns only what this gets wrong. */
  model: z.object({ inputs: rows, targets: rows, logHyper: rows }),
});

export type HeadStart = z.output<typeof headStartSchema>;

/** One per state. */
export function basePosteriors({ model }: HeadStart, exact: boolean): Posterior[] {
  return model.targets.map((_, output) => posteriorOf(model, output, exact ? Infinity : 0));
}

/** All that is expected of the plant before its own data is seen. */
export interface Expectation {
  scenario: Scenario;
  base?: readonly Posterior[] | undefined;
  /** Of a prior function that has parameters. */
  values?: PriorValues | undefined;
}

/** The change of state that is expected at each step of the episodes. */
export function expectedChanges(
  { scenario, base, values }: Expectation,
  episodes: readonly Pick<Episode, 'states' | 'actions' | 'modelInputs'>[],
): Vector[] {
  return episodes.flatMap(({ states, actions, modelInputs }) =>
    actions.map((action, step) => {
      const guess = scenario.priorChange(states[step], action, values);
      return base
        ? addScaled(
            guess,
            1,
            base.map((posterior) => predictMean(posterior, modelInputs[step])),
          )
        : guess;
    }),
  );
}
