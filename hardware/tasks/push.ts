// Pushing an object to a mark. The hand points down, and its tip moves over the table. The state is the tip's lag and
// place, and the object's place.
import { badInput } from '../../core/errors.ts';
import { addScaled, clamp, norm, range, subtract, type Vector } from '../../core/math/vectors.ts';
import type { PriorValues, ScenarioDefinition, Shown, TunablePrior } from '../../core/scenario/definition.ts';
import type { Arm } from '../arms/arm.ts';
import {
  ballsNearTip,
  contactOf,
  extentOf,
  HAND_SIZE,
  handOf,
  push,
  radiusOf,
  type Contact,
  type Hand,
} from '../plant/pushing.ts';
import { BACK } from '../plant/put-back.ts';
import { tableHeight, type TableObject } from '../plant/table.ts';
import { TipKinematics, tipOf } from '../plant/tip-kinematics.ts';
import { twinPlant } from '../plant/twin-plant.ts';
import { objectNames } from '../sensors/marker-sensor.ts';
import { lagAfter, lagOf, lagRange } from './lag.ts';
import { byName, DT, jointsOf, namedPose, poseWithTipAt } from './layout.ts';
import { Polyline } from './polyline.ts';
import type { PlaceOf, TaskOf } from './schema.ts';
import { endCost, SOLVED_AT, stepCost } from './scoring.ts';

/** M/s along each axis. An object that is pushed this slowly stops when the hand does. */
const SPEED = 0.06;
/** The share of that speed, and of the duration, which a first plan uses. */
const FIRST_PLAN = { speed: 0.9, duration: 0.8 };
/** The share of the duration by which a learned push should have arrived. */
const PACED_SHARE = 0.9;
/** Hiding the object weighs this many times as much as pushing it from the wrong side. */
const HIDING_COST = 2;
/** Metres between the hand and the table: the floor guard, its margin, and as much again for sag. */
const HOVER = 0.014;
/** Metres between the hand and the object at the start, besides what a reset may leave. */
const START_GAP = 0.002;
/** The tip's way through a step is taken in this many pieces. */
const PIECES = 3;
const OFFSET = 0.006;
/** Where the tip and the object are in the state. */
const [TIP, OBJECT] = [2, 4];

/** The twin's servos and object in the plane of the table. What may differ on a real table is identified from the data. */
export function pushingPrior(hand: Hand, object: TableObject, lag: number): TunablePrior {
  const nominal = contactOf(object);
  const contacts = new WeakMap<PriorValues, Contact>();
  const contactAt = ({ size, friction, rubbing }: PriorValues): Contact => ({
    isRound: nominal.isRound,
    halfX: size * nominal.halfX,
    halfY: size * nominal.halfY,
    friction,
    rubbing: size * rubbing * nominal.rubbing,
  });
  return {
    parameters: {
      lag: lagRange(lag),
      // The first two are shares of the task's.
      size: [0.7, 1.3],
      rubbing: [0.55, 1.45],
      friction: [0.2 * object.friction, 1.8 * object.friction],
      // A picture shows the object as it was a moment ago, when the tip was not yet as far.
      'camera delay': [-0.05, 0.2],
      // Metres by which the camera's calibration misplaces the object.
      'camera offset x': [-OFFSET, OFFSET],
      'camera offset y': [-OFFSET, OFFSET],
    },
    change(state, [speedX, speedY], values) {
      let contact = contacts.get(values);
      if (!contact) contacts.set(values, (contact = contactAt(values)));
      const lagX = lagAfter(state[0], speedX, values.lag, DT) - state[0];
      const lagY = lagAfter(state[1], speedY, values.lag, DT) - state[1];
      const wayX = speedX * DT - lagX;
      const wayY = speedY * DT - lagY;
      // The tip moves at its lag over τ, so a delay sets it back by that share of its lag.
      const back = values['camera delay'] / values.lag;
      const dx = (wayX - back * lagX) / PIECES;
      const dy = (wayY - back * lagY) / PIECES;
      const x = state[TIP] - back * state[0] + values['camera offset x'];
      const y = state[TIP + 1] - back * state[1] + values['camera offset y'];
      const place = state.slice(OBJECT, OBJECT + 3);
      for (let piece = 1; piece <= PIECES; piece++)
        push(place, hand, contact, x + piece * dx, y + piece * dy, dx, dy);
      const [movedX, movedY, turned] = place;
      return [lagX, lagY, wayX, wayY, movedX - state[4], movedY - state[5], turned - state[6]];
    },
  };
}

