import { basename, extname } from 'node:path';
import * as z from 'zod';
import { badInput, type Problem } from '../../errors.ts';
import { pathKind } from '../../io/files.ts';
import { readText } from '../../io/text.ts';
import { formatYaml, YamlFile } from '../../io/yaml.ts';
import { LIMITS } from '../../limits.ts';
import type { Vector } from '../../math/vectors.ts';
import { count, foldName, shown } from '../../text.ts';
import type { PlanningProblem } from '../problem.ts';
import { findSystem, systemFrom, type ModelPlaces } from '../systems/load.ts';
import type { System } from '../systems/system.ts';
import { builtInProblemFile, builtInProblemNames } from './built-in.ts';
import { foldKeys } from './keys.ts';

type Keys = (string | number)[];

const REMEDY = 'docs/planning.md describes a problem.';
const numbers = z.array(z.number());
const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);

/** As a user writes it. */
export const problemSchema = z.object({
  name: z.coerce.string().optional(),
  environment: z.object({
    min: numbers,
    max: numbers,
    obstacles: z
      .array(
        z.object({
          type: z.preprocess(lowerCase, z.enum(['box', 'sphere'])),
          center: numbers,
          size: z.array(z.number().positive()).min(1),
        }),
      )
      .max(LIMITS.obstacles)
      .nullish(),
  }),
  robots: z
    .array(z.object({ type: z.string(), start: numbers, goal: numbers }))
    .min(1)
    .max(LIMITS.plannedRobots),
});
export type ProblemText = z.output<typeof problemSchema>;

/** Payload problems have these for Dynobench's viewer. */
const VIEWER_KEYS = ['l', 'quadsNum'];

function tidied(file: YamlFile, warnings: Problem[]): unknown {
  const fold = (
    value: unknown,
    at: Keys,
    known: string[],
    inner: Record<string, (value: unknown, at: Keys) => unknown> = {},
  ): unknown => {
    const map = foldKeys(value, known, (key, problem) =>
      warnings.push({ ...problem, place: file.place([...at, key]) }),
    );
    if (typeof map !== 'object' || map === null || Array.isArray(map)) return map;
    return Object.fromEntries(
      Object.entries(map).map(([key, item]) => [
        key,
        Object.hasOwn(inner, key) ? inner[key](item, [...at, key]) : item,
      ]),
    );
  };
  const each =
    (known: string[]) =>
    (list: unknown, at: Keys): unknown =>
      Array.isArray(list) ? list.map((item, i) => fold(item, [...at, i], known)) : list;
  return fold(file.value, [], ['name', 'environment', 'robots'], {
    environment: (value, at) =>
      fold(value, at, ['min', 'max', 'obstacles'], { obstacles: each(['type', 'center', 'size']) }),
    robots: each(['type', 'start', 'goal', ...VIEWER_KEYS]),
  });
}

/** With its quaternions and directions at unit length. */
export function stateOf(system: System, values: Vector, place: string): number[] {
  const { name, nx, units, definition } = system;
  if (values.length !== nx)
    throw badInput(
      place,
      `has ${count(values.length, 'number')}, and a state of ${name} has ${nx}`,
      `Give: ${definition.state.join(', ')}.`,
    );
  const state = [...values];
  for (const unit of units) {
    const length = Math.hypot(...unit.map((i) => values[i]));
    if (length < 0.5)
      throw badInput(
        place,
        `has ${unit.map((i) => definition.state[i]).join(', ')} of length ${shown(length)}`,
        'They must be of length 1. A quaternion at rest is 0, 0, 0, 1.',
      );
    for (const i of unit) state[i] /= length;
  }
  return state;
}

