import { throwIfStopped } from '../errors.ts';
import { clamp, range } from '../math/vectors.ts';
import type { PolicyKind } from '../scenario/settings.ts';
import type { Candidates } from '../search/candidates.ts';
import { Climb, horizonAt, type ClimbState } from '../search/climb.ts';
import { roundUp, TILE_LANES } from '../simd/arena.ts';
import type { SearchPool } from './search-pool.ts';
import { addTally, type Tally } from './search-service.ts';

// Costs are in arithmetic operations, of which a core does some 30 thousand million a second.
/** A stretch of a climb: long enough to dwarf its messages, short enough to keep all threads level. */
const STRETCH_COST = 5e8;
/** The least that is worth sending to another thread every generation. */
const PIECE_COST = 8e6;

/** Spreads the rollouts of one search over a pool's threads. How it does so never changes a result. */
export class SharedRollouts {
  private climbing = 0;

  constructor(
    private readonly pool: SearchPool,
    private readonly sizes: { policy: PolicyKind; parameters: number; stepCost: number },
    private readonly tally: Tally,
    private readonly signal?: AbortSignal,
  ) {}

  /** Runs a batch in pieces of whole candidates, one piece per thread. */
  async rollOut(batch: Candidates): Promise<Float64Array> {
    throwIfStopped(this.signal);
    const { policy, parameters } = this.sizes;
    const population = batch.candidates.length / parameters;
    const draws = batch.seeds.length / population;
    const perPiece = Math.ceil(roundUp(batch.seeds.length / this.pool.threads, TILE_LANES) / draws);
    const returns = new Float64Array(batch.seeds.length);
    await Promise.all(
      range(Math.ceil(population / perPiece)).map(async (i) => {
        const [from, to] = [i * perPiece, (i + 1) * perPiece];
        const candidates = batch.candidates.slice(from * parameters, to * parameters);
        const piece = await this.pool.run('rollOut', {
          ...batch,
          policy,
          candidates,
          seeds: batch.seeds.slice(from * draws, to * draws),
        });
        returns.set(piece.returns, from * draws);
        addTally(this.tally, piece.tally);
      }),
    );
    return returns;
  }

  /** Takes a climb some way towards generation `end`: on one thread, or on several if others would be idle. */
  async climb(state: ClimbState, end: number): Promise<ClimbState> {
    throwIfStopped(this.signal);
    const { task, position } = state;
    const rolloutCost = this.sizes.stepCost * horizonAt(task, position / task.generations);
    const generations = clamp(
      Math.round(STRETCH_COST / (rolloutCost * task.population * task.draws)),
      4,
      100,
    );
    const until = Math.min(end, position + generations);
    this.climbing++;
    try {
      // Lets the climbs that start together be counted.
      await Promise.resolve();
      const shared = this.pool.threads >= 2 * this.climbing && rolloutCost * TILE_LANES >= PIECE_COST;
      return await (shared ? this.climbShared(state, until) : this.climbWhole(state, until));
    } finally {
      this.climbing--;
    }
  }

  private async climbWhole(state: ClimbState, until: number): Promise<ClimbState> {
    // The climb with the most steps left goes first, so that all end together.
    const { task, position } = state;
    const stepsLeft = (task.generations - position) * horizonAt(task, (1 + position / task.generations) / 2);
    const stretch = await this.pool.run('climb', { policy: this.sizes.policy, state, until }, stepsLeft);
    addTally(this.tally, stretch.tally);
    return stretch.state;
  }

  private async climbShared(state: ClimbState, until: number): Promise<ClimbState> {
    const climb = new Climb(state);
    try {
      while (climb.position < until) climb.tell(await this.rollOut(climb.ask()));
      return climb.state;
    } finally {
      climb.free();
    }
  }
}
