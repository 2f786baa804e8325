// Chooses the kind of model by its multi-step error on steps that it was not fitted to.
import type { Problem } from '../errors.ts';
import { mean } from '../math/statistics.ts';
import type { ModelFit } from '../model/fitted.ts';
import { foldsOf } from '../model/holdout.ts';
import { GENERAL_MODEL, MODEL_KINDS, MODEL_NAMES, type ModelName } from '../model/kinds.ts';
import type { Layout } from '../model/layout.ts';
import type { TrainingData } from '../model/model.ts';
import { stepCount } from '../model/segments.ts';
import { velocityFaults } from '../model/velocities.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Settings } from '../scenario/settings.ts';
import { formatPercent } from '../text.ts';
import type { Choice } from './choice.ts';
import type { ModelTrial, TrialRequest } from './model-trial.ts';

export interface ModelChoice extends Pick<Choice['model'], 'kind' | 'reason' | 'errors'> {
  /** Whether to leave out the kind's optional addition. */
  isSimplified: boolean;
  /** Where its fit to all the data can start. */
  start: ModelFit | undefined;
  warnings: Problem[];
}

export interface ChoiceContext {
  scenario: Scenario;
  wanted: Settings['model'];
  data: TrainingData;
  /** How many of the last segments are new since `previous` was fitted. */
  newCount: number;
  previous: ModelFit | undefined;
  tryModel: (request: TrialRequest) => Promise<ModelTrial>;
}

/** One fold is enough to choose against a model with more structure, if the other has less than this share of its error. */
const DECISIVE_SHARE = 0.5;
/** Further folds are run only while they would hold out no more steps than this in all. */
const MAX_HELD_OUT_STEPS = 40;
/** An addition has to bring the error down to this share, since it is slower and knows less of places far from the data. */
const ADDITION_SHARE = 0.8;

const COMPETING = MODEL_NAMES.filter(
  (kind) => !MODEL_KINDS[kind].isChosenBySize && !MODEL_KINDS[kind].needsPrior,
);

/** A kind with or without its addition, and its mean square error in each fold so far. */
interface Entrant {
  kind: ModelName;
  isSimplified: boolean;
  squares: number[];
}

/** Why a kind cannot model a scenario, if it cannot. */
export function obstacleTo(kind: ModelName, layout: Layout): string | undefined {
  const { needsVelocities } = MODEL_KINDS[kind];
  return needsVelocities && layout.joints.length === 0
    ? 'the scenario has no velocities'
    : MODEL_KINDS[kind].obstacle?.(layout);
}

export function titleOf(kind: ModelName, hasAddition: boolean): string {
  const { title, addition } = MODEL_KINDS[kind];
  return hasAddition && addition ? `${title} with ${addition}` : title;
}

export function generalChoice(
  reason: string,
  previous: ModelFit | undefined,
  warnings: Problem[] = [],
): ModelChoice {
  return { kind: GENERAL_MODEL, isSimplified: false, start: previous, reason, errors: [], warnings };
}

export async function chooseModel(context: ChoiceContext): Promise<ModelChoice> {
  const { scenario, wanted, data, previous } = context;
  if (wanted === GENERAL_MODEL || (wanted !== 'auto' && MODEL_KINDS[wanted].isChosenBySize))
    return { ...generalChoice('It was asked for.', previous), kind: wanted };
  if (wanted !== 'auto' && MODEL_KINDS[wanted].needsPrior && !scenario.description.hasPrior)
    return generalChoice(
      `The ${titleOf(wanted, false)} was left out, since the scenario has no prior.`,
      previous,
    );
  const considered = wanted === 'auto' ? COMPETING : [wanted];
  const possible = considered.filter((kind) => !obstacleTo(kind, data.layout));
  // Those that the learner found have been checked against the data already.
  const stated = data.layout.joints.slice(0, Object.keys(scenario.description.velocities ?? {}).length);
  const faults = velocityFaults({ ...data, layout: { ...data.layout, joints: stated } });
  const warnings = faults.map(
    ({ cause, remedy }) => scenario.hooks.fault('velocities', cause, remedy).problem,
  );
  const kinds = possible.filter((kind) => faults.length === 0 || !MODEL_KINDS[kind].needsVelocities);
  if (kinds.every((kind) => kind === GENERAL_MODEL)) {
    const missed = considered.filter((kind) => kind === wanted || MODEL_KINDS[kind].needsVelocities);
    const obstacles = [...new Set(missed.flatMap((kind) => obstacleTo(kind, data.layout) ?? []))];
    const reason =
      faults.length > 0
        ? `The models of mechanisms were left out, since velocities ${faults.map(({ cause }) => cause).join('; and ')}.`
        : `The models of mechanisms were left out, since ${obstacles.join(', and ')}.`;
    return generalChoice(reason, previous, warnings);
  }

  const { entrants, starts } = await compete(context, kinds);
  if (entrants.length === 0) {
    const choice = generalChoice('There were too few steps to hold any out.', previous);
    return wanted === 'auto' ? choice : { ...choice, kind: wanted, reason: 'It was asked for.' };
  }
  const errors = entrants.map((entrant) => ({
    kind: entrant.kind,
    title: titleOf(entrant.kind, !entrant.isSimplified),
    error: Number.isFinite(errorOf(entrant)) ? errorOf(entrant) : null,
  }));
  const [winner] = entrants;
  if (errors[0].error === null)
    return { ...generalChoice('No other model could be fitted, or kept from diverging.', previous), errors };
  const reason = `${wanted === 'auto' ? '' : 'It was asked for. '}${explain(errors)}`;
  return {
    kind: winner.kind,
    isSimplified: winner.isSimplified,
    start: starts.get(winner.kind),
    reason,
    errors,
    warnings,
  };
}