function towards(from: Vector, to: Vector): number[] {
  const way = subtract(to.slice(0, 2), from.slice(0, 2));
  return way.map((value) => value / (norm(way) || 1));
}

/** The way that the tip was shown, moved to where the object now lies. It is thinned, so that a tremor adds no length. */
function shownWay({ states }: Shown, start: Vector): Vector[] {
  const shift = subtract(start.slice(OBJECT, OBJECT + 2), states[0].slice(OBJECT, OBJECT + 2));
  const isMoved = (state: Vector): boolean =>
    norm(subtract(state, states[0]).slice(OBJECT, OBJECT + 2)) > BACK / 2;
  const touch = Math.max(0, states.findIndex(isMoved) - 3);
  const points = states.slice(touch).map((state) => addScaled(state.slice(TIP, TIP + 2), 1, shift));
  const kept = points.slice(0, 1);
  for (const point of points) if (norm(subtract(point, kept[kept.length - 1])) > BACK / 2) kept.push(point);
  return [...kept, points[points.length - 1]];
}

/** Along the demonstration, or else straight through the object towards the mark. */
function firstPush(start: Vector, mark: Vector, touching: number, steps: number, shown?: Shown): Vector[] {
  const place = start.slice(OBJECT, OBJECT + 2);
  const way = towards(place, mark);
  const line = new Polyline([
    start.slice(TIP, TIP + 2),
    ...(shown ? shownWay(shown, start) : [place, mark].map((point) => addScaled(point, -touching, way))),
  ]);
  const pace = Math.min(FIRST_PLAN.speed * SPEED * DT, line.length / (FIRST_PLAN.duration * steps));
  return range(steps).map((step) =>
    subtract(line.at((step + 1) * pace), line.at(step * pace)).map((distance) => distance / DT),
  );
}

/** The kinematics of a hand that is closed and points down. */
export function handDown(arm: Arm, joints: readonly string[], posture: Vector): TipKinematics {
  const closed = posture.map((position, i) => {
    const { config, closedEnd, low, high } = arm.joints[i];
    return config.grips ? [low, high][closedEnd] : position;
  });
  return TipKinematics.pointingDown(
    arm,
    joints.map((name) => arm.indexOf(name)),
    closed,
  );
}

