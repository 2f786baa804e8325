import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { badInput, codeOf, isDroplabError, messageOf, type DroplabError } from '../errors.ts';
import { listFolder, pathKind } from '../io/files.ts';
import { readText } from '../io/text.ts';
import { packageFile } from '../package-files.ts';
import { compileScenario } from './compile.ts';
import { isFamily } from './family.ts';
import { userFrame, type ScenarioSource } from './hooks.ts';
import type { Scenario } from './scenario.ts';

const EXTENSIONS = ['.ts', '.mts', '.cts', '.js', '.mjs', '.cjs'];

export function isScenarioFile(path: string): boolean {
  return EXTENSIONS.includes(extname(path).toLowerCase()) && !/\.(d|test)\.\w+$/.test(path);
}

export async function builtInScenarioNames(): Promise<string[]> {
  return (await listFolder(packageFile('dist', 'scenarios')))
    .flatMap((file) => /^(.*)\.js$/.exec(file)?.[1] ?? [])
    .sort();
}

/** The built-in scenario that a name means. The original's `planar_arm` is our `planar-arm`. */
export async function findBuiltIn(name: string): Promise<string | undefined> {
  const fold = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  return (await builtInScenarioNames()).find((known) => fold(known) === fold(name));
}

/** Loads a built-in scenario by name, or runs a user's `.ts` or `.js` file. `twin` is for one that suits any arm. */
export async function loadScenario(nameOrFile: string, twin?: unknown): Promise<Scenario> {
  const builtIn = await findBuiltIn(nameOrFile);
  if (builtIn) return loadSource({ reference: builtIn, twin });
  if (!EXTENSIONS.includes(extname(nameOrFile).toLowerCase()) || (await pathKind(nameOrFile)) !== 'file') {
    const names = (await builtInScenarioNames()).join(', ');
    throw badInput(
      nameOrFile,
      'is neither a built-in scenario nor an existing .ts or .js file',
      `Give a scenario file, or one of: ${names}.`,
    );
  }
  const file = resolve(nameOrFile);
  return loadSource({ reference: file, text: await readText(file), twin });
}

/** Other threads load from the same text, so saving the file during a run cannot set them at odds. */
export async function loadSource(source: ScenarioSource): Promise<Scenario> {
  const { reference, text } = source;
  const exported =
    text === undefined
      ? await importBuilt('scenarios', `${reference}.js`)
      : await evaluateFile(reference, text);
  const { default: definition = exported } = Object(exported) as { default?: unknown };
  if (isFamily(definition)) {
    const made = await definition.forArm(source.twin).catch((error: unknown) => {
      throw explainLoadError(reference, error);
    });
    return compileScenario(made, source);
  }
  if (
    typeof definition !== 'object' ||
    definition === null ||
    !['name', 'state', 'plant'].some((key) => key in definition)
  ) {
    throw badInput(reference, 'exports no scenario', 'End it with `export default defineScenario({ … })`.');
  }
  return compileScenario(definition, { reference, text });
}

function importBuilt(...parts: string[]): Promise<unknown> {
  return import(/* @vite-ignore */ pathToFileURL(packageFile('dist', ...parts)).href);
}

/** Runs a user's file, to which `droplab` is this very package. */
export async function evaluateFile(file: string, text: string): Promise<unknown> {
  const [{ createJiti }, droplab, hardware] = await Promise.all([
    import('jiti'),
    importBuilt('index.js'),
    importBuilt('hardware.js'),
  ]);
  const jiti = createJiti(file, {
    virtualModules: { droplab, 'droplab/hardware': hardware },
    moduleCache: false,
    interopDefault: false,
    tryNative: false,
  });
  try {
    return await jiti.evalModule(text, { filename: file, async: true, forceTranspile: true });
  } catch (error) {
    throw explainLoadError(file, error);
  }
}

function explainLoadError(file: string, error: unknown): DroplabError {
  if (isDroplabError(error)) return error;
  const message = messageOf(error);
  const syntax = /^ParseError: ([^\n]*?)\s*\n\s*(.+):(\d+):\d+$/.exec(message);
  if (syntax)
    return badInput(
      `${syntax[2]}:${syntax[3]}`,
      `syntax error: ${syntax[1]}`,
      'Correct the file at that place.',
    );
  const missing = codeOf(error)?.endsWith('MODULE_NOT_FOUND');
  const remedy = missing
    ? 'Check the import, or install that package beside the scenario.'
    : 'Correct the file at that place.';
  return badInput(userFrame(error) ?? file, message.split('\n')[0], remedy);
}
