import type { Vector3 } from '../../core/math/rotations.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { SelfDistances } from '../../core/robot/dynamics/distances.ts';
import type { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import { chainTo } from '../../core/robot/model/lookup.ts';
import type { ArmConfig } from './config.ts';
import { areJaws } from './jaws.ts';

/** By how many metres, in all, a pose breaks each guard. */
export type Breach = Record<'floor' | 'box' | 'self', number>;

/** The deepest part of each guard's breach, in metres and in words. */
export type Intrusions = Record<keyof Breach, { depth: number; what?: string }>;

interface Ball {
  link: string;
  centre: Vector3;
  radius: number;
}

const AXES = ['x', 'y', 'z'] as const;
/** A multiple of the distance that links need. It is under 2, so that the home pose still has it. */
const WARY_DISTANCE = 1.6;
export const GUARDS = ['floor', 'box', 'self'] as const;

export function isClear(breach: Breach): boolean {
  return GUARDS.every((guard) => breach[guard] === 0);
}

/** A clear pose may only lead to a clear one. From any other, some breach must lessen and none grow. */
export function mayFollow(from: Breach, to: Breach): boolean {
  return (
    isClear(to) ||
    (GUARDS.every((guard) => to[guard] <= from[guard]) && GUARDS.some((guard) => to[guard] < from[guard]))
  );
}

/** The floor, the workspace box and the distance between links, on the twin's shapes wrapped in capsules. */
export class Guards {
  /** What cannot be guarded with this twin, in words. */
  readonly blindSpots: string[];
  private readonly distances: SelfDistances;
  /** Per pair: the limit, or half of what it has at home if that is less. */
  private readonly needed: Float64Array;
  private readonly measured: Float64Array;
  /** The ends of the capsules, and the origins of the links, which is all that there is of a link without shapes. */
  private readonly balls: readonly (Ball & { isRaised: boolean })[];
  private readonly transform = new Float64Array(16);

  constructor(
    private readonly posed: (pose: Vector) => RobotState,
    home: Vector,
    tip: string,
    private readonly limits: ArmConfig['limits'],
    grippers: readonly string[] = [],
  ) {
    const state = posed(home);
    const { capsules, pairs, overlapping } = (this.distances = new SelfDistances(state));
    this.measured = this.distances.all();
    this.needed = this.measured.map((atHome, i) =>
      areJaws(state.robot, grippers, capsules[pairs[i][0]].link, capsules[pairs[i][1]].link)
        ? -Infinity
        : Math.min(limits.selfDistance, Math.max(0, atHome / 2)),
    );
    const origins = [...state.robot.links.map(({ name }) => name), tip].map((link): Ball => ({
      link,
      centre: [0, 0, 0],
      radius: 0,
    }));
    const ends = capsules.flatMap(({ link, start, end, radius }) =>
      [start, end].map((centre) => ({ link, centre, radius })),
    );
    const jointsBefore = (link: string): number =>
      chainTo(state.robot, link).filter(({ joint }) => joint.dofs.length > 0).length;
    this.balls = [...ends, ...origins]
      .filter(({ link }) => jointsBefore(link) > 0)
      .map((ball) => ({ ...ball, isRaised: jointsBefore(ball.link) > 1 || canSink(state, ball.link) }));
    const unguarded = new Set(overlapping.map(([i, j]) => `${capsules[i].link} and ${capsules[j].link}`));
    this.blindSpots = [
      ...(capsules.length === 0 ? ['its links have no shapes, so they are not kept apart'] : []),
      ...(unguarded.size > 0
        ? [`the capsules of ${[...unguarded].join(', of ')} overlap at home, so these are not kept apart`]
        : []),
    ];
  }

  /** `onBreach` hears of each part of it. `margin` raises the floor by that many metres. `isWary` keeps further from the rest too. */
  breachAt(
    pose: Vector,
    onBreach?: (depth: number, what: string, guard: keyof Breach) => void,
    margin = 0,
    isWary = false,
  ): Breach {
    const state = this.posed(pose);
    const { floor, box } = this.limits;
    const breach = { floor: 0, box: 0, self: 0 };
    for (const { link, centre, radius, isRaised } of this.balls) {
      const t = state.transform(link, undefined, this.transform);
      for (let axis = 0; axis < 3; axis++) {
        const at =
          t[4 * axis] * centre[0] +
          t[4 * axis + 1] * centre[1] +
          t[4 * axis + 2] * centre[2] +
          t[4 * axis + 3];
        const walls = box[AXES[axis]];
        const outside = walls ? Math.max(walls[0] - at, at - walls[1]) + radius + (isWary ? margin : 0) : 0;
        const below = axis === 2 && isRaised && floor !== null ? floor + margin - at + radius : 0;
        if (outside > 0) {
          breach.box += outside;
          onBreach?.(outside, `${link} outside the workspace box`, 'box');
        }
        if (below > 0) {
          breach.floor += below;
          onBreach?.(below, `${link} too near the floor`, 'floor');
        }
      }
    }
    const { capsules, pairs } = this.distances;
    this.distances.all(this.measured).forEach((distance, i) => {
      const needed = (isWary ? WARY_DISTANCE : 1) * this.needed[i];
      if (distance >= needed) return;
      breach.self += needed - distance;
      onBreach?.(
        needed - distance,
        `${capsules[pairs[i][1]].link} too near ${capsules[pairs[i][0]].link}`,
        'self',
      );
    });
    return breach;
  }

  intrusionsAt(pose: Vector, margin = 0): Intrusions {
    const deepest: Intrusions = { floor: { depth: 0 }, box: { depth: 0 }, self: { depth: 0 } };
    this.breachAt(
      pose,
      (depth, what, guard) => {
        if (depth > deepest[guard].depth) deepest[guard] = { depth, what };
      },
      margin,
    );
    return deepest;
  }

  /** The worst breach at that pose, in words. */
  describe(pose: Vector): string | undefined {
    let worst: { depth: number; what?: string } = { depth: 0 };
    this.breachAt(pose, (depth, what) => (worst = depth > worst.depth ? { depth, what } : worst));
    return worst.what;
  }
}

/** Whether the one joint that moves a link can tilt it or change its height. A turret that only spins may stand on the floor. */
function canSink(state: RobotState, link: string): boolean {
  const jacobian = state.jacobian('world', link);
  return [0, 1, 5].some((row) =>
    jacobian.subarray(row * state.size, (row + 1) * state.size).some((rate) => Math.abs(rate) > 1e-3),
  );
}