export function pushScenario(
  arm: Arm,
  task: TaskOf<'push'>,
  place: PlaceOf,
): Omit<ScenarioDefinition, 'name'> {
  const { object, mark, tolerance, start, reset } = task;
  const joints = jointsOf(arm, task.joints, place);
  const posture = namedPose(arm, Array.isArray(start) ? {} : (start ?? {}), place);
  const kinematics = handDown(arm, joints, posture);
  const [table, top] = [tableHeight(arm), tableHeight(arm) + object.size[2]];

  const atObject = kinematics.solve([...object.at, top]);
  const lowest = Math.min(
    tipOf(arm, atObject)[2],
    ...ballsNearTip(arm, atObject, HAND_SIZE).map(({ centre, radius }) => centre[2] - radius),
  );
  const height = table + HOVER + tipOf(arm, atObject)[2] - lowest;
  if (height > top)
    throw badInput(
      place(['object', 'size']),
      `is too low for the hand of ${arm.name}, whose tip pushes ${(100 * (height - table)).toFixed(1)} cm above the table`,
      'Use a taller object. Lengths are in metres.',
    );
  const over = (point: Vector, keys: string[]): number[] =>
    poseWithTipAt(arm, kinematics, [...point.slice(0, 2), height], place(keys));
  const hand = handOf(arm, over(object.at, ['object', 'at']), top);
  over(mark, ['mark']);
  const distance = norm(subtract(mark, object.at));
  if (distance <= tolerance)
    throw badInput(place(['mark']), 'is where the object already lies', 'Move it further away.');

  const clear = radiusOf(object) + extentOf(hand) + START_GAP;
  const behind = addScaled(object.at, -clear - BACK / 2, towards(object.at, mark));
  const tip = Array.isArray(start) ? start : start ? tipOf(arm, posture).slice(0, 2) : behind;
  if (norm(subtract(tip, object.at)) < clear)
    throw badInput(
      place(['start']),
      `is so near to ${object.name} that the hand could come down on it`,
      `Keep it ${(100 * clear).toFixed(1)} cm or more from the object's centre, or leave it out.`,
    );
  const pose = over(tip, start ? ['start'] : ['object', 'at']);

  const needed = (distance + norm(subtract(tip, object.at))) / (0.6 * SPEED);
  const steps = Math.ceil((task.duration ?? clamp(Math.ceil(needed), 3, 30)) / DT - 1e-9);
  const plant = twinPlant(arm, {
    ...{ joints, actions: 'tip', level: true, lags: true },
    ...{ start: byName(arm, pose), object, reset },
  });
  const missAt = (state: Vector): number =>
    Math.sqrt((state[OBJECT] - mark[0]) ** 2 + (state[OBJECT + 1] - mark[1]) ** 2);
  const outwards = towards(hand.base, object.at);
  // The object gives a search no slope until it is touched. So the hand is drawn to it, on the side away from the mark.
  const strayingAt = (state: Vector): number => {
    const [x, y] = [state[OBJECT] - state[TIP], state[OBJECT + 1] - state[TIP + 1]];
    const gap = Math.sqrt(x * x + y * y) || clear;
    const aside = (x * (mark[1] - state[OBJECT + 1]) - y * (mark[0] - state[OBJECT])) / gap;
    // A hand that is further from the base than the object hides it from a camera in front of the arm.
    const hiding = Math.max(0, -(x * outwards[0] + y * outwards[1]) / gap);
    return (
      (aside / (missAt(state) + tolerance)) ** 2 +
      (HIDING_COST * hiding) ** 2 +
      Math.max(0, gap / clear - 1) ** 2
    );
  };
  const state = ['tip lag x', 'tip lag y', 'tip x', 'tip y', ...objectNames(object)];
  const touching =
    Math.min(object.size[0], object.size[1]) / 2 + Math.max(...hand.discs.map(({ radius }) => radius));
  const middle = addScaled(object.at, 0.5, subtract(mark, object.at));
  const span = norm(subtract(middle, hand.base));
  return {
    description: `Push ${object.name} ${Math.round(100 * distance)} cm to its mark.`,
    state,
    initialState: [0, 0, ...tipOf(arm, pose).slice(0, 2), ...object.at, 0],
    actions: { 'tip speed x': SPEED, 'tip speed y': SPEED },
    units: {
      ...Object.fromEntries(state.map((name, i) => [name, i < state.length - 1 ? 'm' : 'rad'])),
      ...{ 'tip speed x': 'm/s', 'tip speed y': 'm/s' },
    },
    // How an object moves depends on where it is touched, and not on where that happens.
    features: (x) => [x[0], x[1], x[TIP] - x[OBJECT], x[TIP + 1] - x[OBJECT + 1], x[OBJECT + 2]],
    featureNames: [state[0], state[1], `tip x - ${state[4]}`, `tip y - ${state[5]}`, state[6]],
    dt: DT,
    duration: steps * DT,
    plant,
    prior: pushingPrior(hand, object, lagOf(arm, joints)),
    firstPlan: (from, { demonstration }) => firstPush(from, mark, touching, steps, demonstration),
    reward(_from, [speedX, speedY], to, { step }) {
      const miss = missAt(to);
      const effort = (speedX * speedX + speedY * speedY) / (2 * SPEED * SPEED);
      // Only falling behind an even pace costs. A hasty push overshoots, and then has to go round the object.
      const behind = Math.max(0, miss / distance - Math.max(0, 1 - step / (PACED_SHARE * steps)));
      const cost = stepCost(behind, effort, steps, strayingAt(to));
      return -cost - (step === steps - 1 ? endCost(miss / tolerance) : 0);
    },
    solvedAt: SOLVED_AT,
    policy: 'mpc',
    settings: { episodes: 9, model: 'identified', restarts: 1, optEvals: 8 },
    ...(plant.view && {
      view: {
        ...plant.view,
        camera: {
          position: [middle[0] + 2 * span, middle[1] + 1.7 * span, table + 1.9 * span],
          target: [middle[0] - 0.3 * span, middle[1], table + 0.45 * span],
        },
        bodies: [
          ...plant.view.bodies,
          {
            name: 'mark',
            role: 'goal',
            position: [...mark, table + 0.001],
            shapes: [{ kind: 'cylinder', radius: tolerance, length: 0.002 }],
          },
        ],
      },
    }),
  };
}
