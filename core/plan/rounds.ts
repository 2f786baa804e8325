import { deriveSeed, Random, shuffled } from '../math/random.ts';
import type { Vector3 } from '../math/rotations.ts';
import { range } from '../math/vectors.ts';
import { joinMotions, readMotions } from './files/motion-file.ts';
import { optimise } from './optimise/optimise.ts';
import { durationOf, motionOf, pathOf, resample, type Path } from './path.ts';
import { cachedPrimitives } from './primitives/cache.ts';
import { PrimitiveLibrary } from './primitives/library.ts';
import type { Motion, PlanningProblem } from './problem.ts';
import { Guesser, type SearchKind } from './search/guesser.ts';
import type { MotionTree } from './search/motion-tree.ts';
import { Traffic } from './search/traffic.ts';
import { varied } from './search/variation.ts';
import type { Space } from './space.ts';
import { tasksOf, type Task } from './task.ts';

/** Where a round's guess comes from. `direct` and `variation` need no search. */
export type RoundKind = SearchKind | 'direct' | 'variation';

/** What each thread of a planner is set up with. */
export interface RoundsSetup {
  problem: PlanningProblem;
  seed: number;
  guess?: Motion | undefined;
  /** Seconds; by default the time is free. */
  duration?: number | undefined;
  reserve?: number | undefined;
  cache?: string | undefined;
  /** A file of primitives for the first robot's system. */
  primitives?: string | undefined;
}

export interface RoundRequest {
  number: number;
  kind: RoundKind;
  best: Motion | undefined;
}

export interface RoundResult {
  /** Feasible, and quicker than the best that the round was told of. */
  motion: Motion | undefined;
  /** Some edges of its search, from place to place. */
  tree: [Vector3, Vector3][];
}

const SHOWN_EDGES = 1_500;

function edgesOf({ nodes }: MotionTree, space: Space): RoundResult['tree'] {
  const placeOf = (x: Float64Array): Vector3 => {
    const { all } = space.place(x).bodies;
    const body = all[space.system.position.length > 0 ? 0 : all.length - 1];
    return [body.x, body.y, body.z];
  };
  return nodes
    .slice(0, SHOWN_EDGES)
    .flatMap(({ parent, state }): RoundResult['tree'] =>
      parent ? [[placeOf(parent.state), placeOf(state)]] : [],
    );
}

/** One thread's share of a planner. A round makes a guess, and has the optimiser repair and shorten it. */
export class Rounds {
  readonly #guessers: Guesser[];
  readonly #libraries = new Map<string, PrimitiveLibrary>();
  readonly #setup: RoundsSetup;
  readonly #task: Task;
  #learnedSteps = Infinity;

  private constructor(setup: RoundsSetup, whole: Task, members: readonly Task[]) {
    this.#setup = setup;
    this.#task = whole;
    this.#guessers = members.map((member) => new Guesser(member));
  }

  static async create(setup: RoundsSetup): Promise<Rounds> {
    const { whole, members } = await tasksOf(setup.problem);
    for (const { system } of new Set([whole, ...members].map(({ space }) => space)))
      system.holdBack(setup.reserve ?? 0);
    return new Rounds(setup, whole, members);
  }

  async round({ number, kind, best }: RoundRequest): Promise<RoundResult> {
    const { seed, duration } = this.#setup;
    const { system } = this.#task.space;
    const random = new Random(deriveSeed(seed, number));
    const known = best && pathOf(system, best);
    const tree: RoundResult['tree'] = [];
    const guess =
      kind === 'direct'
        ? this.#direct(random)
        : kind === 'variation'
          ? this.#variation(known, random)
          : await this.#search(kind, known, random, tree);
    const timed = duration === undefined ? guess : { ...guess, h: duration / guess.actions.length };
    const penalty = kind === 'direct' ? undefined : 10 * 30 ** random.uniform();
    const isCautious = kind !== 'direct' && random.uniform() < (known ? 0.15 : 0.6);
    const path = optimise(this.#task, timed, {
      isFixedTime: duration !== undefined,
      toBeat: known && durationOf(known),
      penalty,
      isCautious,
    });
    return { motion: path && motionOf(path), tree };
  }

  /** Slightly bent, since a guess that goes through the very middle of something does not know which way to give. */
  #direct(random: Random): Path {
    const { space } = this.#task;
    const { guess } = this.#setup;
    if (guess && guess.actions.length > 0) return varied(space, pathOf(space.system, guess), random, 1e-4);
    const paths = this.#guessers.map((guesser) => guesser.direct());
    const steps = Math.max(...paths.map(({ actions }) => actions.length));
    return varied(
      space,
      this.#together(paths.map((path, i) => resample(this.#guessers[i].task.space.system, path, steps))),
      random,
      0.01,
    );
  }

  #variation(known: Path | undefined, random: Random): Path {
    const isOfBest = known !== undefined && random.uniform() < 0.6;
    const base = isOfBest ? known : this.#direct(random);
    const seconds = known
      ? durationOf(known) * random.uniform(0.8, 1.3)
      : durationOf(base) * random.uniform(1, 4);
    return {
      ...varied(this.#task.space, base, random, 0.05 * 25 ** random.uniform()),
      h: seconds / base.actions.length,
    };
  }

  /** Several robots go by priority, in a random order: each keeps clear of those before it. */
  async #search(
    kind: SearchKind,
    known: Path | undefined,
    random: Random,
    tree: RoundResult['tree'],
  ): Promise<Path> {
    const { length } = this.#guessers;
    const [traffic, paths]: [Traffic, Path[]] = [new Traffic(), []];
    for (const i of shuffled(range(length), random)) {
      const [guesser, library] = [this.#guessers[i], await this.#libraryOf(i)];
      if (length === 1 && known && known.actions.length < this.#learnedSteps) {
        library.learnFrom(known);
        this.#learnedSteps = known.actions.length;
      }
      const found = guesser.search(kind, library, random, length > 1 ? traffic : undefined);
      if (length > 1) traffic.add(guesser.task.space.system, found.path);
      tree.push(...edgesOf(found.tree, guesser.task.space));
      paths[i] = found.path;
    }
    return this.#together(paths);
  }

  #together(paths: readonly Path[]): Path {
    const systems = this.#guessers.map(({ task }) => task.space.system);
    return paths.length === 1
      ? paths[0]
      : pathOf(this.#task.space.system, joinMotions(paths.map(motionOf), systems));
  }

  async #libraryOf(robot: number): Promise<PrimitiveLibrary> {
    const { problem, primitives: file, cache } = this.#setup;
    const [{ system }, { type, source }] = [this.#guessers[robot].task.space, problem.robots[robot]];
    const read = async (path: string): Promise<Path[]> =>
      (await readMotions(path, system))
        .filter(({ actions }) => actions.length > 0)
        .map((motion) => pathOf(system, motion));
    const library =
      this.#libraries.get(type) ??
      new PrimitiveLibrary(
        system,
        await (file !== undefined && type === problem.robots[0].type
          ? read(file)
          : cachedPrimitives(system, source, cache)),
      );
    this.#libraries.set(type, library);
    return library;
  }
}
