import { expect, test } from 'vitest';
import { termsOf } from './equation-terms.ts';

test('an equation is cut between its terms, and never inside one', () => {
  const terms = ['2·cos(a − b)·v′', '− [x + y]', '= −u', '+ (v − w)·|v − w|', '− 1'];
  expect(termsOf(terms.join(' '))).toEqual(terms);
});
