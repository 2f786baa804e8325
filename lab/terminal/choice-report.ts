// What the learner chose, and why, in words.
import type { Choice } from '../../core/learn/choice.ts';
import type { EpisodeSummary } from '../../core/learn/events.ts';
import { formatPercent } from '../../core/text.ts';

export const CHOICE_COLUMNS = ['model', 'held-out error', 'policy'];

export function choiceCells(choice: Choice | undefined): string[] {
  if (!choice) return CHOICE_COLUMNS.map(() => '');
  const { model, policy } = choice;
  const error = model.errors.find(({ title }) => title === model.title)?.error ?? null;
  return [model.kind, error === null ? '' : formatPercent(error), policy.kind];
}

export function formatChoice({ model, policy }: Choice): string {
  return `Model: ${model.title}. ${model.reason}\nPolicy: ${policy.kind}, from the ${policy.search} search. ${policy.reason}`;
}

/** The reasons for the latest choice, and for each earlier one that the learner then gave up. */
export function formatChoices(episodes: readonly EpisodeSummary[]): string {
  const isAlike = (first: Choice, second: Choice | undefined): boolean =>
    first.model.title === second?.model.title && first.policy.kind === second.policy.kind;
  return episodes
    .flatMap(({ number, choice }, i) =>
      choice && !isAlike(choice, episodes.at(i + 1)?.choice)
        ? [`For episode ${number}:\n${formatChoice(choice)}`]
        : [],
    )
    .join('\n\n');
}

function formatList(heading: string, lines: readonly string[] = []): string {
  return lines.length === 0 ? '' : [heading, ...lines.map((line) => `  ${line}`)].join('\n');
}

export function formatFindings(choice: Choice | null): string {
  return formatList('Found from the data:', choice?.findings);
}

export function formatEquations(choice: Choice | null): string {
  return formatList(
    'The learned equations of motion, where ′ is the rate of change:',
    choice?.model.equations,
  );
}
