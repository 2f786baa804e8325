import { badInput } from '../../errors.ts';
import { compose, IDENTITY_POSE, invert, poseOf, rotate, type Pose } from '../../math/pose.ts';
import { quaternionFromVector, rotationVectorOf, vector3, type Vector3 } from '../../math/rotations.ts';
import { factorInPlace, solveFactored } from '../../math/triangular.ts';
import { addScaled, column, dot, range, zeros, type Vector } from '../../math/vectors.ts';
import { Kinematics } from '../../robot/dynamics/kinematics.ts';
import { jointNamed, unknownName, type JointValues } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { count, shown } from '../../text.ts';
import { Freedoms } from '../freedoms.ts';
import { IkSolver, type IkOptions, type IkResult } from '../ik.ts';
import { goalOf, type PoseTarget } from '../pose-error.ts';
import { applyGroups, BASE, MOUNT, type MoveGroup } from './apply.ts';
import { GROUP_DEFINITIONS, type BaseKind, type GroupsDefinition } from './definitions.ts';
import { discoverGroups } from './discover.ts';

/** By group. `base` is empty if fixed; x, y and yaw on wheels; and x, y, z and a quaternion w, x, y, z if floating. */
export type GroupValues = Record<string, Vector>;

export interface Stance {
  /** Groups that are left out are at home. */
  q?: GroupValues | undefined;
  /** Where the base is in the world, unless `q.base` says. */
  basePose?: PoseTarget | undefined;
}

/** Those that may move; by default the group itself. */
interface Unlocking extends Stance {
  unlocked?: readonly string[] | undefined;
}

const BASE_SIZES = { fixed: 0, holonomic: 3, differential: 3, floating: 7 };

/** Kinematics over named groups of joints. */
export class MoveGroups {
  readonly base: BaseKind;
  /** `base` is the first. */
  readonly groups: ReadonlyMap<string, MoveGroup>;
  private readonly state: Kinematics;
  private readonly home: Float64Array;
  private readonly solvers = new Map<string, IkSolver>();
  /** How far ahead of a differential base's origin its axle is. */
  private readonly axle: number;

  /** Without a definition, groups are found from the robot's tree. `namespace` is what all its names begin with. */
  constructor(
    robot: Robot,
    definition: keyof typeof GROUP_DEFINITIONS | GroupsDefinition = discoverGroups(robot),
    { namespace = '' } = {},
  ) {
    if (typeof definition === 'string' && !Object.hasOwn(GROUP_DEFINITIONS, definition))
      throw unknownName('Droplab', 'definition of move groups', definition, Object.keys(GROUP_DEFINITIONS));
    const chosen: GroupsDefinition =
      typeof definition === 'string' ? GROUP_DEFINITIONS[definition] : definition;
    const applied = applyGroups(robot, chosen, namespace);
    this.base = chosen.base;
    this.groups = new Map([
      [
        'base',
        {
          joints: { fixed: [], floating: [MOUNT], holonomic: [BASE], differential: [BASE] }[chosen.base],
          leaf: BASE,
        },
      ],
      ...applied.groups,
    ]);
    this.state = new Kinematics(applied.robot);
    this.home = this.state.q.slice();
    this.axle = robot.mobileBase?.pose.position[0] ?? 0;
  }

  /** The pose of each group's leaf. */
  fk({ frame = 'world', ...stance }: Stance & { frame?: 'world' | 'base' } = {}): Record<string, Pose> {
    this.stand(stance);
    return Object.fromEntries(
      [...this.groups].map(([name, { leaf }]) => [
        name,
        this.state.pose(leaf, frame === 'base' ? BASE : undefined),
      ]),
    );
  }

  /** Brings a group's leaf to a target, which is in the frame of the world, or of the base or the leaf as they are at `q`. */
  ik(
    group: string,
    target: PoseTarget,
    {
      unlocked = [group],
      q,
      basePose,
      frame = 'world',
      ...options
    }: Unlocking & IkOptions & { frame?: 'world' | 'base' | 'leaf' } = {},
  ): IkResult<GroupValues> {
    const { state } = this;
    const { leaf } = this.named(group);
    this.stand({ q, basePose });
    const goal = goalOf(target, 'the target');
    const { position, rotation } = compose(this.poseOfFrame(frame, leaf), goal);
    const key = JSON.stringify([leaf, unlocked]);
    const solver =
      this.solvers.get(key) ?? new IkSolver(state.robot, leaf, { joints: this.jointsOf(unlocked) });
    this.solvers.set(key, solver);
    const inWorld = {
      position: goal.hasPosition ? position : undefined,
      rotation: goal.hasRotation ? rotation : undefined,
    };
    const result = solver.solve(inWorld, { ...options, start: state.byJoint(state.q) });
    state.assign(state.q, result.q);
    state.applyMimics();
    const [w, x, y, z] = state.pose(MOUNT).rotation;
    return {
      ...result,
      q: {
        ...this.byGroup([...this.groups.keys()], state.q),
        ...(this.base === 'floating' && { base: [...state.position(MOUNT), w, x, y, z] }),
      },
    };
  }

