import { badInput } from '../errors.ts';
import { readJson } from '../io/text.ts';
import { goalOf, type PoseTarget } from './pose-error.ts';

/** A JSON list of targets, or one alone. All are checked before any is solved. */
export async function readTargets(path: string): Promise<PoseTarget[]> {
  const value = await readJson(path);
  const isOne =
    !Array.isArray(value) ||
    typeof value[0] === 'number' ||
    (value.length === 4 &&
      Array.isArray(value[0]) &&
      value[0].length === 4 &&
      typeof value[0][0] === 'number');
  const targets = (isOne ? [value] : value) as PoseTarget[];
  if (targets.length === 0) throw badInput(path, 'has no target', 'Give a list of 4×4 matrices.');
  targets.forEach((target, i) => goalOf(target, `${path}: target ${i + 1}`));
  return targets;
}
