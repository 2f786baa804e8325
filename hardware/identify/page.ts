import { escapeXml } from '../../core/io/xml-text.ts';
import { identificationSvg } from './figure.ts';
import { cautionsOf, errorRows, estimatesOf, formatNumber, UNFIXED_NOTE } from './report.ts';
import type { Estimate, Identification } from './types.ts';

const STYLE = `body { font: 15px/1.45 Arimo, Arial, sans-serif; color: #111; background: #fff; max-width: 980px; margin: 0 auto; padding: 1em }
svg { width: 100%; height: auto }
h2 { font-size: 1.15em; margin: 1.6em 0 0.4em }
section { display: flex; flex-wrap: wrap; gap: 1.5em 3em; align-items: start }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold; padding: 0.2em 0.6em }
th, td { padding: 0.2em 0.6em; text-align: right; border-bottom: 1px solid #e3e3e3 }
th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left }`;

function element(name: string, text: string): string {
  return `<${name}>${escapeXml(text)}</${name}>`;
}

function table([head, ...body]: readonly string[][], caption?: string): string {
  const row = (cells: readonly string[], name: string): string =>
    `<tr>${cells.map((cell) => element(name, cell)).join('')}</tr>`;
  const title = caption === undefined ? '' : element('caption', caption);
  return `<table>${title}${row(head, 'th')}\n${body.map((cells) => row(cells, 'td')).join('\n')}</table>`;
}

function estimateTable(caption: string, estimates: readonly Estimate[]): string {
  const rows = estimates.map(({ label, unit, before, after, uncertainty, fixed }) => [
    label,
    unit,
    formatNumber(before),
    `${formatNumber(after)} ± ${formatNumber(uncertainty, 2)}`,
    fixed ? 'yes' : 'no',
  ]);
  return table([['parameter', 'unit', 'before', 'after', 'fixed'], ...rows], caption);
}

/** The report as one page that needs no other file, and runs no script. */
export function identificationPage(result: Identification): string {
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">',
    element('title', `The fitted twin of ${result.arm}`),
    `<style>${STYLE}</style></head><body>`,
    identificationSvg(result),
    ...cautionsOf(result).map((caution) => element('p', caution)),
    element('h2', 'Errors'),
    table(errorRows(result)),
    element('h2', 'Parameters'),
    element(
      'p',
      `Each is given with one standard deviation. "No" marks one that the data could not fix. ${UNFIXED_NOTE}`,
    ),
    '<section>',
    ...result.joints.map((joint) => estimateTable(joint.name, estimatesOf(joint))),
    estimateTable("The payload, and masses as multiples of the robot file's", [
      result.payload,
      ...result.masses,
    ]),
    '</section></body></html>\n',
  ].join('\n');
}
