import { dirname } from 'node:path';
import { parse as parseYaml, type ScalarTag } from 'yaml';
import { badInput, messageOf } from '../../../errors.ts';
import type { Resources } from '../resources.ts';
import { parseXml, type XmlElement } from '../xml.ts';
import { evaluate } from './expression.ts';
import { toNumber, type Value } from './values.ts';

const MAX_FILES = 500;

/** Thrown through the expansion when it needs something from the disk that has not been fetched yet. */
export class Unfetched extends Error {
  constructor(readonly fetch: () => Promise<void>) {
    super('not fetched yet');
  }
}

/** xacro's tags for units, as in `!degrees 90`. */
const UNIT_TAGS: ScalarTag[] = Object.entries({
  radians: 1,
  degrees: Math.PI / 180,
  meters: 1,
  millimeters: 1e-3,
  foot: 0.3048,
  inches: 0.0254,
}).map(([unit, factor]) => ({
  tag: `!${unit}`,
  resolve: (text) => factor * toNumber(evaluate(text, () => undefined)),
}));

/**
 * The files of an expansion. Expanding is synchronous, since an expression may load a file at any depth; so on a
 * miss it is abandoned, the file is fetched, and it starts again.
 */
export class XacroFiles {
  private readonly fetched = new Map<string, unknown>();

  constructor(private readonly resources: Resources) {}

  /** A package that is not found stays an address, for the paths built on it to be looked for around the file. */
  packageFolder(name: string, folder: string): string {
    return this.get(
      `package ${name} ${folder}`,
      async () => (await this.resources.findPackage(name, folder)) ?? `package://${name}`,
    );
  }

  included(address: string, folder: string): { root: XmlElement; folder: string } | undefined {
    return this.get(`xml ${address} ${folder}`, async () => {
      const file = await this.resources.find(address, folder);
      return file === undefined
        ? undefined
        : { root: parseXml(await this.resources.readText(file), file), folder: dirname(file) };
    });
  }

  yaml(address: string, folder: string): Value | undefined {
    return this.get(`yaml ${address} ${folder}`, async () => {
      const file = await this.resources.find(address, folder);
      if (file === undefined) return undefined;
      const text = await this.resources.readText(file);
      try {
        return parseYaml(text, {
          schema: 'core',
          mapAsMap: true,
          merge: true,
          uniqueKeys: false,
          customTags: UNIT_TAGS,
          logLevel: 'error',
        }) as Value;
      } catch (error) {
        throw badInput(
          file,
          `is not valid YAML: ${messageOf(error).split('\n')[0]}`,
          'Correct the file at that place.',
        );
      }
    });
  }

  private get<Result>(key: string, fetch: () => Promise<Result>): Result {
    if (this.fetched.has(key)) return this.fetched.get(key) as Result;
    if (this.fetched.size >= MAX_FILES) throw new Error(`the robot needs more than ${MAX_FILES} files`);
    throw new Unfetched(async () => void this.fetched.set(key, await fetch()));
  }
}
