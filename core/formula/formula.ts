// A formula is a constant plus a weighted sum of terms. A term is a function of a few variables, or of differences of two.
import * as z from 'zod';
import { wrapAngle } from '../math/rotations.ts';

/** A variable, or the first of two less the second. */
const operandSchema = z.array(z.int().nonnegative()).min(1).max(2).readonly();

export const termSchema = z.object({
  /** `arc` is the size of an angle, taken the short way round from zero. It, `cos` and `sin` are of the operands' sum. */
  shape: z.enum(['product', 'squares', 'norm', 'cos', 'sin', 'arc', 'squaredArc']),
  operands: z.array(operandSchema).min(1).readonly(),
});

export const formulaSchema = z.object({
  constant: z.number(),
  terms: z.array(termSchema.extend({ weight: z.number() })).readonly(),
});

export type Term = z.output<typeof termSchema>;
export type Formula = z.output<typeof formulaSchema>;

export function termAt({ shape, operands }: Term, values: ArrayLike<number>): number {
  let total = 0;
  let squares = 0;
  let product = 1;
  for (const operand of operands) {
    const value = operand.length === 1 ? values[operand[0]] : values[operand[0]] - values[operand[1]];
    total += value;
    squares += value * value;
    product *= value;
  }
  switch (shape) {
    case 'product':
      return product;
    case 'squares':
      return squares;
    case 'norm':
      return Math.sqrt(squares);
    case 'cos':
      return Math.cos(total);
    case 'sin':
      return Math.sin(total);
    case 'arc':
      return Math.abs(wrapAngle(total));
    case 'squaredArc':
      return wrapAngle(total) ** 2;
  }
}

export function formulaAt({ constant, terms }: Formula, values: ArrayLike<number>): number {
  let total = constant;
  for (const term of terms) total += term.weight * termAt(term, values);
  return total;
}

export function variablesOf({ operands }: Term): number[] {
  return operands.flat();
}

export function printNumber(value: number): string {
  return String(Number(value.toPrecision(3))).replace('-', '−');
}

export function printTerm({ shape, operands }: Term, names: readonly string[]): string {
  const bare = operands.map((operand) => operand.map((i) => names[i]).join(' − '));
  const closed = bare.map((text, i) => (operands[i].length > 1 ? `(${text})` : text));
  const isSingle = operands.length === 1;
  switch (shape) {
    case 'product':
      return closed.join('·');
    case 'squares':
      return isSingle ? `${closed[0]}²` : `|${bare.join(', ')}|²`;
    case 'norm':
      return `|${bare.join(', ')}|`;
    case 'cos':
    case 'sin':
      return `${shape}(${bare.join(' + ')})`;
    case 'arc':
      return `|wrap(${bare.join(' + ')})|`;
    case 'squaredArc':
      return `wrap(${bare.join(' + ')})²`;
  }
}

export function printFormula({ constant, terms }: Formula, names: readonly string[]): string {
  const products = terms.map((term) =>
    `${printNumber(term.weight)}·${printTerm(term, names)}`.replace(/^(−?)1·/, '$1'),
  );
  const parts = constant === 0 && terms.length > 0 ? products : [printNumber(constant), ...products];
  return parts.join(' + ').replaceAll('+ −', '− ');
}
