import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { gymOptionsSchema } from '../../core/gym/options.ts';
import { range } from '../../core/math/vectors.ts';
import {
  flagOf,
  SETTING_FIELDS,
  settingsSchema,
  type SettingChoices,
  type Settings,
} from '../../core/scenario/settings.ts';
import { count, foldName, shown } from '../../core/text.ts';
import { validate } from '../../core/validate.ts';

export const MAX_CELLS = 10_000;
const REMEDY = 'docs/experiments.md describes a sweep, and `droplab run --help` its settings.';

const seed = settingsSchema.shape.seed;
const optionalText = z.string().min(1).optional();
const byName = z.record(z.string(), z.unknown()).nullish();

/** As a user writes it. */
const givenSchema = z.strictObject({
  scenario: z.string().min(1),
  seeds: z.union([z.int().min(1).max(MAX_CELLS), z.array(seed).min(1).max(MAX_CELLS)], {
    error: `must be a count up to ${MAX_CELLS}, or a list of whole numbers`,
  }),
  settings: byName,
  vary: byName,
  prior: optionalText,
  twin: optionalText,
  arm: optionalText,
  gym: gymOptionsSchema.optional(),
});

type Value = Settings[keyof Settings];

export interface SweepSpec extends Pick<
  z.output<typeof givenSchema>,
  'scenario' | 'prior' | 'twin' | 'arm' | 'gym'
> {
  seeds: number[];
  settings: SettingChoices;
  vary: Partial<Record<keyof Settings, Value[]>>;
}

export interface Cell {
  /** Of its folder. It follows from its values alone, so a sweep can be widened. */
  name: string;
  settings: SettingChoices;
}

const WORDS = new Map<unknown, boolean>([
  ...['yes', 'on', 'true'].map((word) => [word, true] as const),
  ...['no', 'off', 'false'].map((word) => [word, false] as const),
]);

/** `place` names where some keys stand in what the user wrote. */
export function readSpec(given: unknown, place: (keys: (string | number)[]) => string): SweepSpec {
  const { seeds, settings, vary, ...rest } = validate(givenSchema, given, { place, remedy: REMEDY });
  const seen = new Set<string>();
  const keyOf = (section: string, name: string): keyof Settings => {
    const key = SETTING_FIELDS.find(
      (field) => foldName(field.key) === foldName(name) || field.short === name.replace(/^-/, ''),
    )?.key;
    if (!key)
      throw badInput(
        place([section, name]),
        'is not a setting',
        `Choose from: ${SETTING_FIELDS.map(({ flag }) => flag.slice(2))
          .slice(1)
          .join(', ')}.`,
      );
    if (key === 'seed' || seen.size === seen.add(key).size)
      throw badInput(
        place([section, name]),
        key === 'seed' ? 'belongs under seeds' : 'is given twice',
        'Name each setting once, under settings or under vary.',
      );
    return key;
  };
  const valueOf = (key: keyof Settings, value: unknown, keys: (string | number)[]): Value => {
    const word = typeof value === 'string' ? value.toLowerCase() : value;
    return validate<z.ZodType<Value>>(settingsSchema.shape[key], WORDS.get(word) ?? word, {
      place: () => place(keys),
      remedy: REMEDY,
    });
  };
  const distinct = <Item>(items: Item[], keys: string[]): Item[] => {
    if (items.length === 0) throw badInput(place(keys), 'is empty', 'Give one value or more.');
    if (new Set(items).size < items.length)
      throw badInput(
        place(keys),
        `has ${shown(items.find((item, i) => items.indexOf(item) < i))} twice`,
        'Give each value once.',
      );
    return items;
  };

  if (rest.arm !== undefined && rest.twin !== undefined)
    throw badInput(
      place(['twin']),
      'is given beside an arm',
      'A sweep is on one plant: keep one of the two.',
    );
  const spec: SweepSpec = {
    ...rest,
    seeds: typeof seeds === 'number' ? range(seeds).map((i) => i + 1) : distinct(seeds, ['seeds']),
    settings: Object.fromEntries(
      Object.entries(settings ?? {})
        .map(([name, value]) => [keyOf('settings', name), name, value] as const)
        .map(([key, name, value]) => [key, valueOf(key, value, ['settings', name])]),
    ),
    vary: Object.fromEntries(
      Object.entries(vary ?? {}).map(([name, values]) => {
        const key = keyOf('vary', name);
        return [
          key,
          distinct(
            [values].flat().map((value, i) => valueOf(key, value, ['vary', name, i])),
            ['vary', name],
          ),
        ];
      }),
    ),
  };
  const size = Object.values(spec.vary).reduce((total, { length }) => total * length, spec.seeds.length);
  if (size > MAX_CELLS)
    throw badInput(
      place(['vary']),
      `makes ${count(size, 'run')}, and the limit is ${MAX_CELLS.toLocaleString('en')}`,
      'Vary less, or split the sweep.',
    );
  return spec;
}

/** Seed by seed, so that a sweep that is half done has about as many runs in each group. */
export function cellsOf({ seeds, settings, vary }: Pick<SweepSpec, 'seeds' | 'settings' | 'vary'>): Cell[] {
  const axes = Object.entries(vary).sort(([a], [b]) => (a < b ? -1 : 1));
  const groups = axes.reduce<[string, Value][][]>(
    (partial, [key, values]) =>
      partial.flatMap((pairs) => values.map((value): [string, Value][] => [...pairs, [key, value]])),
    [[]],
  );
  return seeds.flatMap((each) =>
    groups.map((group) => {
      const pairs = [...group, ['seed', each] as const];
      return {
        name: pairs.map(([key, value]) => `${flagOf(key).slice(2)}=${value ?? 'auto'}`).join('_'),
        settings: { ...settings, ...Object.fromEntries(pairs) },
      };
    }),
  );
}

export function isCellName(name: string): boolean {
  return /(^|_)seed=\d+$/.test(name);
}