function environmentOf(
  file: YamlFile,
  { min, max, obstacles }: ProblemText['environment'],
  system: System,
  warnings: Problem[],
): PlanningProblem['environment'] {
  const { dimensions, name } = system;
  const misfit = (keys: Keys, values: Vector): Problem | undefined =>
    values.length === dimensions
      ? undefined
      : badInput(
          file.place(['environment', ...keys]),
          `has ${count(values.length, 'number')}, and ${name} moves in ${dimensions} dimensions`,
          `Give: ${['x', 'y', 'z'].slice(0, dimensions).join(', ')}.`,
        ).problem;
  const isEmpty = min.some((low, axis) => !(low < max[axis]));
  const ofBounds =
    misfit(['min'], min) ??
    misfit(['max'], max) ??
    (isEmpty
      ? badInput(
          file.place(['environment', 'max']),
          `is ${shown(max)}, which is not above min, ${shown(min)}`,
          'Correct one of them.',
        ).problem
      : undefined);
  const ofObstacles = (obstacles ?? []).flatMap(
    ({ type, center, size }, i) =>
      misfit(['obstacles', i, 'center'], center) ??
      (type === 'box' ? misfit(['obstacles', i, 'size'], size) : undefined) ??
      [],
  );
  // Most of Dynobench's payload problems have such bounds, and nothing is planned within them.
  const isExcused = ofBounds !== undefined && system.definition.unplannable !== undefined;
  const fault = (isExcused ? undefined : ofBounds) ?? ofObstacles.at(0);
  if (fault) throw badInput(fault.place ?? file.path, fault.cause, fault.remedy ?? REMEDY);
  if (isExcused) warnings.push({ ...ofBounds, remedy: 'The workspace is taken to be unbounded.' });
  return { min: isExcused ? [] : min, max: isExcused ? [] : max, obstacles: obstacles ?? [] };
}

/** From YAML or JSON. `path` names it in messages. */
export async function parseProblem(
  text: string,
  path: string,
  places: ModelPlaces = {},
): Promise<PlanningProblem> {
  const file = YamlFile.parse(text, path);
  const warnings: Problem[] = [];
  const given = file.check(problemSchema, REMEDY, tidied(file, warnings));
  const robots: PlanningProblem['robots'][number][] = [];
  let first: System | undefined;
  for (const [i, { type, start, goal }] of given.robots.entries()) {
    const place = (key: string): string => file.place(['robots', i, key]);
    const source = await findSystem(type, places, place('type'), warnings);
    const system = await systemFrom(type, source);
    first ??= system;
    if (system.dt !== first.dt || system.dimensions !== first.dimensions)
      throw badInput(
        place('type'),
        `has a step of ${system.dt} s in ${system.dimensions} dimensions, and ${first.name} one of ${first.dt} s in ${first.dimensions}`,
        'Robots that share a problem must agree in both.',
      );
    robots.push({
      type,
      source,
      start: stateOf(system, start, place('start')),
      goal: stateOf(system, goal, place('goal')),
    });
  }
  const environment = environmentOf(file, given.environment, first as System, warnings);
  return { name: given.name ?? basename(path, extname(path)), environment, robots, warnings };
}

/** Of a file or a built-in name. A type that is not built in is looked for in `models`, and then in a `models` folder beside the file or above it. */
export async function loadProblem(
  nameOrFile: string,
  { models }: Pick<ModelPlaces, 'models'> = {},
): Promise<PlanningProblem> {
  const builtIn = (await builtInProblemNames()).find((name) => foldName(name) === foldName(nameOrFile));
  if (!builtIn && !extname(nameOrFile) && (await pathKind(nameOrFile)) !== 'file')
    throw badInput(
      nameOrFile,
      'is neither a built-in problem nor a file',
      'Give a YAML file, or a name from `droplab problems`.',
    );
  const path = builtIn ? builtInProblemFile(builtIn) : nameOrFile;
  return parseProblem(await readText(path), path, { models, near: builtIn ? undefined : path });
}

export function formatProblem({ name, environment, robots }: ProblemText): string {
  return formatYaml({
    name,
    environment,
    robots: robots.map(({ type, start, goal }) => ({ type, start, goal })),
  });
}
