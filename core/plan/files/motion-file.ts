import { extname } from 'node:path';
import * as z from 'zod';
import { badInput, messageOf } from '../../errors.ts';
import { readBytes } from '../../io/files.ts';
import { decodeText, parseJson } from '../../io/text.ts';
import { formatYaml, YamlFile } from '../../io/yaml.ts';
import { range, type Vector } from '../../math/vectors.ts';
import { count } from '../../text.ts';
import { validate } from '../../validate.ts';
import type { Verdict } from '../check.ts';
import type { Motion } from '../problem.ts';
import type { System } from '../systems/system.ts';
import type { Task } from '../task.ts';
import { foldKeys } from './keys.ts';
import { stateOf } from './problem-file.ts';

type Keys = readonly (string | number)[];

interface Parsed {
  value: unknown;
  place(keys: Keys): string;
}

const REMEDY = 'A trajectory has `states`, and `actions` with one row fewer.';
const rows = z.array(z.array(z.number())).nullish();
const motionSchema = z.object({ states: rows, actions: rows, times: z.array(z.number()).nullish() });

const isPacked = (path: string): boolean => /\.(msgpack|mpk)$/i.test(path);

async function parse(path: string): Promise<Parsed> {
  const bytes = await readBytes(path);
  const place = (keys: Keys): string => [path, keys.join('.')].filter(Boolean).join(': ');
  if (extname(path).toLowerCase() === '.bin')
    throw badInput(
      path,
      'is a Boost archive, which only the program that wrote it can read',
      'Give the same as MessagePack, JSON or YAML.',
    );
  if (!isPacked(path)) {
    const text = decodeText(bytes, path);
    if (/\.json$/i.test(path)) return { value: parseJson(text, path), place };
    const file = YamlFile.parse(text, path);
    return { value: file.value, place: (keys) => file.place(keys) };
  }
  try {
    return {
      value: (await import('@msgpack/msgpack')).decode(bytes, { maxArrayLength: bytes.length }),
      place,
    };
  } catch (error) {
    throw badInput(path, `is not valid MessagePack: ${messageOf(error)}`, 'Check that it was copied whole.');
  }
}

/** The trajectories of a file: itself, or the map or the list under `result` or `data`. */
function itemsOf({ value }: Parsed): { item: unknown; at: Keys }[] {
  const top = Object(foldKeys(value, ['result', 'data', 'states'])) as Record<string, unknown>;
  const key = top.states ? undefined : ['result', 'data'].find((each) => top[each]);
  const [inner, at] = key === undefined ? [value, []] : [top[key], [key]];
  return Array.isArray(inner)
    ? inner.map((item: unknown, i) => ({ item, at: [...at, i] }))
    : [{ item: inner, at }];
}

function motionOf(parsed: Parsed, { item, at }: { item: unknown; at: Keys }, system: System): Motion {
  const place = (...keys: Keys): string => parsed.place([...at, ...keys]);
  const given = validate(motionSchema, foldKeys(item, Object.keys(motionSchema.shape)), {
    place: (keys) => place(...keys),
    remedy: REMEDY,
  });
  const [states, actions, times] = [
    given.states ?? [],
    given.actions ?? [],
    given.times?.length ? given.times : undefined,
  ];
  if (states.length === 0)
    throw badInput(place('states'), 'is empty or missing, as after a search that failed', REMEDY);
  if (actions.length !== states.length - 1)
    throw badInput(
      place('actions'),
      `has ${count(actions.length, 'row')} for ${count(states.length, 'state')}`,
      REMEDY,
    );
  if (times && (times.length !== states.length || times.some((time, k) => time < times[k - 1])))
    throw badInput(
      place('times'),
      'does not have a time for each state, in order',
      'Correct it, or leave it out.',
    );
  // The place is costly to find, so only a row that fails is given its own.
  states.forEach((state, k) => {
    try {
      stateOf(system, state, '');
    } catch {
      stateOf(system, state, place('states', k));
    }
  });
  const odd = actions.findIndex(({ length }) => length !== system.nu);
  if (odd >= 0)
    throw badInput(
      place('actions', odd),
      `has ${count(actions[odd].length, 'number')}, and ${system.name} takes ${system.nu}`,
      `Give: ${system.controlNames.join(', ')}.`,
    );
  return { states, actions, times };
}

