import { extname, resolve } from 'node:path';
import { armFormats, isTaskText } from '../arm-formats.ts';
import { badInput } from '../errors.ts';
import { isGymReference } from '../gym/options.ts';
import { isGymPlant } from '../gym/plant.ts';
import { gymDefinition, gymSource, withGymOptions } from '../gym/scenario.ts';
import { listFolder, pathKind } from '../io/files.ts';
import { readText } from '../io/text.ts';
import { packageFile } from '../package-files.ts';
import { builtInProblemFile, builtInProblemNames, isProblemFile } from '../plan/files/built-in.ts';
import { foldName } from '../text.ts';
import { compileScenario } from './compile.ts';
import { evaluateFile, explainLoadError, importBuilt } from './evaluate.ts';
import { isFamily } from './family.ts';
import type { ScenarioSource } from './hooks.ts';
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

/** The built-in scenario or problem that a name means. The original's `planar_arm` is our `planar-arm`. */
export async function findBuiltIn(name: string): Promise<string | undefined> {
  const known = await (name.includes('/') ? builtInProblemNames() : builtInScenarioNames());
  return known.find((each) => foldName(each) === foldName(name));
}

export type LoadChoice = Pick<ScenarioSource, 'twin' | 'format' | 'models' | 'gym'>;

/** Loads a built-in scenario by name, runs a user's file, or makes one of a planning problem or an environment. */
export async function loadScenario(nameOrFile: string, choice: LoadChoice = {}): Promise<Scenario> {
  if (isGymReference(nameOrFile)) return loadSource(await gymSource(nameOrFile, choice.gym));
  const scenario = await loadNamed(nameOrFile, choice);
  if (choice.gym && !isGymPlant(scenario.definition.plant))
    throw badInput(
      nameOrFile,
      'has no Gymnasium environment, so --python, --env-arg and --env-timeout do not apply',
      'Leave them out, or name an environment as gym:ID.',
    );
  return scenario;
}

async function loadNamed(
  nameOrFile: string,
  { twin, format, models: given, gym }: LoadChoice,
): Promise<Scenario> {
  const [builtIn, models] = [await findBuiltIn(nameOrFile), given && resolve(given)];
  if (builtIn) return loadSource({ reference: builtIn, twin, format, models });
  const isKnownKind = EXTENSIONS.includes(extname(nameOrFile).toLowerCase()) || isProblemFile(nameOrFile);
  if (!isKnownKind || (await pathKind(nameOrFile)) !== 'file') {
    const names = (await builtInScenarioNames()).join(', ');
    throw badInput(
      nameOrFile,
      'is neither a built-in scenario nor an existing .ts, .js or .yaml file',
      `Give a scenario file, an arm's task, a planning problem, a Gymnasium environment as gym:ID, or one of: ${names}.`,
    );
  }
  const file = resolve(nameOrFile);
  return loadSource({ reference: file, text: await readText(file), twin, format, models, gym });
}

/** Other threads load from the same text, so saving the file during a run cannot set them at odds. */
export async function loadSource(source: ScenarioSource): Promise<Scenario> {
  const { reference, text, models, gym, spec } = source;
  if (spec) return compileScenario(gymDefinition(reference, gym ?? {}, spec), source);
  if (text !== undefined && isProblemFile(reference) && isTaskText(text)) {
    const family = (await armFormats()).taskFamily(text, reference);
    return compileScenario(await family.forArm(source.twin, source), source);
  }
  if (text === undefined ? reference.includes('/') : isProblemFile(reference)) {
    const file = text === undefined ? builtInProblemFile(reference) : reference;
    const { scenarioOfText } = await import('../plan/learning/problem-scenario.ts');
    return compileScenario(await scenarioOfText(text ?? (await readText(file)), file, models), {
      reference,
      text,
      models,
    });
  }
  const exported =
    text === undefined
      ? await importBuilt('scenarios', `${reference}.js`)
      : await evaluateFile(reference, text);
  const { default: definition = exported } = Object(exported) as { default?: unknown };
  if (isFamily(definition)) {
    const made = await definition.forArm(source.twin, source).catch((error: unknown) => {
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
  return compileScenario(withGymOptions(definition, source), { reference, text, gym });
}
