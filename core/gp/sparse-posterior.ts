import { setIdentity, solveFactored, solveLowerTransposed } from '../math/triangular.ts';
import { clamp, dot, type Vector } from '../math/vectors.ts';
import { roundUp, Shape, withArrays } from '../simd/arena.ts';
import { unpackHyper, type LogHyper, type Samples } from './hyperparameters.ts';
import { pivotedCholesky, type LowRank } from './pivoted-cholesky.ts';
import type { Posterior } from './posterior.ts';
import { withGrowingRidge } from './training-matrix.ts';

// Points are taken until no input has more unexplained variance than a share of the noise's. The mean needs
// more of them than the variance, and can have them: its cost grows with their number, not with its square.
// A very smooth function needs few points where there is data, but extrapolates by fine differences between
// them; so the first few, which cost little, are held to a stricter share.
const MEAN = { share: 0.004, cheapPoints: 80, maxPoints: 768 };
const VARIANCE = { share: 0.04, cheapPoints: 48, maxPoints: 384 };
const CHEAP_STRICTNESS = 0.02;
const FLOAT32_ERROR = 2e-8;

/**
 * The posterior of all the samples, projected on a few of their inputs (the deterministic training
 * conditional of Seeger, Williams and Lawrence, 2003).
 *
 * With the correlations approximated as VᵀV, M the transposed block of V at the pivots, G = VVᵀ and ridge s:
 *   weights = M⁻ᵀ(G + sI)⁻¹Vy,   L·Lᵀ = M·(I + sG⁻¹)·Mᵀ.
 */
export function sparsePosterior({ inputs, targets }: Samples, logHyper: LogHyper): Posterior {
  const hyper = unpackHyper(logHyper);
  // The floor keeps rounding errors from passing for structure when there is no noise.
  const noise = clamp(hyper.ridge, 1e-7, 1);
  const threshold = ({ share, cheapPoints }: typeof MEAN, taken: number): number =>
    noise * share * (taken < cheapPoints ? CHEAP_STRICTNESS : 1);
  const lowRank = pivotedCholesky(
    inputs,
    hyper.lengthScales,
    (taken) => threshold(MEAN, taken),
    MEAN.maxPoints,
  );
  const needed = lowRank.residuals.filter((residual, taken) => residual > threshold(VARIANCE, taken)).length;
  const side = Math.min(roundUp(needed, 4), VARIANCE.maxPoints);
  try {
    return {
      hyper,
      points: lowRank.pivots.map((i) => inputs[i]),
      weights: withGrowingRidge(hyper.ridge, (ridge) => meanWeights(lowRank, targets, ridge)),
      factor: withGrowingRidge(0, (jitter) => varianceFactor(lowRank, side, hyper.ridge, jitter)),
      side,
    };
  } finally {
    lowRank.free();
  }
}

function meanWeights(lowRank: LowRank, targets: Vector, ridge: number): Float64Array | undefined {
  const { side, pivots, rows, columns } = lowRank;
  const area = side * side;
  const lengths = { pivotBlock: area, gram: area, upper: area, inverse: area };
  return withArrays(Float64Array, lengths, ({ kernels, pivotBlock, gram, upper, inverse }) => {
    copyBlocks(lowRank, side, pivotBlock, gram, ridge);

    // In float32 every prediction is off by about ε·|weights|. Counting that as error, N·ε²·M⁻¹M⁻ᵀ more in the
    // system, keeps the weights from growing for gains that rounding would swamp.
    setIdentity(upper, side);
    kernels.solveRows(upper.byteOffset, side, pivotBlock.byteOffset, side, true);
    const scale = FLOAT32_ERROR * Math.sqrt(targets.length);
    for (let i = 0; i < side; i++)
      for (let k = 0; k <= i; k++) inverse[i * side + k] = scale * upper[k * side + i];
    kernels.multiplyTransposed(
      gram.byteOffset,
      1,
      inverse.byteOffset,
      inverse.byteOffset,
      side,
      side,
      side,
      Shape.lowerResult | Shape.lowerB,
    );
    if (!kernels.cholesky(gram.byteOffset, side)) return undefined;
    const weights = Float64Array.from(pivots, (_, k) => dot(targets, rows.subarray(k * columns)));
    solveFactored(gram, side, weights);
    solveLowerTransposed(pivotBlock, side, weights);
    return weights;
  });
}

function varianceFactor(
  lowRank: LowRank,
  side: number,
  ridge: number,
  jitter: number,
): Float64Array | undefined {
  const area = side * side;
  const lengths = { pivotBlock: area, scaled: area, gram: area, factor: area };
  return withArrays(Float64Array, lengths, ({ kernels, pivotBlock, scaled, gram, factor }) => {
    const addOuterProduct = (keep: number, { byteOffset }: Float64Array): void => {
      kernels.multiplyTransposed(
        factor.byteOffset,
        keep,
        byteOffset,
        byteOffset,
        side,
        side,
        side,
        Shape.lowerResult,
      );
    };
    copyBlocks(lowRank, side, pivotBlock, gram, jitter);
    if (!kernels.cholesky(gram.byteOffset, side)) return undefined;
    scaled.set(pivotBlock);
    kernels.solveRows(scaled.byteOffset, side, gram.byteOffset, side, false);
    addOuterProduct(0, scaled);
    addOuterProduct(ridge, pivotBlock);
    for (let i = 0; i < side; i++) factor[i * side + i] += jitter;
    return kernels.cholesky(factor.byteOffset, side) ? factor.slice() : undefined;
  });
}

/** The leading blocks of M and of G + ridge·I, padded with the identity. */
function copyBlocks(
  lowRank: LowRank,
  side: number,
  pivotBlock: Float64Array,
  gram: Float64Array,
  ridge: number,
): void {
  const { pivots, rows, columns } = lowRank;
  for (let i = 0; i < side; i++) {
    if (i >= pivots.length) {
      pivotBlock[i * side + i] = gram[i * side + i] = 1;
      continue;
    }
    for (let k = 0; k <= i; k++) {
      pivotBlock[i * side + k] = rows[k * columns + pivots[i]];
      gram[i * side + k] = lowRank.gram[i * lowRank.side + k];
    }
    gram[i * side + i] += ridge;
  }
}
