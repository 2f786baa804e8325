import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { expectClose, relativeError } from '../../testing/numeric.ts';
import {
  invertLower,
  multiply,
  multiplyTransposedLeft,
  multiplyTransposedRight,
  takeAbsoluteEigenvalues,
} from './dense.ts';
import { Random } from './random.ts';

const flat = (matrix) => Float64Array.from(matrix.to1DArray());
const randomMatrix = (random, rows, columns) => Matrix.rand(rows, columns, { random: () => random.normal() });

function absolute(values, size) {
  const matrix = Float64Array.from(values);
  takeAbsoluteEigenvalues(matrix, size, new Float64Array(size * size), new Float64Array(size));
  return matrix;
}

test.each([
  ['a·b', multiply, false, false],
  ['aᵀ·b', multiplyTransposedLeft, true, false],
  ['a·bᵀ', multiplyTransposedRight, false, true],
])('%s agrees with ml-matrix', (_name, product, isLeftTransposed, isRightTransposed) => {
  const random = new Random(1);
  const a = randomMatrix(random, 2, 5);
  const b = randomMatrix(random, 5, 3);
  const out = new Float64Array(6).fill(NaN);
  product(
    out,
    flat(isLeftTransposed ? a.transpose() : a),
    flat(isRightTransposed ? b.transpose() : b),
    2,
    5,
    3,
  );
  expectClose(out, flat(a.mmul(b)), 1e-12);
});

test('the inverse of a lower triangle ignores what lies above it', () => {
  const whole = randomMatrix(new Random(2), 5, 5).add(Matrix.eye(5, 5, 4));
  const lower = new Matrix(whole.to2DArray().map((row, i) => row.map((entry, j) => (j > i ? 0 : entry))));
  const out = new Float64Array(25).fill(NaN);
  invertLower(out, flat(whole), 5);
  expectClose(out, flat(inverse(lower)), 1e-10, 1e-14);
});

test.each([1, 2, 3, 7, 16, 30])('absolute eigenvalues agree with ml-matrix at size %d', (size) => {
  const half = randomMatrix(new Random(size), size, size);
  const symmetric = Matrix.add(half, half.transpose());
  const { eigenvectorMatrix: vectors, realEigenvalues: values } = new EigenvalueDecomposition(symmetric);
  const expected = vectors.mmul(Matrix.diag(values.map(Math.abs))).mmul(vectors.transpose());
  expect(relativeError(absolute(flat(symmetric), size), flat(expected))).toBeLessThan(1e-4);
});

test.each([1, 1e-60, 1e60])('a saddle of size %d with nothing on its diagonal becomes a bowl', (scale) => {
  expectClose(absolute([0, scale, scale, 0], 2), [scale, 0, 0, scale], 0, 1e-9 * scale);
});

test('a matrix of zeros keeps its zeros', () => {
  expect([...absolute([0, 0, 0, 0], 2)]).toEqual([0, 0, 0, 0]);
});
