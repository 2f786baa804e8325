import { existsSync } from 'node:fs';
import type { GpModel } from '../core/gp/model.ts';
import { column, range } from '../core/math/vectors.ts';
import { readReference, referencePath } from '../testing/reference.ts';
import type { Figure } from './figure.ts';

interface BenchData {
  inputs: number[][];
  targets: number[][];
  logHyper: Record<number, number[][]>;
}

const FILE = ['blackdrops', 'bench.json'];

export const NO_DATA: Figure[] | undefined = existsSync(referencePath(...FILE))
  ? undefined
  : [{ name: 'skipped', value: `no ${referencePath(...FILE)}` }];

/** The first transitions that the original was timed on, with the hyperparameters that it fitted to them. */
export function originalModel(size: number): GpModel {
  const { inputs, targets, logHyper } = readReference(...FILE) as BenchData;
  const observations = targets.slice(0, size);
  return {
    inputs: inputs.slice(0, size),
    observations,
    targets: range(4).map((output) => column(observations, output)),
    priorMean: 0,
    logHyper: logHyper[size],
  };
}
