import { expect, test } from 'vitest';
import { formatChoices } from './choice-report.ts';

test('the reasons are given for the last episode of each choice', () => {
  const episodes = [undefined, 'first', 'first', 'second'].map((title, i) => ({
    number: i + 1,
    choice: title && { model: { title, reason: `Reason ${i + 1}.` }, policy: { kind: 'mpc' } },
  }));
  expect(formatChoices(episodes).match(/episode \d|Model: .*/g)).toEqual([
    'episode 3',
    'Model: first. Reason 3.',
    'episode 4',
    'Model: second. Reason 4.',
  ]);
});