/** One that a program gave. */
export function checkedMotion(motion: Motion, system: System): Motion {
  return motionOf(
    { value: motion, place: (keys) => ['the trajectory', ...keys].join(': ') },
    { item: motion, at: [] },
    system,
  );
}

/** Side by side. One that ends sooner stays at its last state, with controls of zero. */
export function joinMotions(motions: readonly Motion[], systems: readonly System[]): Motion {
  const steps = Math.max(...motions.map(({ actions }) => actions.length));
  return {
    states: range(steps + 1).map((k) =>
      motions.flatMap(({ states }) => states[Math.min(k, states.length - 1)]),
    ),
    actions: range(steps).map((k) =>
      motions.flatMap(({ actions }, i) => actions.at(k) ?? Array<number>(systems[i].nu).fill(0)),
    ),
  };
}

function splitMotion({ states, actions }: Motion, systems: readonly System[]): Motion[] {
  const shares = (all: readonly Vector[], key: 'nx' | 'nu', i: number): Vector[] => {
    const first = systems.slice(0, i).reduce((total, system) => total + system[key], 0);
    return all.map((row) => row.slice(first, first + systems[i][key]));
  };
  return systems.map((_, i) => ({ states: shares(states, 'nx', i), actions: shares(actions, 'nu', i) }));
}

/** Of YAML, JSON or MessagePack. For several robots it has a trajectory each, or one of them all. */
export async function readMotion(
  path: string,
  { whole, members }: { whole: Task; members: readonly Task[] },
): Promise<Motion> {
  const parsed = await parse(path);
  const [items, systems] = [itemsOf(parsed), members.map(({ space }) => space.system)];
  if (items.length === 0) throw badInput(path, 'holds no trajectory', REMEDY);
  if (members.length === 1 || items.length === 1) return motionOf(parsed, items[0], whole.space.system);
  if (items.length !== members.length)
    throw badInput(
      path,
      `has ${count(items.length, 'trajectory', 'trajectories')} for ${count(members.length, 'robot')}`,
      'Give one for each, in the order of the problem.',
    );
  return joinMotions(
    items.map((item, i) => motionOf(parsed, item, systems[i])),
    systems,
  );
}

/** All of a file's, such as motion primitives. */
export async function readMotions(path: string, system: System): Promise<Motion[]> {
  const parsed = await parse(path);
  return itemsOf(parsed).map((item) => motionOf(parsed, item, system));
}

/** In the format that the path's ending says. */
export async function encode(value: unknown, path: string): Promise<string | Uint8Array> {
  if (isPacked(path)) return (await import('@msgpack/msgpack')).encode(value);
  return /\.json$/i.test(path) ? `${JSON.stringify(value)}\n` : formatYaml(value);
}

/** As Dynobench writes a solution. */
export function solutionRecord(
  motion: Motion,
  verdict: Verdict,
  seconds: number,
  members: readonly Task[],
): object {
  const figures = Object.entries(verdict).flatMap(([key, value]) =>
    typeof value === 'object' || key === 'clearance' ? [] : [[key, Number(value)] as const],
  );
  const parts = splitMotion(
    motion,
    members.map(({ space }) => space.system),
  ).map(({ states, actions }, i) => ({
    ...{ start: [...members[i].start], goal: [...members[i].goal] },
    ...{ num_states: states.length, states, num_actions: actions.length, actions },
    ...(motion.times && { num_times: motion.times.length, times: motion.times }),
  }));
  return {
    time_stamp: Math.round(1000 * seconds),
    ...Object.fromEntries(figures),
    ...(parts.length === 1 ? parts[0] : { result: parts }),
  };
}
