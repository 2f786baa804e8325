import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { badInput } from '../../errors.ts';
import { MAX_STORED_FACTOR_POINTS, posteriorOf, type GpModel } from '../../gp/model.ts';
import { predictMean } from '../../gp/posterior.ts';
import { pathKind, publish } from '../../io/files.ts';
import { LIMITS } from '../../limits.ts';
import { range } from '../../math/vectors.ts';
import { count } from '../../text.ts';
import { encodeList, encodeMatrix, encodeVector, readList, readVector } from './binary.ts';

/** Writes a model as limbo saves it. The folder must not exist yet. */
export function writeModelFolder(folder: string, model: GpModel): Promise<void> {
  return publish(folder, async (temporary) => {
    const write = async (path: string, files: Record<string, Buffer>): Promise<void> => {
      await mkdir(path);
      for (const [name, bytes] of Object.entries(files)) await writeFile(join(path, `${name}.bin`), bytes);
    };
    await write(temporary, {
      dims: encodeVector([model.inputs[0].length, model.targets.length]),
      mean_params: encodeVector([model.priorMean]),
      observations: encodeList(model.observations),
    });
    const samples = encodeList(model.inputs);
    for (const [output, targets] of model.targets.entries()) {
      const files = {
        samples,
        kernel_params: encodeVector(model.logHyper[output]),
        observations: encodeVector(targets),
      };
      await write(join(temporary, `gp_${output}`), { ...files, ...solvedFiles(model, output) });
    }
  });
}

/** L and α of A = K + σn²I. A large model goes without L, and its α = (y − mean)/σn² is the sparse posterior's. */
function solvedFiles(model: GpModel, output: number): Record<string, Buffer> {
  const { inputs, targets } = model;
  const posterior = posteriorOf(model, output, MAX_STORED_FACTOR_POINTS);
  const { hyper, weights, factor, side } = posterior;
  if (inputs.length > MAX_STORED_FACTOR_POINTS) {
    const residuals = inputs.map((input, i) => targets[output][i] - predictMean(posterior, input));
    return {
      alpha: encodeVector(residuals.map((residual) => residual / (hyper.ridge * hyper.signalVariance))),
    };
  }
  const signal = Math.sqrt(hyper.signalVariance);
  return {
    alpha: encodeVector(weights.map((weight) => weight / hyper.signalVariance)),
    matrixL: encodeMatrix(
      inputs.length,
      inputs.length,
      (row, column) => signal * factor[row * side + column],
    ),
  };
}

/** Reads a model folder, ours or the original's. L and α follow from the rest, so their files are not needed. */
export async function readModelFolder(folder: string): Promise<GpModel> {
  if (!(await pathKind(join(folder, 'dims.bin')))) {
    const cause = (await pathKind(folder))
      ? 'is not a model folder: it has no dims.bin and no model.json'
      : 'does not exist';
    throw badInput(folder, cause, 'Give a folder such as model_learn_0 inside a run.');
  }
  const [width, outputs] = await readVector(join(folder, 'dims.bin'), 2);
  const isSize = (value: number, limit: number): boolean =>
    Number.isInteger(value) && value >= 1 && value <= limit;
  if (!isSize(width, LIMITS.inputs + LIMITS.actions) || !isSize(outputs, LIMITS.states)) {
    const remedy = `A model has up to ${LIMITS.inputs + LIMITS.actions} inputs and ${LIMITS.states} outputs.`;
    throw badInput(join(folder, 'dims.bin'), `gives ${width} inputs and ${outputs} outputs`, remedy);
  }
  const observations = await readList(join(folder, 'observations.bin'), outputs);
  const samplesFile = join(folder, 'gp_0', 'samples.bin');
  const inputs = await readList(samplesFile, width);
  if (inputs.length !== observations.length || !isSize(inputs.length, LIMITS.transitions)) {
    const cause = `has ${count(inputs.length, 'input')} for ${count(observations.length, 'observation')}`;
    throw badInput(
      samplesFile,
      cause,
      `A model has one of each per point, from 1 to ${LIMITS.transitions.toLocaleString('en')}. Copy the folder again.`,
    );
  }
  const perOutput = (name: string, length: number): Promise<number[][]> =>
    Promise.all(range(outputs).map((output) => readVector(join(folder, `gp_${output}`, name), length)));
  return {
    inputs,
    observations,
    priorMean: (await readVector(join(folder, 'mean_params.bin'), 1))[0],
    targets: await perOutput('observations.bin', inputs.length),
    logHyper: await perOutput('kernel_params.bin', width + 2),
  };
}
