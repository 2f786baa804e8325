// The code in the manual.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './stamps.mjs';

export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** @param {string} page @returns {{ language: string, title: string | undefined, code: string }[]} */
export function blocksOf(page) {
  const fenced = readFileSync(join(root, page), 'utf8').matchAll(/^```(\w+)(?: title=(\S+))?\n(.*?)^```/gms);
  return [...fenced].map(([, language, title, code]) => ({ language, title, code }));
}

/** @param {string} code @returns {string[][]} The arguments of each `droplab` command in a shell block. */
export function commandsIn(code) {
  return [...code.matchAll(/^(?:droplab|npm start --) ([^#\n]*)/gm)].map(([, line]) =>
    line.trim().split(/ +/),
  );
}
