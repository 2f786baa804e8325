import { resolve } from 'node:path';
import * as z from 'zod';
import { badInput } from '../errors.ts';

export const GYM_PREFIX = 'gym:';

export const gymOptionsSchema = z.strictObject({
  /** The program, or the folder of its environment. By default that of the active environment. */
  python: z.string().min(1).optional(),
  /** Keyword arguments for `gymnasium.make`, or for the class. */
  args: z.record(z.string(), z.json()).optional(),
  /** Seconds after which a reset or a step counts as hung. */
  timeout: z.number().positive().max(86_400).optional(),
  /** Where Python starts, and so where it looks for a module or a relative path. */
  folder: z.string().optional(),
});

export type GymOptions = z.output<typeof gymOptionsSchema>;

export function isGymReference(reference: string): boolean {
  return reference.startsWith(GYM_PREFIX);
}

/** Later layers win, and arguments are merged one by one. Undefined if no layer says anything. */
export function mergeOptions(...layers: (GymOptions | undefined)[]): GymOptions | undefined {
  const given = layers
    .flatMap((layer) => Object.entries<unknown>(layer ?? {}))
    .filter(([, value]) => value !== undefined);
  if (given.length === 0) return undefined;
  const args = Object.fromEntries(layers.flatMap((layer) => Object.entries(layer?.args ?? {})));
  return { ...Object.fromEntries(given), ...(Object.keys(args).length > 0 && { args }) };
}

/** What names an environment: an id, perhaps after its module, or a class in a file. */
export interface GymTarget {
  file: string | null;
  name: string;
}

export function parseTarget(reference: string, folder = process.cwd()): GymTarget {
  const text = isGymReference(reference) ? reference.slice(GYM_PREFIX.length) : reference;
  const match = /^(.*\.py)(?::([^:]*))?$/i.exec(text);
  const name = match ? (match.at(2) ?? '') : text;
  if (name.trim() === '')
    throw badInput(
      GYM_PREFIX + text,
      match ? 'names no class' : 'names no environment',
      'Write gym:ID, gym:module:ID or gym:./file.py:Class.',
    );
  return { file: match && resolve(folder, match[1]), name };
}

/** A reference that means the same from any folder. */
export function referenceOf({ file, name }: GymTarget): string {
  return `${GYM_PREFIX}${file === null ? '' : `${file}:`}${name}`;
}

/** Makes the path of a Python absolute. A bare `python3` is left to the PATH. */
export function anchoredPython(
  options: GymOptions | undefined,
  base = process.cwd(),
): GymOptions | undefined {
  const python = options?.python;
  return mergeOptions(options, python && /[\\/]|^\./.test(python) ? { python: resolve(base, python) } : {});
}

/** Options that mean the same from any folder. */
export function anchored(
  options: GymOptions | undefined,
  base = process.cwd(),
): GymOptions & { folder: string } {
  return { ...anchoredPython(options, base), folder: resolve(base, options?.folder ?? '') };
}
