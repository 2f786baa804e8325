import { sum } from '../../core/math/statistics.ts';
import { clamp, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { deadZone, driveTorque, frictionBound, type ServoParameters } from '../servos/parameters.ts';
import { commandGrid, STEP, valueAt, type CommandGrid } from './command-grid.ts';
import { emptyLoad, STEPS_PER_KNOT, type JointLoads, type Load } from './loads.ts';
import { steppedInertia } from './simulate.ts';
import type { Stops } from './stops.ts';
import type { MotionEpisode } from './types.ts';

// The step of simulate.ts for one joint, against the loads of loads.ts. It costs about a hundredth as much.

interface Stretch extends JointLoads {
  commands: CommandGrid;
  measured: Float64Array;
  /** The step, not whole, at which each position was measured. */
  steps: Float64Array;
  total: Load;
  path: Float64Array;
}

export class JointReplay {
  readonly samples: number;
  private readonly stretches: Stretch[];
  /** Those for which the totals were summed. */
  private amounts: Vector = [];

  constructor(
    arm: Arm,
    joint: number,
    episodes: readonly MotionEpisode[],
    loads: readonly JointLoads[],
    private readonly stops: Stops,
  ) {
    this.stretches = episodes.map((episode, i) => {
      const commands = commandGrid(arm, episode, joint);
      return {
        ...loads[i],
        commands,
        measured: Float64Array.from(episode.positions, (pose) => pose[joint]),
        steps: Float64Array.from(episode.times, (time) => (time - episode.times[0]) / STEP),
        total: emptyLoad(loads[i].shares[0].load.length),
        path: new Float64Array(commands.position.length),
      };
    });
    this.samples = sum(episodes.map(({ times }) => times.length));
  }

  /** Whether that share of the load ever comes to more than `least` at this joint. */
  feels(share: number, least: number): boolean {
    return this.stretches.some(({ shares }) => shares[share].load.some((load) => Math.abs(load) > least));
  }

  /** Simulated less measured, for all episodes in turn. `amounts` says how much there is of each share of the load. */
  residuals(servo: ServoParameters, amounts: Vector, out: Float64Array): void {
    if (amounts.some((amount, i) => amount !== this.amounts[i])) this.sumLoads(amounts);
    let sample = 0;
    for (const stretch of this.stretches) {
      const { path, steps, measured } = stretch;
      this.follow(servo, stretch);
      for (let row = 0; row < steps.length; row++) out[sample++] = valueAt(path, steps[row]) - measured[row];
    }
  }

  private sumLoads(amounts: Vector): void {
    this.amounts = amounts;
    for (const { shares, total } of this.stretches) {
      for (const key of ['load', 'weight', 'inertia'] as const) {
        const totals = total[key].fill(0);
        shares.forEach(({ [key]: values }, share) => {
          const amount = amounts[share];
          for (let knot = 0; knot < totals.length; knot++) totals[knot] += amount * values[knot];
        });
      }
    }
  }

  private follow(servo: ServoParameters, { commands, measured, total, fedWeight, path }: Stretch): void {
    const low = Math.min(this.stops[0], measured[0]);
    const high = Math.max(this.stops[1], measured[0]);
    const weights = fedWeight ?? total.weight;
    const late = Math.floor(servo.delay / STEP);
    const blend = servo.delay / STEP - late;
    const { position: goals, speed: rates } = commands;
    let position = measured[0];
    let speed = 0;
    for (let knot = 0; knot < weights.length; knot++) {
      const inertia = steppedInertia(servo, total.inertia[knot]);
      const mobility = 1 / (inertia + STEP * servo.damping);
      const load = total.load[knot];
      const weight = weights[knot];
      const end = Math.min(path.length, (knot + 1) * STEPS_PER_KNOT);
      for (let step = knot * STEPS_PER_KNOT; step < end; step++) {
        path[step] = position;
        const newer = step > late ? step - late : 0;
        const older = newer > 0 ? newer - 1 : 0;
        const goal = goals[newer] + blend * (goals[older] - goals[newer]);
        const rate = rates[newer] + blend * (rates[older] - rates[newer]);
        const drive = driveTorque(servo, goal - position, weight, rate);
        speed =
          mobility * deadZone(inertia * speed + STEP * (drive - load), STEP * frictionBound(servo, drive));
        position += STEP * speed;
        if (position < low || position > high) {
          position = clamp(position, low, high);
          speed = (position - path[step]) / STEP;
        }
      }
    }
  }
}
