import { condition, fitModel, type ModelFit } from '../model/fitted.ts';
import type { Fold } from '../model/holdout.ts';
import { MODEL_KINDS, type ModelName } from '../model/kinds.ts';
import type { Layout } from '../model/layout.ts';
import { multiStepError, usualMotion } from '../model/score.ts';
import { thinned } from '../model/segments.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { MeanModel } from './mean-model.ts';
import type { RolloutModel } from './rollout-model.ts';

export interface TrialRequest {
  kind: ModelName;
  layout: Layout;
  fold: Fold;
  previous: ModelFit | undefined;
}

export interface ModelTrial {
  /** Undefined if the fit failed. */
  fit: ModelFit | undefined;
  /** The mean square error on the held-out steps; infinite if the fit failed or the model diverged. */
  square: number;
  /** The same without the model's optional addition, if it has one. */
  simplifiedSquare?: number;
}

/** All but the winner's fit is thrown away, so a kind is fitted to no more steps than these. It predicts from all. */
const MAX_FIT_STEPS = 160;

/** Fits one kind of model to a fold, and tries it on what the fold holds out. */
export function tryModel(
  scenario: Scenario,
  { kind, layout, fold, previous }: TrialRequest,
  surroundings: Omit<RolloutModel, 'dynamics'>,
): ModelTrial {
  const data = { layout, segments: fold.training };
  const motion = usualMotion(data);
  const squareOf = (fit: ModelFit): number => {
    const model = new MeanModel(scenario, { ...surroundings, dynamics: condition(fit, data) });
    try {
      return multiStepError(model.step, fold.heldOut, motion, scenario.isAngle);
    } finally {
      model.free();
    }
  };
  try {
    const steps = MAX_FIT_STEPS * Math.max(1, layout.joints.length / 3);
    const fit = fitModel(kind, { layout, segments: thinned(fold.training, steps) }, previous);
    const parts = MODEL_KINDS[kind].simplified?.(fit.parts);
    return { fit, square: squareOf(fit), ...(parts && { simplifiedSquare: squareOf({ kind, parts }) }) };
  } catch {
    // Whatever went wrong, another kind can take its place, and the choice says that this one failed.
    return { fit: undefined, square: Infinity };
  }
}
