import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { badInput, type Problem } from '../../errors.ts';
import { listFolder, listFolderIfAny } from '../../io/files.ts';
import { readText } from '../../io/text.ts';
import { YamlFile } from '../../io/yaml.ts';
import { evaluateFile } from '../../scenario/evaluate.ts';
import { listed, shown } from '../../text.ts';
import { foldKeys } from '../files/keys.ts';
import type { SystemSource } from '../problem.ts';
import { DYNAMICS, MODELS, type Model } from './catalogue.ts';
import { checkDefinition } from './check-definition.ts';
import type { Parameter } from './definition.ts';
import type { System } from './system.ts';

export interface ModelPlaces {
  /** A folder of model files and systems, which come before the built-in ones. */
  models?: string | undefined;
  /** A file near which a `models` folder is looked for, after the built-in ones. */
  near?: string | undefined;
}

const MODEL_FILE = /^(.*)\.(ya?ml|json|m?[jt]s)$/i;
/** Dynobench keeps its problems up to three folders below the one that has its models. */
const LEVELS = 4;
/** Lists that may have any length. */
const PER_VEHICLE = /^(m|l_payload|J_v[xyz])$/;
const SIGNED = /^(min_|max_(angular_)?vel$|u_[lu]b|distance_weights|k_drag|m_p)/;

/** Dynobench's own reader takes 0 and 1 for false and true. */
function schemaLike(key: string, usual: Parameter): z.ZodType<Parameter> {
  const number = SIGNED.test(key) ? z.number() : z.number().positive();
  if (key === 'num_trailers') return z.literal(1, { error: 'must be 1' });
  if (key === 'num_robots') return z.int().min(1).max(12);
  if (typeof usual === 'number') return number;
  if (typeof usual === 'string') return z.enum(['box', 'sphere']);
  if (typeof usual === 'boolean')
    return z.union([z.boolean(), z.literal([0, 1]).transform(Boolean)], { error: 'must be true or false' });
  return key === 'size' || PER_VEHICLE.test(key)
    ? z.array(number).min(1)
    : z.array(number).length(usual.length);
}

async function readModel(path: string, warnings: Problem[]): Promise<Model> {
  const file = await YamlFile.read(path);
  const remedy = 'docs/planning.md describes a model file.';
  const { dynamics } = file.check(
    z.object({ dynamics: z.enum(Object.keys(DYNAMICS) as Model['dynamics'][]) }),
    remedy,
    foldKeys(file.value, ['dynamics']),
  );
  const { defaults } = DYNAMICS[dynamics];
  const given = foldKeys(file.value, ['dynamics', ...Object.keys(defaults)], (key, problem) =>
    warnings.push({ ...problem, place: file.place([key]) }),
  );
  const schema = z.object(
    Object.fromEntries(
      Object.entries(defaults).map(([key, usual]) => [key, schemaLike(key, usual).optional()]),
    ),
  );
  return { ...(file.check(schema, remedy, given) as Record<string, Parameter>), dynamics };
}

async function filesIn(folder: string, list = listFolderIfAny): Promise<[string, string][]> {
  return (await list(folder)).flatMap((name): [string, string][] =>
    MODEL_FILE.test(name) ? [[name.replace(MODEL_FILE, '$1'), resolve(folder, name)]] : [],
  );
}

/** By type: its file, or undefined for a built-in one. */
export async function knownSystems({ models, near }: ModelPlaces): Promise<Map<string, string | undefined>> {
  const nearby: [string, string][] = [];
  for (let [folder, level] = [resolve(near ?? ''), 0]; near !== undefined && level < LEVELS; level++) {
    folder = dirname(folder);
    nearby.unshift(...(await filesIn(join(folder, 'models')).catch(() => [])));
  }
  const builtIn = Object.keys(MODELS).map((name) => [name, undefined] as const);
  return new Map([
    ...builtIn,
    ...nearby.filter(([name]) => !Object.hasOwn(MODELS, name)),
    ...(models === undefined ? [] : await filesIn(models, listFolder)),
  ]);
}

/** `place` is where the type was named. */
export async function findSystem(
  type: string,
  places: ModelPlaces,
  place: string,
  warnings: Problem[],
): Promise<SystemSource> {
  const known = await knownSystems(places);
  const name = known.has(type)
    ? type
    : [...known.keys()].find((each) => each.toLowerCase() === type.trim().toLowerCase());
  if (name === undefined)
    throw badInput(
      place,
      `${shown(type)} is not a known type of robot`,
      `Choose from: ${listed([...known.keys()])}; or give its folder with --models.`,
    );
  const file = known.get(name);
  if (file === undefined) return { model: MODELS[name] };
  return /[jt]s$/i.test(file)
    ? { file, text: await readText(file) }
    : { model: await readModel(file, warnings) };
}

/** It runs the user's code, if the system is theirs. */
export async function systemFrom(name: string, source: SystemSource): Promise<System> {
  if ('file' in source) {
    const { default: exported } = Object(await evaluateFile(source.file, source.text)) as {
      default?: unknown;
    };
    return checkDefinition(name, exported, source.file);
  }
  const { defaults, create } = DYNAMICS[source.model.dynamics];
  const definition = create({ ...defaults, ...source.model });
  return checkDefinition(name, definition, `the model ${name}`);
}

/** A built-in system by Dynobench's name, or one of a folder of models. */
export async function loadSystem(type: string, places: Pick<ModelPlaces, 'models'> = {}): Promise<System> {
  return systemFrom(type, await findSystem(type, places, 'the system', []));
}
