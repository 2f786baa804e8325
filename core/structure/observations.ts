// Sorts the observed values: constants, pairs of a cosine and a sine, wrapped angles, and values that follow from the rest.
import { pairsOf, stateCandidates } from '../formula/candidates.ts';
import { fitFormula } from '../formula/fit.ts';
import { rootMeanSquare } from '../math/regression.ts';
import { maximum, median, minimum, standardDeviation } from '../math/statistics.ts';
import { column, range, type Vector } from '../math/vectors.ts';
import { namesOf, type ScenarioDescription } from '../scenario/description.ts';
import { resample, type Observed } from './resample.ts';
import {
  isAngle,
  pairedIndices,
  plainStructure,
  taskVariables,
  type Coordinate,
  type Structure,
} from './structure.ts';

/** Two squares sum to 1 if they miss it by less than this, and by less than this share of how much they vary. */
const CIRCLE = { miss: 0.05, share: 0.15 };
/** An impulse is zero at no fewer than this share of the steps, and leaves zero by a jump of this share of its peak. */
const IMPULSE = { zeros: 0.6, jump: 0.5 };
/** A value follows from the others if a formula leaves less than this share of its spread, on at least so many steps. */
const OUTPUT = { error: 0.02, steps: 30 };

export function sortObservations(description: ScenarioDescription, episodes: readonly Observed[]): Structure {
  const plain = plainStructure(description);
  const series = plain.coordinates.map((_, i) => episodes.map(({ states }) => column(states, i)));
  const joined = series.map((parts) => parts.flat());
  const given = pairedIndices(plain);
  const open = range(series.length).filter((i) => !given.includes(i) && !isAngle(plain.coordinates[i]));

  const steady = open.filter((i) =>
    series[i].every((values) => values.every((value) => value === values[0])),
  );
  const impulses = open.filter((i) => !steady.includes(i) && isImpulse(series[i]));
  const unused = [...steady, ...impulses];
  // Where nothing has moved yet, there would be nothing left to model.
  if (unused.length === series.length) return plain;
  const circles = findCircles(
    joined,
    open.filter((i) => !unused.includes(i)),
  );

  const sources = range(series.length).filter(
    (i) => !unused.includes(i) && !circles.some(([, sin]) => sin === i),
  );
  const coordinates = sources.map((i): Coordinate => {
    const circle = circles.find(([cos]) => cos === i);
    if (circle) return angleOf(description, circle[0], circle[1]);
    const own = plain.coordinates[i];
    const isRate = plain.joints.some(({ velocity }) => velocity === i);
    const wrapsAt = isAngle(own) || isRate ? undefined : wrapOf(series[i]);
    return wrapsAt === undefined || own.kind !== 'value'
      ? own
      : { ...own, unit: 'rad', isAngle: true, wrapsAt };
  });
  return {
    ...plain,
    coordinates,
    joints: plain.joints.map(({ position, velocity }) => ({
      position: sources.indexOf(position),
      velocity: sources.indexOf(velocity),
    })),
    constants: steady.map((source) => ({ ...description.state[source], source, drives: false })),
    outputs: impulses.map((source) => ({
      ...description.state[source],
      source,
      formula: { constant: 0, terms: [] },
    })),
  };
}

/** It is numbered as its cosine is. */
export function angleOf({ state, actions }: ScenarioDescription, cos: number, sin: number): Coordinate {
  let name = `angle${cos}`;
  while (namesOf([...state, ...actions]).includes(name)) name += '_';
  return { name, unit: 'rad', kind: 'angle', cos, sin };
}

/** Such as the force of an end stop, or a flag for contact. It has no dynamics of its own to learn. */
function isImpulse(series: readonly Vector[]): boolean {
  const values = series.flat();
  if (values.filter((value) => value === 0).length < IMPULSE.zeros * values.length) return false;
  const peak = maximum(values.map(Math.abs));
  return series.some((each) =>
    each.some((value, k) => each[k - 1] === 0 && Math.abs(value) >= IMPULSE.jump * peak),
  );
}

/** The one with the larger first value is taken for the cosine, until a rate says otherwise. */
function findCircles(values: readonly Vector[], open: readonly number[]): [number, number][] {
  const fits = pairsOf(open)
    .map(([a, b]) => {
      const miss = rootMeanSquare(values[a].map((value, k) => value ** 2 + values[b][k] ** 2 - 1));
      const spread = standardDeviation(values[a].map((value) => value ** 2));
      return { a, b, miss, isCircle: miss < CIRCLE.miss && miss < CIRCLE.share * spread };
    })
    .filter(({ isCircle }) => isCircle)
    .sort((first, second) => first.miss - second.miss);
  const circles: [number, number][] = [];
  for (const { a, b } of fits)
    if (!circles.flat().some((i) => i === a || i === b))
      circles.push(Math.abs(values[b][0]) > Math.abs(values[a][0]) ? [b, a] : [a, b]);
  return circles;
}

/** Where the range of an angle begins, if the values stay within one turn and now and then jump by nearly all of it. */
function wrapOf(series: readonly Vector[]): number | undefined {
  const values = series.flat();
  const start = [-Math.PI, 0].find(
    (low) => minimum(values) > low - 0.1 && maximum(values) < low + 2 * Math.PI + 0.1,
  );
  const jumps = series.flatMap((each) => each.slice(1).map((value, k) => Math.abs(value - each[k])));
  const isClear = jumps.every((jump) => Math.abs(jump - Math.PI) > 0.25 * Math.PI);
  // A speed that is thrown about can cross that range in one step too, but its other steps are not small.
  return isClear && median(jumps) < 0.2 * Math.PI && maximum(jumps) > 1.5 * Math.PI ? start : undefined;
}

/** Takes out of the coordinates those that belong to no joint and follow from the rest, such as a hand's position. */
export function withOutputs(
  description: ScenarioDescription,
  structure: Structure,
  episodes: readonly Observed[],
): Structure {
  const paired = pairedIndices(structure);
  const suspects = range(structure.coordinates.length).filter(
    (i) => !paired.includes(i) && !isAngle(structure.coordinates[i]),
  );
  if (paired.length === 0 || suspects.length === 0) return structure;
  const points = episodes.flatMap((episode) => resample(structure, description, episode).values);
  if (points.length < OUTPUT.steps) return structure;

  const known = taskVariables({ ...structure, outputs: [] }).flatMap((variable, index) =>
    suspects.includes(index) ? [] : [{ index, isAngle: variable.isAngle }],
  );
  const offered = stateCandidates(known).filter(({ shape }) => ['product', 'cos', 'sin'].includes(shape));
  const found = suspects
    .map((index) => ({ index, ...fitFormula(points, column(points, index), offered) }))
    .filter(({ error }) => error < OUTPUT.error);
  const moved = (index: number): number => index - found.filter((output) => output.index < index).length;
  const outputs = found.flatMap(({ index, formula }) => {
    const own = structure.coordinates[index];
    const terms = formula.terms.map((term) => ({
      ...term,
      operands: term.operands.map((each) => each.map(moved)),
    }));
    return own.kind === 'value'
      ? [{ name: own.name, unit: own.unit, source: own.source, formula: { ...formula, terms } }]
      : [];
  });
  return {
    ...structure,
    coordinates: structure.coordinates.filter((_, i) => !found.some(({ index }) => index === i)),
    joints: structure.joints.map(({ position, velocity }) => ({
      position: moved(position),
      velocity: moved(velocity),
    })),
    outputs: [...outputs, ...structure.outputs],
  };
}
