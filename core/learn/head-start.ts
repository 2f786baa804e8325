import * as z from 'zod';
import { rows, vector } from '../math/schemas.ts';
import { addScaled, range, type Vector } from '../math/vectors.ts';
import { posteriorOf } from '../gp/model.ts';
import { assemble, condition, savedModelSchema, type ConditionedModel } from '../model/fitted.ts';
import { GENERAL_MODEL } from '../model/kinds.ts';
import { layoutOf } from '../model/layout.ts';
import type { PriorValues } from '../scenario/definition.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { POLICY_KINDS } from '../scenario/settings.ts';
import { formulationSchema } from '../task/formulation.ts';
import type { Episode } from './episode.ts';

/** What a run takes over from an earlier one, usually a simulated one. */
export const headStartSchema = z.object({
  /** Its best policy, which is tried in place of random episodes. */
  parameters: vector,
  /** The kind of that policy. Format 1 leaves it out, since there it is the run's own. */
  policy: z.enum(POLICY_KINDS).optional(),
  /** For a policy that re-plans: the rewards of all its steps, which set the scale of its costs. */
  rewards: vector.optional(),
  /** A model of all its steps, which format 1 has as Gaussian processes. The new run learns what this gets wrong. */
  model: z.union([z.object({ inputs: rows, targets: rows, logHyper: rows }), savedModelSchema]),
  /** If the policy and the model are in that run's own state. The model then serves only that policy. */
  recast: z
    .object({
      formulation: formulationSchema,
      starts: rows,
      scales: z.object({ state: vector, reward: z.number() }),
    })
    .optional(),
});

export type HeadStart = z.output<typeof headStartSchema>;

export function baseModel({ description }: Scenario, { model }: HeadStart, exact: boolean): ConditionedModel {
  if ('kind' in model) return condition(model, model, exact);
  const posteriors = range(model.targets.length).map((output) =>
    posteriorOf(model, output, exact ? Infinity : 0),
  );
  return { kind: GENERAL_MODEL, layout: layoutOf(description), hasPrior: description.hasPrior, posteriors };
}

/** All that is expected of the plant before its own data is seen. */
export interface Expectation {
  scenario: Scenario;
  base?: ConditionedModel | undefined;
  /** Of a prior function that has parameters. */
  values?: PriorValues | undefined;
}

type Steps = Pick<Episode, 'states' | 'actions' | 'modelInputs'>;

/** The change of state that a prior run's model gives each step of the episodes. */
export function baseChanges(base: ConditionedModel, episodes: readonly Steps[]): Vector[] {
  const model = assemble(base);
  try {
    return episodes.flatMap(({ states, actions, modelInputs }) =>
      actions.map((action, step) =>
        model.meanAt(model.takes === 'state' ? [...states[step], ...action] : modelInputs[step]),
      ),
    );
  } finally {
    model.free();
  }
}

/** The change of state that is expected at each step of the episodes. */
export function expectedChanges(
  { scenario, base, values }: Expectation,
  episodes: readonly Steps[],
): Vector[] {
  const guesses = episodes.flatMap(({ states, actions }) =>
    actions.map((action, step) => scenario.priorChange(states[step], action, values)),
  );
  return base ? baseChanges(base, episodes).map((change, i) => addScaled(guesses[i], 1, change)) : guesses;
}
