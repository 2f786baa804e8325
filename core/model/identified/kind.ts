// The scenario's prior with its identified parameters. Gaussian processes of what it gets wrong are added only if they
// predict held-out steps better: with a stiff prior, such as one of contact, they learn to undo the sensors' noise, and
// mislead a plan.
import * as z from 'zod';
import type { LogHyper } from '../../gp/hyperparameters.ts';
import type { Posterior } from '../../gp/posterior.ts';
import { column, norm } from '../../math/vectors.ts';
import { gpKind } from '../gp/kind.ts';
import type { ModelKind } from '../model.ts';
import { unexpectedChanges } from '../segments.ts';

export interface Part {
  /** The root mean square of the prior's errors. */
  error: number;
  /** Null without the Gaussian process. */
  logHyper: LogHyper | null;
}

const LEAST_ERROR = 1e-9;
/** A process with these length scales, and this share of the error as its signal, is nothing but noise. */
const FLAT = { length: 1e9, signal: 1e-4 };

function onlyNoise(inputs: number, error: number): LogHyper {
  return [...Array<number>(inputs).fill(FLAT.length), FLAT.signal * error, error].map(Math.log);
}

export const identifiedKind: ModelKind<Part, Posterior> = {
  title: 'identified prior',
  addition: 'Gaussian processes',
  needsVelocities: false,
  needsPrior: true,
  errorShare: 1,
  partSchema: z.object({ error: z.number().positive(), logHyper: z.array(z.number()).min(3).nullable() }),
  partCount: (data) => gpKind.partCount(data),
  fit(data, output, previous) {
    const errors = column(unexpectedChanges(data.segments), output);
    return {
      error: Math.max(LEAST_ERROR, norm(errors) / Math.sqrt(errors.length)),
      logHyper: gpKind.fit(data, output, previous?.logHyper ?? undefined),
    };
  },
  simplified: (parts) =>
    parts[0].logHyper ? parts.map(({ error }) => ({ error, logHyper: null })) : undefined,
  condition: (data, output, { error, logHyper }, exact) =>
    gpKind.condition(data, output, logHyper ?? onlyNoise(data.segments[0].inputs[0].length, error), exact),
  assemble: (layout, posteriors, hasPrior) => gpKind.assemble(layout, posteriors, hasPrior),
};
