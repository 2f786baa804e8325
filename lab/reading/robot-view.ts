import { IkSolver } from '../../core/control/ik.ts';
import { WholeBodyCommand } from '../../core/control/whole-body/command.ts';
import { solveWholeBody } from '../../core/control/whole-body/control.ts';
import { badInput } from '../../core/errors.ts';
import { compose, invert, transformPoint, type Pose } from '../../core/math/pose.ts';
import { vector3, type Vector3 } from '../../core/math/rotations.ts';
import { maximum } from '../../core/math/statistics.ts';
import { norm, subtract } from '../../core/math/vectors.ts';
import { SelfDistances, type Nearness } from '../../core/robot/dynamics/distances.ts';
import { RobotState } from '../../core/robot/dynamics/robot-state.ts';
import { layersOf, type Layer } from '../../core/robot/layers.ts';
import { chooseRobot, loadRobots } from '../../core/robot/load.ts';
import { uprightOf, withFrame } from '../../core/robot/model/edit.ts';
import { reachOf } from '../../core/robot/model/extent.ts';
import { chainTo, isFloatingBase } from '../../core/robot/model/lookup.ts';
import type { Robot } from '../../core/robot/model/robot.ts';
import { SceneBuilder } from '../../core/robot/scene.ts';
import { summariseRobot, type RobotSummary } from '../../core/robot/summary.ts';
import type { Meshes, Shape } from '../../core/scenario/scene.ts';

export interface RobotPlace {
  file: string;
  skeleton?: string | undefined;
  /** The folders that its meshes and includes may come from; any, if left out. */
  within?: string[] | undefined;
}

/** Poses and points are turned so that gravity points down the z axis, as scenes have it. */
export interface Posture {
  q: number[];
  /** In the order of the detail's `bodies`. */
  poses: Pose[];
  gravityTorques: number[];
  nearest: Nearness | null;
  /** Null without any mass. */
  centerOfMass: Vector3 | null;
}

/** What is dragged, and where to: a point of a link, in its frame, or else the centre of mass. */
export interface Pull {
  grip?: { link: string; point: Vector3 } | undefined;
  target: Vector3;
}

const GRIP = '#grip';

export interface RobotDetail {
  summary: RobotSummary;
  bodies: { name: string; layers: Record<Layer, Shape[]>; canMove: boolean }[];
  meshes: Meshes;
  start: Posture;
}

/** A loaded robot that the Robots view poses. */
export class RobotView {
  private readonly state: RobotState;
  private readonly distances: SelfDistances;
  private readonly start: readonly number[];
  private readonly upright: Pose;

  private constructor(
    private readonly robot: Robot,
    private readonly inFile: readonly Robot[],
  ) {
    this.state = new RobotState(robot);
    this.distances = new SelfDistances(this.state);
    this.start = Array.from(this.state.q);
    this.upright = uprightOf(robot);
  }

  static async load({ file, skeleton, within }: RobotPlace): Promise<RobotView> {
    const robots = await loadRobots(file, { within });
    return new RobotView(chooseRobot(robots, { skeleton }, file), robots);
  }

  detail(): RobotDetail {
    const { robot } = this;
    const start = this.posture(this.start);
    const reaches = robot.links.map(
      ({ visuals, collisions }, i) =>
        norm(subtract(start.poses[i].position, start.poses[0].position)) +
        maximum([0, ...[...visuals, ...collisions].map(reachOf)]),
    );
    const builder = new SceneBuilder();
    return {
      summary: summariseRobot(robot, this.inFile),
      bodies: robot.links.map((link) => ({
        name: link.name,
        layers: layersOf(robot, link, builder, maximum(reaches) || 1),
        canMove: chainTo(robot, link.name).some(
          ({ joint }) => joint.dofs.length > 0 && !isFloatingBase(robot, joint),
        ),
      })),
      meshes: builder.meshes,
      start,
    };
  }

  /** With a pull, the nearest to q that follows it. */
  posture(q: readonly number[], pull?: Pull): Posture {
    const { state, upright } = this;
    if (q.length !== state.size)
      throw badInput(
        this.robot.name,
        `has ${state.size} coordinates, and is given ${q.length}`,
        'Load it again.',
      );
    state.q.set(q);
    if (pull) this.follow(pull);
    state.applyMimics();
    const nearest = this.distances.nearest().at(0);
    const turned = (point: Vector3): Vector3 => transformPoint(upright, point);
    return {
      q: Array.from(state.q),
      poses: this.robot.links.map(({ name }) => compose(upright, state.pose(name))),
      gravityTorques: Array.from(state.gravityTorques()),
      nearest: nearest
        ? { ...nearest, points: [turned(nearest.points[0]), turned(nearest.points[1])] }
        : null,
      centerOfMass: state.mass() > 0 ? turned(vector3(state.centerOfMass())) : null,
    };
  }

  private follow({ grip, target }: Pull): void {
    const { robot, state } = this;
    const [position, q] = [transformPoint(invert(this.upright), target), state.byJoint(state.q)];
    const found = grip
      ? new IkSolver(withFrame(robot, GRIP, grip.link, { position: grip.point }), GRIP).solve(
          { position },
          { start: q, restarts: 0, iterations: 60, damping: 1e-4 },
        )
      : solveWholeBody(
          robot,
          new WholeBodyCommand().setCenterOfMassTarget('world', position).setMinDeltaCost(1e-7),
          { q },
        );
    state.assign(state.q, found.q);
  }
}