/** The entrants, the best first, and each kind's latest fit. */
async function compete(
  { data, newCount, previous, tryModel }: ChoiceContext,
  kinds: readonly ModelName[],
): Promise<{ entrants: Entrant[]; starts: Map<ModelName, ModelFit> }> {
  const entrants = kinds.flatMap((kind) =>
    [true, false].map((isSimplified): Entrant => ({ kind, isSimplified, squares: [] })),
  );
  const starts = new Map<ModelName, ModelFit>();
  const withAddition = new Set<ModelName>();
  let heldOutSteps = 0;
  for (const fold of foldsOf(data.segments, newCount)) {
    heldOutSteps += stepCount(fold.heldOut);
    if (starts.size > 0 && heldOutSteps > MAX_HELD_OUT_STEPS) break;
    const trials = await Promise.all(
      kinds.map((kind) => tryModel({ kind, layout: data.layout, fold, previous })),
    );
    trials.forEach(({ fit, square, simplifiedSquare }, k) => {
      if (fit) starts.set(kinds[k], fit);
      if (simplifiedSquare !== undefined) withAddition.add(kinds[k]);
      for (const entrant of entrants.filter(({ kind }) => kind === kinds[k]))
        entrant.squares.push(entrant.isSimplified ? (simplifiedSquare ?? square) : square);
    });
    entrants.sort((a, b) => handicapped(a) - handicapped(b) || 0);
    const [best] = entrants;
    const rivals = entrants.filter(({ kind }) => kind !== best.kind);
    if (Number.isFinite(errorOf(best)) && rivals.every((rival) => isSettled(best, rival))) break;
  }
  const tried = entrants.filter(
    ({ kind, isSimplified, squares }) => squares.length > 0 && (isSimplified || withAddition.has(kind)),
  );
  return { entrants: tried, starts };
}

/** Whether more folds are unlikely to put the rival ahead. */
function isSettled(best: Entrant, rival: Entrant): boolean {
  const isFavoured = MODEL_KINDS[best.kind].errorShare < MODEL_KINDS[rival.kind].errorShare;
  return isFavoured
    ? errorOf(best) < errorOf(rival)
    : handicapped(best) < DECISIVE_SHARE * handicapped(rival);
}

function errorOf({ squares }: Entrant): number {
  return Math.sqrt(mean(squares));
}

function handicapped(entrant: Entrant): number {
  return (
    (errorOf(entrant) * MODEL_KINDS[entrant.kind].errorShare) / (entrant.isSimplified ? 1 : ADDITION_SHARE)
  );
}

function explain([best, ...others]: ModelChoice['errors']): string {
  const own = `Predicting several steps that it was not fitted to, it was off by ${formatPercent(best.error ?? NaN)} of the motion`;
  const rest = others.map(({ title, error }) =>
    error === null ? `the ${title} failed` : `the ${title} by ${formatPercent(error)}`,
  );
  const isBeaten = others.some(({ error }) => error !== null && error < (best.error ?? Infinity));
  const why = isBeaten
    ? ' When models are that close, the one with more structure and fewer parts is the better guide.'
    : '';
  return `${[own, ...rest].join('; ')}.${why}`;
}
