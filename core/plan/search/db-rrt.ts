import { range } from '../../math/vectors.ts';
import { MotionTree, type Found, type Search } from './motion-tree.ts';

/** How often it grows towards the goal, and how many nodes are then compared by their estimate. */
const GOAL_BIAS = { share: 0.3, among: 8 };

/** Discontinuity-bounded RRT (Ortiz-Haro and others, 2024). It stops at its first path. */
export function dbRrt(search: Search): Found {
  const { task, primitives, random, estimate, delta, branching, expansions, traffic } = search;
  const { space, goal } = task;
  const { system } = space;
  const tree = new MotionTree(search);
  const sample = new Float64Array(system.nx);
  for (let expanded = 0; expanded < expansions && !tree.best.isGoal; expanded++) {
    const isBiased = random.uniform() < GOAL_BIAS.share;
    const aim = isBiased ? goal : system.sample(random, space.lower, space.upper, sample);
    const remoteness = (x: Float64Array): number => (isBiased ? estimate(x) : 0) + system.distance(x, aim);
    // The one nearest to the goal is often behind a wall, so a few recent ones compete.
    const recent = (): number =>
      tree.nodes.length - 1 - Math.floor(tree.nodes.length * random.uniform() ** 4);
    const parent = isBiased
      ? range(GOAL_BIAS.among)
          .map(() => tree.nodes[recent()])
          .reduce((best, node) => (remoteness(node.state) < remoteness(best.state) ? node : best))
      : (tree.nearest(aim, random.integer(traffic?.lastStep ?? 0)) ?? tree.best);

    const ends = primitives.near(parent.state, branching).map((number) => {
      const primitive = primitives.all[number];
      return {
        primitive,
        miss: remoteness(
          primitives.shift(primitive, parent.state, primitive.actions.length, new Float64Array(system.nx)),
        ),
      };
    });
    for (const { primitive } of ends.sort((a, b) => a.miss - b.miss)) {
      const child = tree.extend(parent, primitive);
      if (!child || (!child.isGoal && tree.nearest(child.state, child.step, delta / 2))) continue;
      tree.add(child);
      break;
    }
  }
  return { tree, end: tree.best, isExhausted: false };
}
