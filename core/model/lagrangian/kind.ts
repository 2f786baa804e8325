// The Lagrangian model: equations of motion that are chosen term by term, and perhaps a Gaussian process on their residual.
import * as z from 'zod';
import { addScaled, type Vector } from '../../math/vectors.ts';
import { drivenStates } from '../layout.ts';
import { correctionSamples } from '../mechanical/correction.ts';
import { fitMechanical } from '../mechanical/fit.ts';
import { mechanicalHyperSchema, type MechanicalSamples } from '../mechanical/kernel.ts';
import { mechanicalPosterior } from '../mechanical/process.ts';
import { Flow } from '../mechanics/flow.ts';
import { unwrapped } from '../mechanics/midpoint.ts';
import type { ModelKind, TrainingData } from '../model.ts';
import { hasGuesses, stepCount, stepsOf, thinned, type Segment } from '../segments.ts';
import { clearOfEndStops } from './end-stops.ts';
import { Equations } from './equations.ts';
import {
  fitLagrangian,
  lagrangianFitSchema,
  type FitOptions,
  type FitResult,
  type LagrangianFit,
} from './fit.ts';
import { LagrangianModel, type LagrangianPosterior } from './model.ts';
import { termSchema } from './terms.ts';

const MAX_JOINTS = 7;
/** States that belong to no joint. */
const MAX_OTHER_STATES = 4;
const MAX_RESIDUAL_STEPS = 1_500;
/** Setting steps aside has to bring the variance of some state's error down to this share. */
const END_STOP_GAIN = 0.15;
const MAX_STOPPED_STATES = 4;
/** A fit starts from scratch again, and not only from the one before, once the data has grown by this factor. */
const FRESH_START_GROWTH = 1.4;

const partSchema = z.object({
  fit: lagrangianFitSchema,
  /** The terms of a prior's own equations. */
  expected: z.array(termSchema).readonly(),
  /** How many steps there were when it was last fitted from scratch, and whether it leaves out steps at end stops. */
  searchedAt: z.int(),
  hasStops: z.boolean(),
  residual: z.array(mechanicalHyperSchema.nullable()).nullable(),
});

type Part = z.output<typeof partSchema>;

/** The steps as a prior expected them to go, each apart from the next. */
function guessedSteps(segments: readonly Segment[]): Segment[] {
  return segments.flatMap(({ states, actions, inputs, guesses }) =>
    (guesses ?? []).map((guess, k) => ({
      states: [states[k], addScaled(states[k], 1, guess)],
      actions: [actions[k]],
      inputs: [inputs[k]],
      guesses: null,
    })),
  );
}

/** The steps that a residual is taken at, and the error of each. */
function residualsOf(
  { layout, segments: all }: TrainingData,
  fit: LagrangianFit,
): { segments: Segment[]; errors: Vector[] } {
  const segments = thinned(all, MAX_RESIDUAL_STEPS).map((segment) => unwrapped(layout, segment));
  const equations = new Equations(layout, fit);
  const flow = new Flow(layout);
  const errors = stepsOf(segments).map(({ from, action, to }) => {
    const point = Float64Array.from([...from, ...action]);
    flow.advance(equations, point, layout.dt, equations.substepsAt(point, layout.dt, fit.substeps));
    return to.map((value, i) => value - point[i]);
  });
  return { segments, errors };
}

/** For the process on one state's residual. */
function residualSamples(data: TrainingData, fit: LagrangianFit): (index: number) => MechanicalSamples {
  const { segments, errors } = residualsOf(data, fit);
  return (index) => correctionSamples(data.layout, stepsOf(segments), errors, index);
}

/** The fit without the steps at end stops, if there are such steps and that explains much of what was unexplained. */
function fitClearOfStops(
  data: TrainingData,
  whole: FitResult,
  options: FitOptions,
): LagrangianFit | undefined {
  const { unexplained, isSpent } = whole;
  // Where many states have errors, the cause is a mechanism too rich for the data, and another fit would only cost time.
  if (unexplained.length === 0 || (isSpent && unexplained.length > MAX_STOPPED_STATES)) return undefined;
  const { segments, errors } = residualsOf(data, whole.fit);
  const clear = clearOfEndStops(data.layout, segments, errors);
  const inner = clear && fitLagrangian(data.layout, clear, options).fit;
  const isBetter =
    inner && unexplained.some((i) => inner.noise.process[i] < END_STOP_GAIN * whole.fit.noise.process[i]);
  return isBetter ? inner : undefined;
}

function fitPart(data: TrainingData, previous: Part | undefined): Part {
  const { layout, segments } = data;
  const prior =
    !previous && hasGuesses(segments) ? fitLagrangian(layout, guessedSteps(segments)).fit : undefined;
  const expected = previous?.expected ?? prior?.terms ?? [];
  const steps = stepCount(segments);
  const isRecent = previous !== undefined && steps < FRESH_START_GROWTH * previous.searchedAt;
  const options = { start: previous?.fit ?? prior, isRecent, expected };
  const whole = fitLagrangian(layout, segments, options);
  const inner =
    isRecent && !previous.hasStops && whole.isPlain ? undefined : fitClearOfStops(data, whole, options);
  const part = {
    fit: inner ?? whole.fit,
    expected,
    searchedAt: isRecent ? previous.searchedAt : steps,
    hasStops: inner !== undefined,
  };
  if (whole.unexplained.length === 0) return { ...part, residual: null };
  // What happens at the stops is left to these processes too.
  const samples = residualSamples(data, part.fit);
  const residual = layout.state.map((_, i) =>
    whole.unexplained.includes(i) ? fitMechanical(samples(i), previous?.residual?.at(i) ?? undefined) : null,
  );
  return { ...part, residual };
}

export const lagrangianKind: ModelKind<Part, LagrangianPosterior> = {
  title: 'Lagrangian',
  addition: 'a Gaussian process on its residual',
  needsVelocities: true,
  errorShare: 0.7,
  partSchema,
  obstacle(layout) {
    const { length } = layout.joints;
    if (length > MAX_JOINTS) return `it takes at most ${MAX_JOINTS} joints, and there are ${length}`;
    const others = drivenStates(layout).length - length;
    return others > MAX_OTHER_STATES
      ? `it takes at most ${MAX_OTHER_STATES} states outside the joints, and there are ${others}`
      : undefined;
  },
  partCount: () => 1,
  fit(data, _index, previous) {
    // The scenario's velocities may have been corrected since the earlier fit.
    const isAlike = previous?.fit.terms[0].basis.phase.length === drivenStates(data.layout).length;
    return fitPart(data, isAlike ? previous : undefined);
  },
  simplified: ([part]) => (part.residual ? [{ ...part, residual: null }] : undefined),
  condition(data, _index, { fit, residual }) {
    if (!residual) return { fit, residual };
    const samples = residualSamples(data, fit);
    return { fit, residual: residual.map((hyper, i) => hyper && mechanicalPosterior(samples(i), hyper)) };
  },
  assemble: (layout, [posterior]) => new LagrangianModel(layout, posterior),
};
