// A page, or a run that a colleague sent, may not choose which program the lab starts or which module Python imports.
import { badInput } from '../core/errors.ts';
import { GYM_PREFIX, parseTarget, referenceOf, type GymOptions } from '../core/gym/options.ts';
import { findPython } from '../core/gym/python.ts';

interface Checker {
  root: string;
  check(path: string): Promise<string>;
}

/** A registered id, or a class in a file that the lab may open. */
export async function admittedEnvironment(access: Checker, reference: string): Promise<string> {
  const { file, name } = parseTarget(reference, access.root);
  if (file !== null) return referenceOf({ file: await access.check(file), name });
  if (!name.includes(':')) return GYM_PREFIX + name;
  throw badInput(
    reference,
    'names a Python module, which the lab does not import on the word of a page or a run',
    `Use the command line, or write a scenario file with plant: gym(${JSON.stringify(name)}).`,
  );
}

/** The same options with the lab's own Python and folder in place of any that they name. */
export async function admittedOptions(
  { root }: Checker,
  given: GymOptions | undefined,
): Promise<GymOptions | undefined> {
  return (
    given && {
      ...given,
      ...(given.python !== undefined && { python: await findPython() }),
      ...(given.folder !== undefined && { folder: root }),
    }
  );
}
