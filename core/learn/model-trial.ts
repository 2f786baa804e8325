import { assemble, condition, fitModel, type ModelFit } from '../model/fitted.ts';
import type { Fold } from '../model/holdout.ts';
import { MODEL_KINDS, type ModelName } from '../model/kinds.ts';
import type { Layout } from '../model/layout.ts';
import { multiStepError, usualMotion, type StepFunction } from '../model/score.ts';
import { thinned } from '../model/segments.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { embedded } from '../structure/embedding.ts';
import { keepsState } from '../structure/structure.ts';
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

/** In the terms of the model's layout, where what is remembered is given among the actions. */
function stepperOf(
  scenario: Scenario,
  { formulation, ...model }: RolloutModel,
): { step: StepFunction; free(): void } {
  if (!formulation || keepsState(formulation.structure)) return new MeanModel(scenario, model);
  const bare = { ...formulation.structure, constants: [], delay: 0, history: 0 };
  const dynamics = embedded(assemble(model.dynamics), bare, model.dynamics.layout.actions.length);
  return {
    step(point, next) {
      dynamics.change(point, next);
      for (let i = 0; i < next.length; i++) next[i] += point[i];
    },
    free: () => dynamics.free(),
  };
}

/** Fits one kind of model to a fold, and tries it on what the fold holds out. */
export function tryModel(
  scenario: Scenario,
  { kind, layout, fold, previous }: TrialRequest,
  surroundings: Omit<RolloutModel, 'dynamics'>,
): ModelTrial {
  const data = { layout, segments: fold.training };
  const motion = usualMotion(data);
  const isAngle = layout.state.map((variable) => variable.isAngle);
  const squareOf = (fit: ModelFit): number => {
    const model = stepperOf(scenario, { ...surroundings, dynamics: condition(fit, data) });
    try {
      return multiStepError(model.step, fold.heldOut, motion, isAngle);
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
