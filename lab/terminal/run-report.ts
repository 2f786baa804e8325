import { describeProblem } from '../../core/errors.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import { count, formatReturn, formatSeconds, plantName } from '../../core/text.ts';
import {
  choiceCells,
  CHOICE_COLUMNS,
  formatChoices,
  formatEquations,
  formatFindings,
} from './choice-report.ts';
import { formatTable } from './output.ts';

/** The result in a sentence. */
export function formatOutcome({
  bestReturn,
  bestEpisode,
  solvedAt,
  solvedEpisode,
  returns,
}: RunSummary): string {
  if (bestReturn === null || bestEpisode === null) return 'No episode has finished.';
  const best = `Best return ${formatReturn(bestReturn)}, in episode ${bestEpisode}.`;
  if (solvedEpisode !== null) return `Solved in episode ${solvedEpisode}. ${best}`;
  return solvedAt === null
    ? best
    : `Not solved in ${count(returns.length, 'episode')}: that takes ${solvedAt}. ${best}`;
}

export function formatRun(summary: RunSummary): string {
  const { scenario, origin, seed, plant, status, problem, interactionSeconds, episodes } = summary;
  const facts = [
    scenario ?? 'unknown scenario',
    origin === 'blackdrops' && 'from the original Black-DROPS',
    seed !== null && `seed ${seed}`,
    plant && plantName(plant, summary.arm),
    summary.prior && `begun from ${summary.prior}`,
    status,
    interactionSeconds !== null && `${formatSeconds(interactionSeconds)} of interaction`,
  ];
  const optional = (value: number | null): string => (value === null ? '' : formatReturn(value));
  const hasChoices = episodes.some(({ choice }) => choice);
  const hasEndings = episodes.some(({ terminatedAfter }) => terminatedAfter !== undefined);
  const rows = episodes.map(
    ({ number, kind, predictedReturn, evaluatedReturn, rollouts, timing, ...episode }) => [
      String(number),
      kind,
      formatReturn(episode.return),
      ...(hasEndings ? [String(episode.terminatedAfter ?? '')] : []),
      optional(predictedReturn),
      optional(evaluatedReturn),
      ...(kind === 'learning'
        ? [rollouts.toLocaleString('en'), timing.fit.toFixed(2), timing.search.toFixed(2)]
        : ['', '', '']),
      ...(hasChoices ? choiceCells(episode.choice) : []),
    ],
  );
  const table = formatTable([
    [
      'episode',
      'kind',
      'return',
      ...(hasEndings ? ['ended at step'] : []),
      'predicted',
      'evaluated',
      'rollouts',
      'fit (s)',
      'search (s)',
      ...(hasChoices ? CHOICE_COLUMNS : []),
    ],
    ...rows,
  ]);
  const partial = summary.partialEpisodes
    .map(
      ({ episode, steps, file }) =>
        `Episode ${episode} was cut short after ${count(steps, 'step')}, which are in ${file}.`,
    )
    .join('\n');
  const values = Object.entries(episodes.at(-1)?.priorValues ?? {}).map(
    ([name, value]) => `${name} = ${value.toPrecision(4)}`,
  );
  const prior = values.length > 0 && `The prior's parameters were identified as ${values.join(', ')}.`;
  const failure = problem && `It failed at ${describeProblem(problem)}`;
  return [
    facts.filter(Boolean).join(', '),
    rows.length > 0 && table,
    partial,
    prior,
    formatFindings(summary.choice),
    formatChoices(episodes),
    formatEquations(summary.choice),
    formatOutcome(summary),
    failure,
  ]
    .filter(Boolean)
    .join('\n\n');
}
