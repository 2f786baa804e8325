import { namesOf } from '../../scenario/description.ts';
import { requireAlike, type ExportedEpisode, type Feed, type RunMetadata, type Source } from './source.ts';

/** A column of the table that has a row per step. */
export interface Column {
  name: string;
  unit: string;
  type: 'text' | 'whole' | 'real';
  value(source: Source, episode: ExportedEpisode, step: number): string | number | null;
}

/** The scenario's names stay bare, unless they are those of the three columns that every table has. */
export function columnsOf(sources: readonly Source[]): Column[] {
  const { state, actions, dt } = requireAlike(sources, ['state', 'actions']);
  const taken = new Set(['episode', 'step', 'reward']);
  const bare = new Set(namesOf([...state, ...actions]).map((name) => name.toLowerCase()));
  // Letter case is ignored, as SQL does.
  const claim = (wanted: string, isVariable = false): string => {
    let name = wanted;
    while (
      taken.has(name.toLowerCase()) ||
      ((!isVariable || name !== wanted) && bare.has(name.toLowerCase()))
    )
      name = `${name}_`;
    taken.add(name.toLowerCase());
    return name;
  };
  const real = (name: string, unit: string, value: Column['value']): Column => ({
    name,
    unit,
    type: 'real',
    value,
  });
  const flag = (name: string, isTerminated: boolean): Column => ({
    name: claim(name),
    unit: '',
    type: 'whole',
    value: (_, { rewards, terminated }, step) =>
      Number(step === rewards.length - 1 && terminated === isTerminated),
  });
  const stale = (name: string, later: number): Column => ({
    name: claim(name),
    unit: '',
    type: 'whole',
    value: (_, { gaps }, step) => Number(gaps.includes(step + later)),
  });
  return [
    { name: claim('run'), unit: '', type: 'text', value: ({ name }) => name },
    { name: claim('seed'), unit: '', type: 'whole', value: ({ metadata }) => metadata.seed },
    { name: 'episode', unit: '', type: 'whole', value: (_, { number }) => number },
    { name: 'step', unit: '', type: 'whole', value: (_source, _episode, step) => step },
    ...(dt === null ? [] : [real(claim('time'), 's', (_, { times }, step) => times[step])]),
    ...state.map(({ name, unit }, i) =>
      real(claim(name, true), unit, (_, { states }, step) => states[step][i]),
    ),
    ...actions.map(({ name, unit }, i) =>
      real(claim(name, true), unit, (_, episode, step) => episode.actions[step][i]),
    ),
    real('reward', '', (_, { rewards }, step) => rewards[step]),
    ...state.map(({ name, unit }, i) =>
      real(claim(`next_${name}`), unit, (_, { states }, step) => states[step + 1][i]),
    ),
    ...(sources.some(({ canTerminate }) => canTerminate)
      ? [flag('terminated', true), flag('truncated', false)]
      : []),
    ...(sources.some(({ hasGaps }) => hasGaps) ? [stale('stale', 0), stale('next_stale', 1)] : []),
  ];
}

export function tableMetadata(
  { sources }: Feed,
  columns: readonly Column[],
): { columns: Pick<Column, 'name' | 'unit'>[]; runs: RunMetadata[] } {
  return {
    columns: columns.map(({ name, unit }) => ({ name, unit })),
    runs: sources.map(({ metadata }) => metadata),
  };
}