  /**
   * The velocities of the unlocked groups that give a twist at the leaf's origin, by damped least squares. A floating
   * base's are linear and then angular, in the world's axes. A differential base's do not slip sideways.
   */
  twistToJointVelocity(
    group: string,
    { linear = [0, 0, 0], angular = [0, 0, 0] }: { linear?: Vector3; angular?: Vector3 },
    options: Unlocking & { frame?: 'world' | 'base' | 'leaf'; damping?: number } = {},
  ): GroupValues {
    const { unlocked = [group], frame = 'world', damping = 1e-12 } = options;
    const { state } = this;
    const { leaf } = this.named(group);
    if (
      ![...linear, ...angular, damping].every(Number.isFinite) ||
      linear.length + angular.length !== 6 ||
      damping < 0
    )
      throw badInput(
        'the twist',
        `is ${shown([...linear, ...angular])}, with a damping of ${shown(damping)}`,
        'Give three finite numbers for each part, and no negative damping.',
      );
    this.stand(options);
    const twist = [angular, linear].flatMap((part) => rotate(this.poseOfFrame(frame, leaf).rotation, part));
    const [directions, jacobian] = [this.directionsOf(unlocked), state.jacobian('world', leaf)];
    const columns = directions.map((direction) =>
      range(6).map((row) => dot(direction, jacobian.subarray(row * state.size))),
    );
    // Jᵀ·(J·Jᵀ + λ)⁻¹·twist
    const gram = Float64Array.from(
      range(36),
      (at) =>
        dot(column(columns, at % 6), column(columns, Math.floor(at / 6))) +
        (at % 7 === 0 ? damping + 1e-13 : 0),
    );
    const weights = Float64Array.from(twist);
    factorInPlace(gram, 6, 6);
    solveFactored(gram, 6, weights);
    const qd = directions.reduce(
      (total, direction, i) => addScaled(total, dot(columns[i], weights), direction),
      zeros(state.size),
    );
    const inWorld = (at: number): Vector3 => rotate(state.pose(MOUNT).rotation, vector3(qd, at));
    return {
      ...this.byGroup(unlocked, qd),
      ...(this.base === 'floating' && unlocked.includes('base') && { base: [...inWorld(3), ...inWorld(0)] }),
    };
  }

  /** The qd of a unit of each freedom. */
  private directionsOf(unlocked: readonly string[]): Vector[] {
    const { state } = this;
    const directions = new Freedoms(state, this.jointsOf(unlocked)).all.map(({ slot }) => {
      state.qd.fill(0)[slot] = 1;
      state.applyMimics();
      return Array.from(state.qd);
    });
    if (this.base !== 'differential' || !unlocked.includes('base')) return directions;
    const at = state.indexOf(BASE);
    const [cosine, sine] = [Math.cos(state.q[at + 2]), Math.sin(state.q[at + 2])];
    const driving = [
      [cosine, sine, 0],
      [this.axle * sine, -this.axle * cosine, 1],
    ].map((rates) => zeros(state.size).toSpliced(at, 3, ...rates));
    return [
      ...driving,
      ...directions.filter((direction) => direction.slice(at, at + 3).every((rate) => rate === 0)),
    ];
  }

  private stand({ q = {}, basePose }: Stance): void {
    const { state, base } = this;
    const given: [string, Vector][] = [];
    for (const [name, values] of Object.entries(q)) {
      const { joints } = this.named(name);
      const sizes = joints.map((joint) => jointNamed(state.robot, joint).dofs.length);
      const size = name === 'base' ? BASE_SIZES[base] : sizes.reduce((total, each) => total + each, 0);
      const rest = Array.from(values);
      if (rest.length !== size || !rest.every(Number.isFinite))
        throw badInput(`group ${name}`, `is given ${shown(rest)}`, `Give ${count(size, 'finite number')}.`);
      if (name !== 'base')
        given.push(...joints.map((joint, i): [string, Vector] => [joint, rest.splice(0, sizes[i])]));
    }
    state.q.set(this.home);
    state.assign(state.q, {
      ...Object.fromEntries(given),
      ...this.baseValues(
        basePose ? goalOf(basePose, 'the base pose') : IDENTITY_POSE,
        Object.hasOwn(q, 'base') ? Array.from(q.base) : undefined,
      ),
    });
    state.applyMimics();
  }

  private baseValues(pose: Pose, values: Vector | undefined): JointValues {
    const free = ({ position, rotation }: Pose): Vector => [...rotationVectorOf(rotation), ...position];
    if (this.base === 'floating' && values)
      return {
        [MOUNT]: free(
          poseOf({ position: vector3(values), rotation: [values[3], values[4], values[5], values[6]] }),
        ),
      };
    if (this.base === 'floating' || this.base === 'fixed') return { [MOUNT]: free(pose) };
    const [[x, y], [ahead, left]] = [pose.position, rotate(pose.rotation, [1, 0, 0])];
    const yaw = Math.atan2(left, ahead);
    // The floor is what the pose has beyond x, y and yaw.
    const floor = compose(pose, invert({ position: [x, y, 0], rotation: quaternionFromVector([0, 0, yaw]) }));
    return { [MOUNT]: free(floor), [BASE]: values ?? [x, y, yaw] };
  }

  private poseOfFrame(frame: string, leaf: string): Pose {
    if (!['world', 'base', 'leaf'].includes(frame))
      throw badInput('the frame', `is ${shown(frame)}`, 'Choose from: world, base, leaf.');
    return frame === 'world' ? IDENTITY_POSE : this.state.pose(frame === 'base' ? BASE : leaf);
  }

  private byGroup(names: readonly string[], values: ArrayLike<number>): GroupValues {
    const byJoint = this.state.byJoint(values);
    return Object.fromEntries(
      names.map((name) => [name, this.named(name).joints.flatMap((joint) => byJoint[joint])]),
    );
  }

  private jointsOf(groups: readonly string[]): string[] {
    return [...new Set(groups.flatMap((name) => this.named(name).joints))];
  }

  private named(name: string): MoveGroup {
    const group = this.groups.get(name);
    if (!group) throw unknownName(this.state.robot.name, 'move group', name, [...this.groups.keys()]);
    return group;
  }
}
