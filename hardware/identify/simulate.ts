import { clamp, range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { deadZone, driveTorque, frictionBound, type ServoParameters } from '../servos/parameters.ts';
import { commandGrid, STEP, stepsOf, valueAt } from './command-grid.ts';
import { ArmDynamics, type FedWeight } from './dynamics.ts';
import { travelOf, type Stops } from './stops.ts';
import type { MotionEpisode } from './types.ts';

// The whole arm under the model of servos/parameters.ts, with no contacts. Each step of length h finds the next speed v⁺ of
//
//   (M + armature + h · damping) · v⁺ = (M + armature) · v + h · (drive − c − g − friction)
//
// by projected Gauss-Seidel, which lets friction stick exactly and keeps each joint between its stops.

const MAX_SWEEPS = 50;
/** Rad/s. */
const TOLERANCE = 1e-7;

export interface SimulationOptions {
  /** Per joint. By default they are the ends of its travel. A joint whose stops are undefined is held still. */
  stops?: readonly (Stops | undefined)[] | undefined;
  /** What is added to each position to give the robot's own. */
  zeros?: Vector | undefined;
  fedWeight?: FedWeight | undefined;
}

/**
 * The inertia to step with. Implicit damping adds h · damping / 2 to it, which is taken off here. The spring is explicit,
 * and needs some inertia to be stable.
 */
export function steppedInertia({ armature, damping, stiffness }: ServoParameters, ofLinks: number): number {
  return Math.max(ofLinks + armature - (STEP * damping) / 2, stiffness * STEP ** 2);
}

/** The pose at each of the episode's times. Of the measured positions it reads only the first. */
export function simulate(arm: Arm, episode: MotionEpisode, options: SimulationOptions = {}): number[][] {
  const { stops = arm.joints.map(travelOf), zeros, fedWeight } = options;
  const { servos } = arm;
  const size = servos.length;
  const steps = stepsOf(episode);
  const [start] = episode.positions;
  const dynamics = new ArmDynamics(arm);
  const grids = range(size).map((i) => commandGrid(arm, episode, i));
  const paths = range(size).map(() => new Float64Array(steps));
  const low = start.map((position, i) => Math.min(position, stops[i]?.[0] ?? position));
  const high = start.map((position, i) => Math.max(position, stops[i]?.[1] ?? position));
  const feedsWeight = servos.some(({ gravityFeed }) => gravityFeed > 0);
  const position = Float64Array.from(start);
  const [pose, speed, momentum, grip] = range(4).map(() => new Float64Array(size));

  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < size; i++) {
      paths[i][step] = position[i];
      pose[i] = position[i] + (zeros?.[i] ?? 0);
    }
    const bias = dynamics.set(pose, speed).torques();
    const matrix = dynamics.massMatrix();
    const weight = feedsWeight ? (fedWeight?.(position) ?? dynamics.gravity()) : undefined;
    for (let i = 0; i < size; i++) {
      const servo = servos[i];
      const sent = step - servo.delay / STEP;
      const error = valueAt(grids[i].position, sent) - position[i];
      const drive = driveTorque(servo, error, weight?.[i] ?? 0, valueAt(grids[i].speed, sent));
      const own = i * (size + 1);
      matrix[own] = steppedInertia(servo, matrix[own]);
      momentum[i] = STEP * (drive - bias[i]);
      for (let j = 0; j < size; j++) momentum[i] += matrix[i * size + j] * speed[j];
      matrix[own] += STEP * servo.damping;
      grip[i] = STEP * frictionBound(servo, drive);
    }
    for (let sweep = 0, change = Infinity; change > TOLERANCE && sweep < MAX_SWEEPS; sweep++) {
      change = 0;
      for (let i = 0; i < size; i++) {
        let rest = momentum[i];
        for (let j = 0; j < size; j++) if (j !== i) rest -= matrix[i * size + j] * speed[j];
        const free = deadZone(rest, grip[i]) / matrix[i * (size + 1)];
        const next = clamp(free, (low[i] - position[i]) / STEP, (high[i] - position[i]) / STEP);
        change = Math.max(change, Math.abs(next - speed[i]));
        speed[i] = next;
      }
    }
    for (let i = 0; i < size; i++) position[i] += STEP * speed[i];
  }
  return episode.times.map((time) => paths.map((path) => valueAt(path, (time - episode.times[0]) / STEP)));
}
