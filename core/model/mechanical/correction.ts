// Gaussian processes with the mechanical kernel on what another model gets wrong in one step. An error in a velocity
// builds up over the step, so it also moves the joint's position, by dt/2 times as much.
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import type { Layout } from '../layout.ts';
import type { Step } from '../segments.ts';
import { MechanicalInputs } from './inputs.ts';
import { mechanicalSamples, type MechanicalSamples } from './kernel.ts';
import { MechanicalProcess, type MechanicalPosterior } from './process.ts';

/** Moves each position on by half a step at its present speed, to about where the forces act on average. */
function moveHalfway({ joints, dt }: Layout, point: number[] | Float64Array): void {
  for (const { position, velocity } of joints) point[position] += (dt / 2) * point[velocity];
}

/** For the process of one state. `errors` has a row per step. */
export function correctionSamples(
  layout: Layout,
  steps: readonly Step[],
  errors: readonly Vector[],
  index: number,
): MechanicalSamples {
  const points = steps.map(({ from, action }) => [...from, ...action]);
  for (const point of points) moveHalfway(layout, point);
  const joint = layout.joints.find(({ position }) => position === index);
  const targets = errors.map((error) => error[index] - (joint ? (layout.dt / 2) * error[joint.velocity] : 0));
  return mechanicalSamples(layout, points, targets);
}

export class Correction {
  readonly cost: { mean: number; stochastic: number };
  readonly processes: readonly (MechanicalProcess | null)[];
  private readonly inputs: MechanicalInputs;
  private readonly point: Float64Array;
  private readonly row: Float64Array;
  /** Per state, the position that it is the velocity of, or −1. */
  private readonly positions: Int32Array;

  /** One posterior per state, or null where nothing is corrected. */
  constructor(
    private readonly layout: Layout,
    posteriors: readonly (MechanicalPosterior | null)[],
  ) {
    this.inputs = new MechanicalInputs(layout);
    this.processes = posteriors.map(
      (posterior) => posterior && new MechanicalProcess(posterior, this.inputs),
    );
    this.point = new Float64Array(layout.state.length + layout.actions.length);
    this.row = new Float64Array(this.point.length);
    this.positions = Int32Array.from(
      layout.state,
      (_, i) => layout.joints.find(({ velocity }) => velocity === i)?.position ?? -1,
    );
    const mean = sum(this.processes.map((process) => process?.cost.mean ?? 0));
    this.cost = {
      mean,
      stochastic: mean + sum(this.processes.map((process) => process?.cost.stochastic ?? 0)),
    };
  }

  addChange(query: Float64Array, change: Float64Array, jacobian?: Float64Array): void {
    const { layout, processes, positions, point, row } = this;
    const half = layout.dt / 2;
    const width = point.length;
    point.set(query);
    moveHalfway(layout, point);
    this.inputs.read(point);
    for (let i = 0; i < processes.length; i++) {
      const mean = processes[i]?.mean(jacobian && row);
      if (mean === undefined) continue;
      const moved = positions[i];
      change[i] += mean;
      if (moved >= 0) change[moved] += half * mean;
      if (!jacobian) continue;
      for (const { position, velocity } of layout.joints) row[velocity] += half * row[position];
      for (let c = 0; c < width; c++) {
        jacobian[i * width + c] += row[c];
        if (moved >= 0) jacobian[moved * width + c] += half * row[c];
      }
    }
  }

  /** At the query of the latest `addChange`, and without the noise. */
  addVariances(variances: Float64Array): void {
    this.processes.forEach((process, i) => {
      const variance = process?.variance() ?? 0;
      variances[i] += variance;
      if (this.positions[i] >= 0) variances[this.positions[i]] += (this.layout.dt / 2) ** 2 * variance;
    });
  }

  free(): void {
    for (const process of this.processes) process?.free();
  }
}
