// Tasks in which the arm touches nothing: reaching a goal, and following a path. The state is the lags of the task's
// coordinates, and then the coordinates.
import { badInput } from '../../core/errors.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { addScaled, clamp, column, range, subtract, zeros, type Vector } from '../../core/math/vectors.ts';
import type { ScenarioDefinition, Shown } from '../../core/scenario/definition.ts';
import type { Body } from '../../core/scenario/scene.ts';
import type { Arm } from '../arms/arm.ts';
import { TaskMap } from '../plant/task.ts';
import { TipKinematics, tipOf } from '../plant/tip-kinematics.ts';
import { twinPlant } from '../plant/twin-plant.ts';
import { valueAt } from '../safety/tracking.ts';
import { lagAfter, lagOf, lagRange } from './lag.ts';
import {
  byName,
  distanceBetween,
  DT,
  jointsOf,
  namedPose,
  poseWithTipAt,
  reachOf,
  requireClear,
} from './layout.ts';
import { Polyline } from './polyline.ts';
import type { PlaceOf, TaskOf } from './schema.ts';
import { endCost, SOLVED_AT, stepCost } from './scoring.ts';

type FreeTask = TaskOf<'reach' | 'follow'>;
type Definition = ScenarioDefinition<Vector3 | undefined>;

/** Of the joints' speed limits, which the actions may use. The rest lets the goals keep to their course while they speed up. */
const SPEED_SHARE = 0.8;
/** The tip's speed limit is that of a joint at this share of the arm's reach. */
const LEVER_SHARE = 0.35;
/** The share of the duration in which a first plan reaches its goal, and in which a path is gone through. */
const MOVING_SHARE = { reach: 0.6, follow: 0.85 };
/** Rad that a position action may go beyond the poses of the task. */
const ROOM = 0.4;
const DEFAULT_DURATION = { reach: 4, follow: 6 };
const PATH_DOTS = 40;

/** The points that have to be within reach, each with its key. */
function pointsOf(task: FreeTask): { point: Vector3; keys: string[] }[] {
  if (task.task === 'follow') return task.path.map((point, i) => ({ point, keys: ['path', String(i)] }));
  if (Array.isArray(task.goal)) return [{ point: task.goal, keys: ['goal'] }];
  const { between } = task.goal;
  return range(8).map((corner) => ({
    point: vector3(range(3).map((axis) => between[(corner >> axis) & 1][axis])),
    keys: ['goal', 'between'],
  }));
}

/** A demonstration's goals at each step, squeezed into the steps that there are. */
function shownGoals({ states }: Shown, size: number, steps: number): Vector[] {
  const goals = states.map((state) => addScaled(state.slice(0, size), 1, state.slice(size, 2 * size)));
  const path = { times: range(goals.length), poses: goals };
  return range(steps).map((step) => valueAt(path, (step + 1) * Math.max(1, (goals.length - 1) / steps)));
}

function pathDots(line: Polyline, radius: number): Body {
  return {
    name: 'path',
    role: 'goal',
    shapes: range(PATH_DOTS + 1).map((dot) => ({
      kind: 'sphere',
      radius,
      position: vector3(line.at((dot * line.length) / PATH_DOTS)),
    })),
  };
}

