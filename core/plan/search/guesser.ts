import type { Random } from '../../math/random.ts';
import { addScaled, norm, range, subtract } from '../../math/vectors.ts';
import { extendTo, type Path } from '../path.ts';
import type { PrimitiveLibrary } from '../primitives/library.ts';
import type { Task } from '../task.ts';
import { dbAStar } from './db-a-star.ts';
import { dbRrt } from './db-rrt.ts';
import type { MotionTree } from './motion-tree.ts';
import { RouteMap } from './route-map.ts';
import type { Traffic } from './traffic.ts';

export type SearchKind = 'rrt' | 'a-star';

/** Rates make a fast system's primitives seem far longer than its first ones, from rest, are. */
const LONGEST_REACH = 0.7;

/** Of a first search: δ as a share of a primitive's reach, the nodes to expand, and the primitives to try at each. */
const FIRST = { delta: 0.6, expansions: 1_500, branching: 16 };

/** Makes guesses for one robot. Each search sets the next one's δ and effort, which is what iDb-A* iterates. */
export class Guesser {
  private readonly routes: RouteMap | undefined;
  /** Metres a second. */
  private readonly speed: number;
  private readonly levels = {
    rrt: { delta: FIRST.delta, effort: 1 },
    'a-star': { delta: FIRST.delta, effort: 1 },
  };

  constructor(readonly task: Task) {
    const { system } = task.space;
    const [here, there] = [task.goal, task.goal.map((value, i) => value + Number(i === system.position[0]))];
    this.routes = system.position.length > 0 ? new RouteMap(task) : undefined;
    this.speed = 1 / (system.timeBound(here, there) || 1);
  }

  /** Seconds to the goal, roughly. */
  readonly estimate = (x: Float64Array): number =>
    Math.max(
      this.task.space.system.timeBound(x, this.task.goal),
      (this.routes?.lengthFrom(x) ?? 0) / this.speed,
    );

  /** Along the shortest route, with all other states going straight from the start's to the goal's. It needs no primitives. */
  direct(seconds = 1.3 * this.estimate(this.task.start) + 1): Path {
    const { space, start, goal } = this.task;
    const { system } = space;
    const steps = Math.max(2, Math.ceil(Math.min(seconds / system.dt, 3_000)));
    const path = extendTo(system, { states: [start], actions: [], h: system.dt }, goal, steps);
    const route = this.routes?.routeFrom(start);
    if (!route) return path;
    let travelled = 0;
    const marks = route.map((place, i) => (travelled += i > 0 ? norm(subtract(place, route[i - 1])) : 0));
    for (const k of range(steps).slice(1)) {
      const along = (travelled * k) / steps;
      const leg = Math.max(
        1,
        marks.findIndex((mark) => mark >= along),
      );
      const place = addScaled(
        route[leg - 1],
        (along - marks[leg - 1]) / (marks[leg] - marks[leg - 1] || 1),
        subtract(route[leg], route[leg - 1]),
      );
      system.position.forEach((index, axis) => (path.states[k][index] = place[axis]));
    }
    return path;
  }

  /** If the goal is not reached, the guess goes straight to it from the nearest node. */
  search(
    kind: SearchKind,
    primitives: PrimitiveLibrary,
    random: Random,
    traffic?: Traffic,
  ): { path: Path; tree: MotionTree; isReached: boolean } {
    const level = this.levels[kind];
    const search = {
      task: this.task,
      primitives,
      random,
      traffic,
      estimate: this.estimate,
      delta: level.delta * Math.min(primitives.reach, LONGEST_REACH) * random.uniform(0.9, 1.1),
      branching: Math.round(FIRST.branching * (this.routes ? 1 : 0.6) * random.uniform(0.7, 1.5)),
      expansions: FIRST.expansions * level.effort,
    };
    const { tree, end, isExhausted } =
      kind === 'rrt' ? dbRrt(search) : dbAStar(search, random.uniform(1, 2.5));
    if (end.isGoal || isExhausted) level.delta *= isExhausted || !this.routes ? 0.75 : 0.9;
    else
      Object.assign(level, {
        delta: Math.min(1.5, 1.1 * level.delta),
        effort: Math.min(6, 1.3 * level.effort),
      });
    return { path: tree.pathThrough(end), tree, isReached: end.isGoal };
  }
}
