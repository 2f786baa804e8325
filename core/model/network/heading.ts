// A vehicle or a swimmer moves alike whichever way it faces, if its velocity over the ground is turned with it. Where the
// data shows that, each step also teaches what would have happened at other headings.
import { runsOf } from '../../formula/candidates.ts';
import { regress } from '../../math/regression.ts';
import { column, norm, range, type Vector } from '../../math/vectors.ts';
import type { Layout } from '../layout.ts';
import type { Step } from '../segments.ts';

/** Indices into the state. A growing angle turns the velocity from its `x` towards its `y`. */
export interface Heading {
  angle: number;
  x: number;
  y: number;
}

/** Seen from the body, a linear regression has to miss the next velocity by no more than this share of what it did. */
const GAIN = 0.9;

/** The same step, begun at another heading. */
export function turnedTo({ from, action, to }: Step, { angle, x, y }: Heading, wanted: number): Step {
  const turn = wanted - from[angle];
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
  const turned = (state: Vector): Vector =>
    state
      .with(angle, state[angle] + turn)
      .with(x, cos * state[x] - sin * state[y])
      .with(y, sin * state[x] + cos * state[y]);
  return { from: turned(from), action, to: turned(to) };
}

function errorOf(steps: readonly Step[], { x, y }: Heading): number {
  const points = steps.map(({ from, action }) => [...from, ...action, 1]);
  const columns = points[0].map((_, d) => column(points, d));
  return norm(
    [x, y].map(
      (i) =>
        regress(
          columns,
          steps.map(({ to }) => to[i]),
        ).heldOutError,
    ),
  );
}

export function findHeading({ state, joints }: Layout, steps: readonly Step[]): Heading | undefined {
  const unpaired = range(state.length).filter((i) =>
    joints.every(({ position, velocity }) => i !== position && i !== velocity),
  );
  const headings = runsOf(unpaired, 2).flatMap(([a, b]) =>
    joints.flatMap(({ position: angle }) => [
      { angle, x: a, y: b },
      { angle, x: b, y: a },
    ]),
  );
  const shares = headings.map(
    (heading) =>
      errorOf(
        steps.map((step) => turnedTo(step, heading, 0)),
        heading,
      ) / errorOf(steps, heading),
  );
  const least = Math.min(...shares);
  return least < GAIN ? headings[shares.indexOf(least)] : undefined;
}