export function freeScenario(arm: Arm, task: FreeTask, place: PlaceOf): Omit<Definition, 'name'> {
  const { actions, tolerance, reset } = task;
  const joints = jointsOf(arm, task.joints, place);
  const indices = joints.map((name) => arm.indexOf(name));
  const given = task.start ?? (task.task === 'follow' ? task.path[0] : {});
  const posture = namedPose(arm, Array.isArray(given) ? {} : given, place);
  const startPlace = place(task.start ? ['start'] : ['path', '0']);
  const start = Array.isArray(given)
    ? poseWithTipAt(arm, new TipKinematics(arm, indices, posture), given, startPlace)
    : posture;
  requireClear(arm, start, startPlace);
  const kinematics = new TipKinematics(arm, indices, start);
  const points = pointsOf(task);
  const poses = points.map(({ point, keys }) => poseWithTipAt(arm, kinematics, point, place(keys)));

  const rig = { joints, actions, lags: true, start: byName(arm, start), manualReset: reset };
  const map = new TaskMap(arm, rig);
  const { size } = map;
  const steps = Math.ceil((task.duration ?? DEFAULT_DURATION[task.task]) / DT - 1e-9);
  const jointSpeeds = indices.map((i) => SPEED_SHARE * arm.joints[i].speed);
  const isTip = actions === 'tip';
  const tipSpeed = SPEED_SHARE * arm.config.limits.speed * LEVER_SHARE * reachOf(arm);
  const speeds = isTip ? zeros(3).fill(Number(tipSpeed.toPrecision(2))) : jointSpeeds;
  const names = isTip ? ['tip x', 'tip y', 'tip z'] : joints;
  const units = isTip ? ['m', 'm', 'm'] : indices.map((i) => arm.joints[i].unit);

  const tipAt = (state: Vector): Vector3 =>
    isTip ? vector3(state, size) : tipOf(arm, map.poseAt(state.slice(size, 2 * size)));
  /** How fast each goal moves under an action. */
  const speedsOf = (state: Vector, action: Vector): Vector =>
    actions === 'positions'
      ? action.map((goal, i) => {
          const limit = speeds[i] / SPEED_SHARE;
          return clamp((goal - state[i] - state[size + i]) / DT, -limit, limit);
        })
      : action;
  const coordinatesAt = (point: Vector): Vector =>
    isTip ? point : map.coordinatesOf(kinematics.solve(vector3(point)));

  const line = new Polyline(points.map(({ point }) => point));
  const onPath = (time: number): Vector3 =>
    vector3(line.at((line.length * time) / (MOVING_SHARE.follow * steps * DT)));
  const path = range(steps).map((step) => onPath((step + 1) * DT));
  const goalOf = (target: Vector3 | undefined): Vector3 => target ?? points[0].point;
  const lag = lagOf(arm, joints);
  const first = map.coordinatesOf(start);
  const course = task.task === 'follow' ? [first, ...path.map(coordinatesAt)] : [];
  const hurry = Math.max(
    ...(task.task === 'follow'
      ? course.slice(1).map((next, step) => subtract(next, course[step]).map((way) => way / DT))
      : poses.map((pose) => subtract(map.coordinatesOf(pose), first).map((way) => way / ((steps - 1) * DT)))
    ).flatMap((rates) => rates.map((rate, i) => Math.abs(rate) / speeds[i])),
  );
  if (hurry > 1)
    throw badInput(
      place(['duration']),
      `is too short for the speed limits of ${arm.name}`,
      `Give it ${Math.ceil(hurry * steps * DT)} s or more.`,
    );

  const plannedGoals = (from: Vector, target: Vector3 | undefined): Vector[] => {
    if (task.task === 'follow')
      return range(steps).map((step) => coordinatesAt(onPath((step + 1) * DT + lag)));
    const way = subtract(coordinatesAt(goalOf(target)), from);
    const moving = Math.max(
      MOVING_SHARE.reach * steps,
      ...way.map((each, i) => Math.abs(each) / speeds[i] / DT),
    );
    return range(steps).map((step) => addScaled(from, Math.min(1, (step + 1) / moving), way));
  };
  const between = task.task === 'reach' && !Array.isArray(task.goal) ? task.goal.between : undefined;
  const distance = Math.max(
    tolerance,
    ...points.map(({ point }) => distanceBetween(point, tipOf(arm, start))),
  );
  const plant = twinPlant<Vector3 | undefined>(arm, {
    ...rig,
    ...(task.task === 'reach' && { goal: goalOf }),
  });
  const actionNames = names.map((name) => `${name} ${actions === 'positions' ? 'goal' : 'speed'}`);
  const rangeOf = (k: number): [number, number] => {
    const { low, high, scale } = arm.joints[indices[k]];
    const used = column([start, ...poses], indices[k]);
    return [
      Math.max(low, Math.min(...used) - ROOM * scale),
      Math.min(high, Math.max(...used) + ROOM * scale),
    ];
  };

  return {
    description:
      task.task === 'follow'
        ? `Take the tip along a path of ${Math.round(100 * line.length)} cm.`
        : `Take the tip to a goal${between ? ' that is drawn anew each time' : ''}.`,
    state: [...names.map((name) => `${name} lag`), ...names],
    initialState: [...zeros(size), ...first],
    actions: Object.fromEntries(
      actionNames.map((name, k) => [name, actions === 'positions' ? rangeOf(k) : speeds[k]]),
    ),
    units: Object.fromEntries(
      names.flatMap((name, k) => [
        [name, units[k]],
        [`${name} lag`, units[k]],
        [actionNames[k], actions === 'positions' ? units[k] : `${units[k]}/s`],
      ]),
    ),
    dt: DT,
    duration: steps * DT,
    ...(between && {
      target: (random) => vector3(range(3).map((axis) => random.uniform(between[0][axis], between[1][axis]))),
    }),
    plant,
    prior: {
      parameters: { lag: lagRange(lag) },
      change(state, action, values) {
        const moving = speedsOf(state, action);
        const lags = moving.map((speed, i) => lagAfter(state[i], speed, values.lag, DT) - state[i]);
        return [...lags, ...moving.map((speed, i) => speed * DT - lags[i])];
      },
    },
    firstPlan(state, { target, demonstration }) {
      const from = state.slice(size, 2 * size);
      const goals = demonstration ? shownGoals(demonstration, size, steps) : plannedGoals(from, target);
      if (actions === 'positions') return goals;
      // Each action makes up for what the bounds cut off the one before.
      let at: Vector = from;
      return goals.map((goal) => {
        const action = subtract(goal, at).map((way, i) => clamp(way / DT, -speeds[i], speeds[i]));
        at = addScaled(at, DT, action);
        return action;
      });
    },
    reward(from, action, to, { step, target }) {
      if (task.task === 'follow')
        return -((distanceBetween(tipAt(to), path[Math.min(step, steps - 1)]) / tolerance) ** 2) / steps;
      const miss = distanceBetween(tipAt(to), goalOf(target));
      const effort = speedsOf(from, action).reduce((total, speed, i) => total + (speed / speeds[i]) ** 2, 0);
      return (
        -stepCost(miss / distance, effort / size, steps) -
        (step === steps - 1 ? endCost(miss / tolerance) : 0)
      );
    },
    // A path is followed if the root mean square of the misses is within the tolerance.
    solvedAt: task.task === 'follow' ? -1 : SOLVED_AT,
    policy: between ? 'mpc' : 'trajectory',
    settings: { episodes: 4, model: 'gp', restarts: 1, optEvals: 8 },
    ...(task.task === 'follow' &&
      plant.view && {
        view: { ...plant.view, bodies: [...plant.view.bodies, pathDots(line, 0.006 * reachOf(arm))] },
      }),
  };
}
