import type { Random } from '../../math/random.ts';
import { range } from '../../math/vectors.ts';
import { extendTo, type Path } from '../path.ts';
import type { PrimitiveLibrary } from '../primitives/library.ts';
import { excessOf } from '../space.ts';
import { embed } from '../systems/metric.ts';
import type { Task } from '../task.ts';
import { KdTree } from './kd-tree.ts';
import type { Traffic } from './traffic.ts';

export interface Search {
  task: Task;
  primitives: PrimitiveLibrary;
  random: Random;
  /** Seconds to the goal, roughly. */
  estimate: (x: Float64Array) => number;
  /** The size of gap that is allowed, in the system's distance. */
  delta: number;
  /** Primitives that are tried at a node, and nodes that are expanded at most. */
  branching: number;
  expansions: number;
  traffic?: Traffic | undefined;
}

export interface TreeNode {
  state: Float64Array;
  parent: TreeNode | undefined;
  primitive: Path | undefined;
  /** How many of its steps are used. */
  length: number;
  /** Steps from the start; and seconds, with the time that its gaps would take. */
  step: number;
  cost: number;
  isGoal: boolean;
}

export interface Found {
  tree: MotionTree;
  /** At the goal, or else the nearest to it. */
  end: TreeNode;
  /** Whether there was nothing more to expand. */
  isExhausted: boolean;
}

/** What a second counts for in the distance between nodes, while other robots are still moving. */
const TIME_WEIGHT = 0.1;
/** A gap is free motion, which a search would otherwise seek out. */
const GAP_COST = 3;
/** The share of a rotor's range of velocities by which a shifted primitive may be too fast. */
const OVERSPEED = 0.06;
/** In many dimensions an exact search would look at most nodes. */
const VISITS = 300;

/** A tree of motion primitives, with a small gap at each joint. */
export class MotionTree {
  readonly nodes: TreeNode[] = [];
  /** The node that is nearest to the goal. */
  best: TreeNode;
  private bestRemoteness = Infinity;
  private readonly index: KdTree;
  private readonly point: Float64Array;
  private readonly scratch: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(private readonly search: Search) {
    const { space, start } = search.task;
    this.point = new Float64Array(2 * space.system.nx + 1);
    this.scratch = new Float64Array(space.system.nx);
    const slackOf = (i: number): number =>
      space.system.velocity.includes(i) ? OVERSPEED * (space.upper[i] - space.lower[i]) : 1e-6;
    this.lower = space.lower.map((low, i) => low - slackOf(i));
    this.upper = space.upper.map((high, i) => high + slackOf(i));
    this.index = new KdTree(embed(space.system.metric, start, this.point) + (search.traffic ? 1 : 0));
    this.best = {
      state: start,
      parent: undefined,
      primitive: undefined,
      length: 0,
      step: 0,
      cost: 0,
      isGoal: false,
    };
    this.add(this.best);
  }

  add(node: TreeNode): void {
    this.index.add(this.pointOf(node.state, node.step));
    this.nodes.push(node);
    const { estimate, task } = this.search;
    const remoteness = node.isGoal
      ? -1
      : estimate(node.state) + task.space.system.distance(node.state, task.goal);
    if (remoteness < this.bestRemoteness) [this.best, this.bestRemoteness] = [node, remoteness];
  }

  nearest(x: Float64Array, step: number, radius = Infinity): TreeNode | undefined {
    const found = this.index.nearest(this.pointOf(x, step), 1, radius, VISITS);
    return found.length > 0 ? this.nodes[found[0]] : undefined;
  }

  /** Where a primitive leads from a node: as far as it is free, or to a state at the goal. Undefined if it is soon barred. */
  extend(parent: TreeNode, primitive: Path): TreeNode | undefined {
    const { task, primitives, delta, traffic } = this.search;
    const { space, goal } = task;
    const { system } = space;
    const [x, whole] = [this.scratch, primitive.actions.length];
    // A rotor or an acrobot moves little in one of its short steps.
    const stride = system.dt < 0.05 ? 4 : 1;
    let [length, nearest] = [whole, delta];
    for (let k = ((whole - 1) % stride) + 1; k <= whole; k += stride) {
      primitives.shift(primitive, parent.state, k, x);
      if (
        excessOf(x, this.lower, this.upper) > 0 ||
        !space.isFree(x) ||
        traffic?.isClear(space, parent.step + k) === false
      ) {
        if (nearest < delta) break;
        if (k - stride < Math.max(3 * stride, whole / 2)) return undefined;
        length = k - stride;
        break;
      }
      const distance = system.distance(x, goal);
      if (distance < nearest && traffic?.staysClear(space, goal, parent.step + k) !== false)
        [length, nearest] = [k, distance];
    }
    const gap = system.timeBound(parent.state, primitives.shift(primitive, parent.state, 0, x));
    const state = primitives.shift(primitive, parent.state, length, x).slice();
    return {
      state,
      parent,
      primitive,
      length,
      step: parent.step + length,
      cost: parent.cost + length * system.dt + GAP_COST * gap,
      isGoal: nearest < delta,
    };
  }

  /** From the start to the goal by way of a node, gaps and all. */
  pathThrough(end: TreeNode): Path {
    const { task, primitives, estimate } = this.search;
    const { system } = task.space;
    const path: Path = { states: [end.state], actions: [], h: system.dt };
    for (let node = end; node.parent && node.primitive; node = node.parent) {
      const { parent, primitive, length } = node;
      path.states.unshift(
        ...range(length).map((k) =>
          primitives.shift(primitive, parent.state, k, new Float64Array(system.nx)),
        ),
      );
      path.actions.unshift(...primitive.actions.slice(0, length));
    }
    return extendTo(system, path, task.goal, Math.ceil(Math.min(estimate(end.state) / system.dt, 300)) + 2);
  }

  private pointOf(x: Float64Array, step: number): Float64Array {
    const { task, traffic } = this.search;
    const { metric, dt } = task.space.system;
    this.point[embed(metric, x, this.point)] = TIME_WEIGHT * dt * Math.min(step, traffic?.lastStep ?? 0);
    return this.point;
  }
}
