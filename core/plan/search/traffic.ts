import type { Path } from '../path.ts';
import { between, Solids } from '../solids.ts';
import type { Space } from '../space.ts';
import type { System } from '../systems/system.ts';

/** Metres. The paths still have gaps, so they are kept further apart than the end result needs. */
const BERTH = 0.03;

/** The robots that have been planned for, as obstacles that move and then stay at their goals. */
export class Traffic {
  /** The step from which nothing moves. */
  lastStep = 0;
  private readonly robots: Solids[][] = [];

  add(system: System, { states }: Path): void {
    this.lastStep = Math.max(this.lastStep, states.length - 1);
    this.robots.push(
      states.map((x) => {
        const solids = new Solids(system.definition.bodies);
        system.place(x, solids);
        return solids;
      }),
    );
  }

  /** For the state that the space has placed last. */
  isClear({ bodies }: Space, step: number): boolean {
    for (const moments of this.robots) {
      for (const other of moments[Math.min(step, moments.length - 1)].all)
        for (const own of bodies.all) if (between(own, other, BERTH) < BERTH) return false;
    }
    return true;
  }

  /** Whether a robot can stay at a state from that step on. */
  staysClear(space: Space, x: Float64Array, from: number): boolean {
    space.place(x);
    for (let step = from; step < this.lastStep; step++) if (!this.isClear(space, step)) return false;
    return true;
  }
}
