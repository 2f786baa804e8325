import { badInput, DroplabError, failure, type Problem } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { shown } from '../../core/text.ts';
import type { Arm } from '../arms/arm.ts';

// Why a command is refused. The supervisor and its stand-in in the owner's process say the same.

/** `problem` is the arm's fault, if it has one. */
export function notConfirmed({ name }: Arm, problem: Problem | null | undefined): DroplabError {
  return problem ? new DroplabError(problem) : failure(name, 'may not move', 'Confirm that it may.');
}

/** Undefined if all are finite, and `perJoint` has one for each joint. */
export function numbersError(
  { name, joints: { length } }: Arm,
  perJoint: Vector | undefined,
  others: Vector = [],
): DroplabError | undefined {
  const values = [...(perJoint ?? []), ...others];
  if ((perJoint?.length ?? length) === length && values.every(Number.isFinite)) return undefined;
  return badInput(
    name,
    `was told ${shown(values)}`,
    `Give finite numbers, one for each of its ${length} joints.`,
  );
}
