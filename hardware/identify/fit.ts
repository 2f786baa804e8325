import { median } from '../../core/math/statistics.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { JointReplay } from './joint-replay.ts';
import { costOf, minimise, Series, type Objective } from './least-squares.ts';
import { measuredLoads } from './loads.ts';
import type { Stops } from './stops.ts';
import type { MotionEpisode } from './types.ts';
import type { ParameterName, Unknowns } from './unknowns.ts';

// The search. Each joint is first fitted alone from several starts, with the masses of the robot file. Then all joints,
// masses and zeros are refined together, in rounds between which the noise is estimated anew.

/** What is added to a joint's unknowns, which are logarithms. */
const STARTS: Partial<Record<ParameterName, number>>[] = [
  {},
  { stiffness: -1, delay: 1 },
  { stiffness: 1, delay: 1 },
];
const ROUNDS = 3;
const ITERATIONS = { start: 6, alone: 6, together: 6 };
/** Rad. No encoder of a servo is finer. */
const LEAST_NOISE = 1e-4;
/** Seconds. A joint that sticks keeps its error for about this long. */
const MEMORY = 2;
/** A joint counts as moving if it goes this far, in rad, within that many seconds. */
const MOVING = { distance: 0.005, seconds: 0.1, leastSamples: 20 };

export interface FitProblem {
  /** As it was driven. */
  arm: Arm;
  episodes: readonly MotionEpisode[];
  /** Per joint, and undefined for one that is not fitted. */
  stops: readonly (Stops | undefined)[];
  unknowns: Unknowns;
}

export interface Fitted {
  x: Vector;
  /** By joint. */
  series: Map<number, Series>;
}

/**
 * The samples at which a joint moves, if it has enough of them. Its noise is judged by those, since a joint at rest is
 * too easy to predict, and one that is blocked cannot be predicted at all.
 */
function movingSamples({ arm, episodes }: FitProblem, joint: number, period: number): number[] {
  const distance = MOVING.distance * arm.joints[joint].scale;
  const rows = Math.ceil(MOVING.seconds / period);
  const moves = episodes.flatMap(({ positions }) =>
    positions.map(
      (pose, row) => Math.abs(pose[joint] - positions[Math.max(0, row - rows)][joint]) > distance,
    ),
  );
  const moving = range(moves.length).filter((sample) => moves[sample]);
  return moving.length >= MOVING.leastSamples ? moving : range(moves.length);
}

/** With the loads linear in the zeros about their values in `around`. */
function seriesOf(problem: FitProblem, around: Vector): Map<number, Series> {
  const { arm, episodes, stops, unknowns } = problem;
  const zeros = unknowns.zerosAt(around);
  const loads = episodes.map((episode) => measuredLoads(arm, episode, zeros, unknowns.fittedZeros));
  const period = median(
    episodes.flatMap(({ times }) => times.slice(1).map((time, row) => time - times[row])),
  );
  const amountsAt = (x: Vector): number[] =>
    unknowns.loads.map((index) => x[index] - (unknowns.zeros.includes(index) ? around[index] : 0));
  const series = new Map<number, Series>();
  stops.forEach((ends, joint) => {
    if (!ends) return;
    const replay = new JointReplay(
      arm,
      joint,
      episodes,
      loads.map((each) => each[joint]),
      ends,
    );
    const leastNoise = LEAST_NOISE * arm.joints[joint].scale;
    const leastTorque = leastNoise * unknowns.servoAt(unknowns.nominal, joint).stiffness;
    const source = {
      samples: replay.samples,
      unknowns: [
        ...unknowns.servos[joint].map(({ index }) => index),
        ...unknowns.loads.filter((_, share) =>
          replay.feels(share, leastTorque / unknowns.loadBeliefs[share].spread),
        ),
      ],
      residuals: (x: Vector, out: Float64Array) =>
        replay.residuals(unknowns.servoAt(x, joint), amountsAt(x), out),
      telling: movingSamples(problem, joint, period),
      leastNoise,
      memory: Math.ceil(MEMORY / period),
    };
    series.set(joint, new Series(source));
  });
  return series;
}

function objectiveOf(unknowns: Unknowns, series: Iterable<Series>): Objective {
  return {
    unknowns: unknowns.list,
    beliefs: [...unknowns.servoBeliefs, ...unknowns.loadBeliefs],
    series: [...series],
  };
}

function refineAlone(
  unknowns: Unknowns,
  joint: number,
  series: Series,
  x: Vector,
  iterations: number,
): Vector {
  const own = unknowns.servos[joint].map(({ index }) => index);
  series.reweigh(x);
  return minimise(objectiveOf(unknowns, [series]), x, own, iterations);
}

function bestStart(unknowns: Unknowns, joint: number, series: Series, x: Vector): Vector {
  const own = unknowns.servos[joint];
  const ends = STARTS.map((shifts) => {
    const start = [...x];
    for (const { name, index } of own)
      start[index] = Math.min(x[index] + (shifts[name] ?? 0), unknowns.list[index].upper);
    const end = refineAlone(unknowns, joint, series, start, ITERATIONS.start);
    series.reweigh(end);
    return { end, noise: series.noise };
  });
  // Costs can be compared only under one weighing. The strictest is taken.
  series.reweigh(ends.reduce((a, b) => (b.noise < a.noise ? b : a)).end);
  const costs = ends.map(({ end }) => costOf(objectiveOf(unknowns, [series]), end));
  return ends[costs.indexOf(Math.min(...costs))].end;
}

export function fitUnknowns(problem: FitProblem, onProgress: (share: number) => void): Fitted {
  const { unknowns } = problem;
  let x: Vector = unknowns.nominal;
  let series = seriesOf(problem, x);
  let done = 0;
  const advance = (): void => onProgress(++done / (series.size + 2 * ROUNDS));
  for (const [joint, each] of series) {
    x = bestStart(unknowns, joint, each, x);
    advance();
  }
  for (let round = 0; round < ROUNDS; round++) {
    if (round > 0 && unknowns.zeros.length > 0) series = seriesOf(problem, x);
    for (const each of series.values()) each.reweigh(x);
    x = minimise(objectiveOf(unknowns, series.values()), x, range(x.length), ITERATIONS.together);
    advance();
    // One joint's rough cost can stall the common step while the others still have a way to go.
    for (const [joint, each] of series) x = refineAlone(unknowns, joint, each, x, ITERATIONS.alone);
    advance();
  }
  for (const each of series.values()) each.reweigh(x);
  return { x, series };
}
