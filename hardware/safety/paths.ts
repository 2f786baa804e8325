import { failure } from '../../core/errors.ts';
import { Random } from '../../core/math/random.ts';
import { addScaled, clamp, range, subtract, type Vector } from '../../core/math/vectors.ts';
import type { Arm } from '../arms/arm.ts';
import { mayFollow } from '../arms/guards.ts';

/** Radians between the poses that are checked. */
const RESOLUTION = 0.005;
const RANDOM_DETOURS = 300;
/** Milliseconds of searching between the control loop's turns. */
const SLICE = 1;

function* posesAlong(arm: Arm, from: Vector, to: Vector): Generator<Vector> {
  const way = subtract(to, from);
  const steps = Math.ceil(
    Math.max(...way.map((distance, i) => Math.abs(distance) / arm.joints[i].scale)) / RESOLUTION,
  );
  for (let step = 1; step <= steps; step++) yield addScaled(from, step / steps, way);
}

/** Yields while it checks straight lines through the poses; returns the first pose that the guards bar. */
function* check(arm: Arm, corners: readonly Vector[]): Generator<undefined, Vector | undefined> {
  let breach = arm.guards.breachAt(corners[0]);
  for (let leg = 1; leg < corners.length; leg++) {
    for (const pose of posesAlong(arm, corners[leg - 1], corners[leg])) {
      const next = arm.guards.breachAt(pose);
      if (!mayFollow(breach, next)) return pose;
      breach = next;
      yield;
    }
  }
  return undefined;
}

/** Whether the guards allow the straight line between two poses, along its whole length. */
export function isPassable(arm: Arm, from: Vector, to: Vector): boolean {
  const checking = check(arm, [from, to]);
  for (;;) {
    const { done, value } = checking.next();
    if (done) return value === undefined;
  }
}

/** The corners to try: none, then one joint first or last, then home, then seeded ones that stray ever further. */
function* detours(arm: Arm, from: Vector, to: Vector): Generator<Vector[]> {
  yield [];
  for (const i of range(from.length)) {
    yield [from.with(i, to[i])];
    yield [to.with(i, from[i])];
  }
  yield [arm.poseOf(arm.config.home, from)];
  const random = new Random(1);
  for (let tries = 1; tries <= RANDOM_DETOURS; tries++) {
    const spread = 0.2 + tries / RANDOM_DETOURS;
    yield [
      arm.joints.map(({ low, high, scale, isKnown, config }, i) =>
        isKnown && !config.grips ? clamp(random.normal(from[i], spread * scale), low, high) : from[i],
      ),
    ];
  }
}

/** The poses to pass through on the way to `to`, that one included. It leaves the thread free in between. */
export async function findPath(arm: Arm, from: Vector, to: Vector): Promise<Vector[]> {
  const refusal = (cause: string): Error =>
    failure(
      arm.name,
      cause,
      'Support the arm, release it, and move it clear by hand. If it is clear, check that the twin follows it.',
    );
  const atEnd = arm.guards.describe(to);
  if (atEnd && !isPassable(arm, from, to)) throw refusal(`cannot go there: it would have ${atEnd}`);
  let barred: Vector | undefined;
  let sliceEnd = performance.now() + SLICE;
  for (const corners of detours(arm, from, to)) {
    const checking = check(arm, [from, ...corners, to]);
    let step = checking.next();
    for (; !step.done; step = checking.next()) {
      if (performance.now() < sliceEnd) continue;
      await new Promise((resolve) => setImmediate(resolve));
      sliceEnd = performance.now() + SLICE;
    }
    if (!step.value) return [...corners, to];
    barred ??= step.value;
  }
  throw refusal(`has no safe path: it would have ${arm.guards.describe(barred ?? to) ?? 'a breach'}`);
}
