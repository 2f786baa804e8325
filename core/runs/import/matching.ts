import { badInput } from '../../errors.ts';
import { findColumn } from '../../io/table.ts';
import { range } from '../../math/vectors.ts';
import { namesOf, type Variable } from '../../scenario/description.ts';
import { listed } from '../../text.ts';
import type { Log } from './log.ts';

/** What the user has said: a column's name, or its number from 1, by the name of what it holds. Empty for none. */
export type ColumnChoices = Readonly<Record<string, string>>;

export interface Match {
  /** Of a state, an action, or one of ROLES. */
  name: string;
  /** −1 if none was found. */
  column: number;
  /** What turns the column's unit into the scenario's. */
  factor: number;
}

export interface Matching {
  state: Match[];
  actions: Match[];
  /** The state after each action, if the log has all of it. */
  next: Match[] | undefined;
  roles: Record<keyof typeof ROLES, Match>;
}

/** The other columns that are understood, and what they are called in the wild. */
const ROLES = {
  run: ['run'],
  episode: ['episode', 'episode_index', 'episode_id', 'trial', 'ep'],
  step: ['step', 'frame_index', 'frame', 'timestep'],
  time: ['time', 't', 'timestamp', 'time_s', 'seconds'],
  reward: ['reward', 'next.reward', 'rewards'],
};
const LISTS = {
  state: ['observation.state', 'state', 'observation', 'observations', 'obs'],
  actions: ['action', 'actions'],
  next: ['next.state'],
};
/** Each in its SI unit. */
const UNITS = new Map<string, readonly [string, number]>([
  ...['deg', '°', 'degrees'].map((unit) => [unit, ['rad', Math.PI / 180]] as const),
  ...Object.entries({
    ms: ['s', 1e-3],
    us: ['s', 1e-6],
    μs: ['s', 1e-6],
    ns: ['s', 1e-9],
    sec: ['s', 1],
    mm: ['m', 1e-3],
    cm: ['m', 1e-2],
    rpm: ['rad/s', Math.PI / 30],
  } as const),
]);

export function unitIn(title: string): string | undefined {
  return /[([]([^([\d][^([]*)[)\]]$/.exec(title.trim())?.[1].normalize('NFKC').trim();
}

/** Undefined if the one is not known to be a multiple of the other. */
export function conversion(from: string, to: string): number | undefined {
  const inSi = (unit: string): readonly [string, number] => {
    const [top, ...under] = unit.toLowerCase().split('/');
    const [name, size] = UNITS.get(top) ?? [top.replace(/[·*. ]/g, ''), 1];
    return [[name, ...under].join('/'), size];
  };
  const [[a, sizeOfA], [b, sizeOfB]] = [from, to].map(inSi);
  return a === b ? sizeOfA / sizeOfB : undefined;
}

/** Which column of a log holds what. */
export function matchColumns(
  { header = [], width, place }: Log,
  scenario: Record<'state' | 'actions', readonly Variable[]>,
  choices: ColumnChoices = {},
): Matching {
  const variables = namesOf([...scenario.state, ...scenario.actions]);
  const said = new Map(
    Object.entries(choices).map(([name, title]) => {
      const known = [...variables, ...Object.keys(ROLES)];
      const column =
        title === ''
          ? -1
          : /^\d+$/.test(title) && !header.includes(title)
            ? Number(title) - 1
            : findColumn(header, title);
      if (findColumn(known, name) < 0)
        throw badInput(
          '--column',
          `"${name}" is nothing that a log can hold`,
          `Choose from: ${listed(known)}.`,
        );
      if (title !== '' && !(column >= 0 && column < width))
        throw badInput(
          place,
          `has no column "${title}"`,
          `Choose from: ${listed(header)}; or give its number, up to ${width}.`,
        );
      return [known[findColumn(known, name)], column];
    }),
  );
  const taken = new Set(said.values());
  const find = (titles: readonly string[]): number => {
    const free = header.map((title, column) => (taken.has(column) ? '' : title));
    const column = titles.map((title) => findColumn(free, title)).find((each) => each >= 0) ?? -1;
    taken.add(column);
    return column;
  };
  const match = ({ name, unit }: Variable, column: number): Match => ({
    name,
    column,
    factor: (column >= 0 ? conversion(unitIn(header.at(column) ?? '') ?? unit, unit) : 1) ?? 1,
  });

  const matchAll = (wanted: readonly Variable[], kind: keyof typeof LISTS, first: number): Match[] => {
    // LeRobot's arms call a joint's position `joint.pos`.
    const titlesOf = (name: string): string[] => [
      ...(kind === 'next' ? [`next_${name}`] : [name]),
      ...LISTS[kind].flatMap((list) => [`${list}.${name}`, `${list}.${name}.pos`]),
    ];
    const found = wanted.map(
      ({ name }) => (kind === 'next' ? undefined : said.get(name)) ?? find(titlesOf(name)),
    );
    // Columns without names are taken in order, if there are just enough of them.
    const unnamed = LISTS[kind].map((list) =>
      range(width).filter((column) => header.at(column)?.replace(/\[\d+\]$/, '') === list),
    );
    const inOrder =
      header.length === 0 && width === variables.length && kind !== 'next'
        ? range(wanted.length).map((i) => first + i)
        : unnamed.find(({ length }) => length === wanted.length);
    return wanted.map((variable, i) =>
      match(variable, found[i] < 0 && !said.has(variable.name) ? (inOrder?.[i] ?? -1) : found[i]),
    );
  };
  // The names that every export has come first, since a scenario's own give way to them there.
  const fixed = new Map(
    (['episode', 'step', 'reward'] as const).map((role) => [
      role as string,
      variables.includes(role) && header.includes(`${role}_`) ? find([role]) : -1,
    ]),
  );
  const [state, actions, next] = [
    matchAll(scenario.state, 'state', 0),
    matchAll(scenario.actions, 'actions', scenario.state.length),
    matchAll(scenario.state, 'next', 0),
  ];
  const roles = Object.entries(ROLES).map(([name, titles]) => {
    const column =
      (variables.includes(name) ? undefined : said.get(name)) ??
      ((fixed.get(name) ?? -1) >= 0 ? (fixed.get(name) ?? -1) : find(titles));
    return [name, match({ name, unit: name === 'time' ? 's' : '' }, column)];
  });
  return {
    state,
    actions,
    next: next.every(({ column }) => column >= 0) ? next : undefined,
    roles: Object.fromEntries(roles) as Matching['roles'],
  };
}
