import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { makeFolder, readBytes, writeAtomically } from '../../io/files.ts';
import { range } from '../../math/vectors.ts';
import { VERSION } from '../../package-files.ts';
import type { Path } from '../path.ts';
import type { SystemSource } from '../problem.ts';
import type { System } from '../systems/system.ts';
import { generatePrimitives } from './generate.ts';

// A cache file is float64 values: per primitive its number of steps, its first state, and its controls.

function pack(primitives: readonly Path[]): Uint8Array {
  return new Uint8Array(
    Float64Array.from(
      primitives.flatMap(({ states, actions }) => [
        actions.length,
        ...states[0],
        ...actions.flatMap((u) => [...u]),
      ]),
    ).buffer,
  );
}

/** Undefined if the file is damaged. */
function unpack(system: System, bytes: Buffer): Path[] | undefined {
  const { nx, nu, dt } = system;
  const values = new Float64Array(
    new Uint8Array(bytes.subarray(0, bytes.length - (bytes.length % 8))).buffer,
  );
  const primitives: Path[] = [];
  for (let at = 0; at < values.length; at += 1 + nx + values[at] * nu) {
    const [steps, first] = [values[at], at + 1 + nx];
    if (!Number.isInteger(steps) || steps < 1 || first + steps * nu > values.length) return undefined;
    const all = new Float64Array((steps + 1) * nx);
    const states = range(steps + 1).map((k) => all.subarray(k * nx, (k + 1) * nx));
    const actions = range(steps).map((k) => values.subarray(first + k * nu, first + (k + 1) * nu));
    states[0].set(values.subarray(at + 1, first));
    actions.forEach((u, k) => system.step(states[k], u, states[k + 1]));
    primitives.push({ states, actions, h: dt });
  }
  return primitives.length > 0 && values.every(Number.isFinite) ? primitives : undefined;
}

/** Those of the folder, or else new ones, which it then keeps if it can. A changed model gets new ones. */
export async function cachedPrimitives(
  system: System,
  source: SystemSource,
  folder: string | undefined,
): Promise<Path[]> {
  if (folder === undefined) return generatePrimitives(system);
  const key = createHash('sha256')
    .update(
      JSON.stringify([
        VERSION,
        'text' in source ? source.text : source.model,
        [...system.controlLower, ...system.controlUpper],
      ]),
    )
    .digest('hex');
  const file = join(folder, `${system.name.replace(/\W+/g, '-')}-${key.slice(0, 12)}.f64`);
  const kept = await readBytes(file).then(
    (bytes) => unpack(system, bytes),
    () => undefined,
  );
  if (kept) return kept;
  const primitives = generatePrimitives(system);
  await makeFolder(folder)
    .then(() => writeAtomically(file, pack(primitives)))
    .catch(() => undefined);
  return primitives;
}
