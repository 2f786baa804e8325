import { failure } from '../../errors.ts';
import { addCrossForce, addScaled6, applyInertia, dot6, expandInertia } from './spatial.ts';
import type { Sweeps } from './sweeps.ts';

/** Featherstone's algorithms, on sweeps that are up to date. Working memory is kept between calls. */
export class Equations {
  private readonly accelerations: Float64Array;
  private readonly forces: Float64Array;
  private readonly composites: Float64Array;
  /** Of the articulated-body algorithm: 6×6 inertias; and per node U = I·S, d = S·U and u = τ − S·p. */
  private readonly articulated: Float64Array;
  private readonly projections: Float64Array;
  private readonly scratch = new Float64Array(6);

  constructor(private readonly sweeps: Sweeps) {
    const perNode = (width: number): Float64Array => new Float64Array(width * sweeps.tree.nodes);
    this.accelerations = perNode(6);
    this.forces = perNode(6);
    this.composites = perNode(10);
    this.articulated = perNode(36);
    this.projections = perNode(8);
  }

  /** Recursive Newton-Euler. `base` is the ground's acceleration less gravity; a term is left out with its input. */
  torques(
    out: Float64Array,
    base: Float64Array,
    qd: Float64Array | undefined,
    qdd: Float64Array | undefined,
  ): Float64Array {
    const { tree, screws, screwRates, inertias } = this.sweeps;
    const { nodes, parent, slot, armature } = tree;
    const { accelerations, forces } = this;
    for (let k = 0; k < 6; k++) accelerations[k] = base[k];
    for (let node = 1; node < nodes; node++) {
      const at = 6 * node;
      addScaled6(accelerations, at, accelerations, 6 * parent[node], qdd ? qdd[slot[node]] : 0, screws, at);
      if (qd) addScaled6(accelerations, at, accelerations, at, qd[slot[node]], screwRates, at);
      applyInertia(forces, at, inertias, 10 * node, accelerations, at);
      if (qd) this.addGyroscopic(node);
    }
    for (let node = nodes - 1; node > 0; node--) {
      out[slot[node]] =
        dot6(screws, 6 * node, forces, 6 * node) + (qdd ? armature[node] * qdd[slot[node]] : 0);
      if (parent[node] > 0)
        addScaled6(forces, 6 * parent[node], forces, 6 * parent[node], 1, forces, 6 * node);
    }
    return out;
  }

  /** Composite rigid bodies. */
  massMatrix(out: Float64Array): Float64Array {
    const { tree, screws, inertias } = this.sweeps;
    const { nodes, parent, slot, armature } = tree;
    const { composites, scratch } = this;
    const size = nodes - 1;
    for (let i = 0; i < composites.length; i++) composites[i] = inertias[i];
    for (let i = 0; i < out.length; i++) out[i] = 0;
    for (let node = size; node > 0; node--) {
      applyInertia(scratch, 0, composites, 10 * node, screws, 6 * node);
      for (let above = node; above > 0; above = parent[above]) {
        out[slot[node] * size + slot[above]] = out[slot[above] * size + slot[node]] = dot6(
          screws,
          6 * above,
          scratch,
          0,
        );
      }
      out[slot[node] * (size + 1)] += armature[node];
      for (let k = 0; k < 10; k++) composites[10 * parent[node] + k] += composites[10 * node + k];
    }
    return out;
  }

  /** Articulated bodies: the accelerations that these torques give, in time linear in the number of joints. */
  accelerationsFor(
    out: Float64Array,
    base: Float64Array,
    qd: Float64Array,
    torques: ArrayLike<number>,
  ): Float64Array {
    const { tree, screws, screwRates, inertias } = this.sweeps;
    const { nodes, parent, slot } = tree;
    const { accelerations, articulated, projections, forces } = this;
    for (let i = 0; i < forces.length; i++) forces[i] = 0;
    for (let node = 1; node < nodes; node++) {
      expandInertia(articulated, 36 * node, inertias, 10 * node);
      this.addGyroscopic(node);
    }
    for (let node = nodes - 1; node > 0; node--) this.articulate(node, qd[slot[node]], torques[slot[node]]);
    for (let k = 0; k < 6; k++) accelerations[k] = base[k];
    for (let node = 1; node < nodes; node++) {
      const at = 6 * node;
      addScaled6(accelerations, at, accelerations, 6 * parent[node], qd[slot[node]], screwRates, at);
      const qdd =
        (projections[8 * node + 7] - dot6(projections, 8 * node, accelerations, at)) /
        projections[8 * node + 6];
      addScaled6(accelerations, at, accelerations, at, qdd, screws, at);
      out[slot[node]] = qdd;
    }
    return out;
  }

  /** Passes a node's articulated inertia and bias force through its joint, on to its parent. */
  private articulate(node: number, speed: number, torque: number): void {
    const { tree, screws, screwRates } = this.sweeps;
    const { articulated, projections, forces } = this;
    const own = 36 * node;
    const u = 8 * node;
    for (let row = 0; row < 6; row++)
      projections[u + row] = dot6(articulated, own + 6 * row, screws, 6 * node);
    const felt = dot6(screws, 6 * node, projections, u) + tree.armature[node];
    if (felt <= 0) {
      throw failure(
        `joint ${tree.coordinates[tree.slot[node]].name}`,
        'moves no mass, so its acceleration is undefined',
        'Give its link a mass and an inertia, or leave the joint out of the state.',
      );
    }
    const spare = torque - dot6(screws, 6 * node, forces, 6 * node);
    projections[u + 6] = felt;
    projections[u + 7] = spare;
    const parent = tree.parent[node];
    if (parent === 0) return;
    for (let row = 0; row < 6; row++) {
      const share = projections[u + row] / felt;
      for (let column = 0; column < 6; column++) {
        const at = 6 * row + column;
        articulated[36 * parent + at] += articulated[own + at] -= share * projections[u + column];
      }
      forces[6 * parent + row] +=
        forces[6 * node + row] +
        speed * dot6(articulated, own + 6 * row, screwRates, 6 * node) +
        share * spare;
    }
  }

  /** Adds V ×* I·V to the node's force. */
  private addGyroscopic(node: number): void {
    const { inertias, twists } = this.sweeps;
    applyInertia(this.scratch, 0, inertias, 10 * node, twists, 6 * node);
    addCrossForce(this.forces, 6 * node, twists, 6 * node, this.scratch);
  }
}
