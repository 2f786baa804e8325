import * as z from 'zod';

const isVector = (value: unknown): boolean =>
  Array.isArray(value) && value.every((entry) => typeof entry === 'number');
// Checked by hand, since a schema per number would take longer than parsing the file.
export const vector = z.custom<readonly number[]>(isVector, 'must be a list of numbers');
export const rows = z.custom<readonly (readonly number[])[]>(
  (value) =>
    Array.isArray(value) &&
    value.every((row: unknown[]) => isVector(row) && row.length === (value[0] as unknown[]).length),
  'must be lists of numbers, all of one length',
);
