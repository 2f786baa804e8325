import FlatQueue from 'flatqueue';
import { MotionTree, type Found, type Search, type TreeNode } from './motion-tree.ts';

/** Discontinuity-bounded A* (Hönig and others, 2022). A `greed` above 1 trades cost for speed. */
export function dbAStar(search: Search, greed: number): Found {
  const { task, primitives, estimate, delta, branching, expansions } = search;
  const { system } = task.space;
  const tree = new MotionTree(search);
  const open = new FlatQueue<TreeNode>();
  /** Nodes for which a cheaper one has been found nearby. */
  const outdone = new Set<TreeNode>();
  open.push(tree.nodes[0], 0);
  for (let expanded = 0; expanded < expansions; expanded++) {
    const node = open.pop();
    if (!node || node.isGoal) return { tree, end: node ?? tree.best, isExhausted: !node };
    if (outdone.has(node)) continue;
    for (const number of primitives.near(node.state, branching)) {
      const child = tree.extend(node, primitives.all[number]);
      if (!child) continue;
      const rival = child.isGoal ? undefined : tree.nearest(child.state, child.step, delta / 2);
      if (rival && child.cost + system.timeBound(child.state, rival.state) >= rival.cost) continue;
      if (rival) outdone.add(rival);
      tree.add(child);
      open.push(child, child.cost + (child.isGoal ? 1 : greed) * estimate(child.state));
    }
  }
  return { tree, end: tree.best, isExhausted: false };
}
