import { formatCsvRow, type Cell } from '../io/csv.ts';
import { formatReturn } from '../text.ts';
import type { Comparison, Group } from './compare.ts';

// It needs nothing from Node, so the lab's page shows the same words.

function episodes(value: number | null): string {
  return value === null ? 'never' : String(Number(value.toFixed(2)));
}

function cellsOf({
  label,
  runs,
  solved,
  episodesToSolve: toSolve,
  bestReturn: { median, q1, q3 },
}: Group): string[] {
  return [
    label,
    String(runs.length),
    solved ? `${solved.count} (${Math.round(100 * solved.share)}%)` : '',
    toSolve ? `${episodes(toSolve.median)} (${episodes(toSolve.low)} to ${episodes(toSolve.high)})` : '',
    `${formatReturn(median)} (${formatReturn(q1)} to ${formatReturn(q3)})`,
  ];
}

/** A header, then a row per group, for people to read. */
export function summaryRows({ groups }: Comparison): string[][] {
  return [
    [
      'group',
      'runs',
      'solved',
      'episodes to solve: median (95% interval)',
      'best return: median (quartiles)',
    ],
    ...groups.map(cellsOf),
  ];
}

export function testSentence({ test }: Comparison): string | undefined {
  if (!test) return undefined;
  const measures = Object.entries({
    'best return': test.bestReturn,
    'episodes to solve': test.episodesToSolve,
  });
  const results = measures.flatMap(([name, result]) =>
    result ? `${name} U = ${result.u}, p = ${Number(result.p.toPrecision(2))}` : [],
  );
  return `Mann–Whitney test of "${test.groups[0]}" against "${test.groups[1]}", two-sided: ${results.join('; ')}.`;
}

export function comparisonMarkdown(comparison: Comparison): string {
  const escaped = (text: string): string => text.replace(/[\\`*_[\]<>|&~$]/g, '\\$&').replace(/\s+/g, ' ');
  const [header, ...rows] = summaryRows(comparison).map((row) => row.map(escaped));
  const table = [header, header.map((_, i) => (i === 0 ? '---' : '--:')), ...rows]
    .map((row) => `| ${row.join(' | ')} |\n`)
    .join('');
  const test = testSentence(comparison);
  return test ? `${table}\n${escaped(test)}\n` : table;
}

/** At full precision, with a column per setting. */
export function comparisonCsv({ by, groups }: Comparison): string {
  const header = [
    'group',
    ...by,
    'runs',
    'solved',
    'solved_share',
    'episodes_median',
    'episodes_low',
    'episodes_high',
    'best_median',
    'best_q1',
    'best_q3',
  ];
  const rows = groups.map(
    ({ label, settings, runs, solved, episodesToSolve: toSolve, bestReturn }): Cell[] => [
      label,
      ...Object.values(settings).map((value) => (typeof value === 'boolean' ? String(value) : value)),
      ...[runs.length, solved?.count, solved?.share, toSolve?.median, toSolve?.low, toSolve?.high].map(
        (value) => value ?? null,
      ),
      ...[bestReturn.median, bestReturn.q1, bestReturn.q3],
    ],
  );
  return [header, ...rows].map((row) => `${formatCsvRow(row)}\n`).join('');
}
