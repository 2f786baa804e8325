import { badInput, DroplabError } from '../errors.ts';
import type { Vector3 } from '../math/rotations.ts';
import type { Vector } from '../math/vectors.ts';
import { chooseJoints, coordinatesOf } from '../robot/dynamics/tree.ts';
import { chainTo, movingJoints, type JointValues } from '../robot/model/lookup.ts';
import type { Actuator, Joint, Robot } from '../robot/model/robot.ts';
import { linkPlacements, SceneBuilder } from '../robot/scene.ts';
import type { View } from '../scenario/definition.ts';
import type { Plant, PlantFactory } from '../scenario/plant.ts';
import type { Body, Scene } from '../scenario/scene.ts';
import { count } from '../text.ts';
import type { MemberOptions } from './mujoco/members.ts';
import type { SimulatedRobot } from './mujoco/simulated-robot.ts';
import { World, type WorldOptions } from './mujoco/world.ts';

/** Positions and velocities by joint name, of the robot and of any object. */
export interface JointState {
  q: JointValues;
  qd?: JointValues;
}

export interface SimulateOptions<Target = unknown> extends Omit<MemberOptions, 'actuator'>, WorldOptions {
  /** The joints that the actions drive, in their order. By default all but a floating base and those that mimic. */
  joints?: readonly string[];
  /** What an action is to them; `force` by default. */
  actuator?: Actuator;
  /** What the robot's other joints do: by default a floating base is `passive`, and the rest are `locked`. */
  others?: 'passive' | 'locked';
  /** More things in the world, such as `floor()` and `rigidBody(…)`. A function builds them anew for each episode's target, and once without one for the view. */
  objects?: readonly Robot[] | ((target: Target | undefined) => readonly Robot[]);
  /** The scenario's state. By default the driven joints' velocities and then positions; under `velocity`, positions only. */
  getState?: (joints: { q: Record<string, number[]>; qd: Record<string, number[]> }, world: World) => Vector;
  /** The inverse of `getState`. It starts each episode and poses the view, so it must be pure. */
  setState?: (state: Vector) => JointState;
  /** A marker that touches nothing. */
  goal?: Vector3 | ((target: Target) => Vector3);
  /** The link or frame whose path is drawn; by default the last link. */
  tip?: string;
  camera?: Scene['camera'];
}

/** A plant that is a robot under MuJoCo's physics. It brings its own view. */
export function simulate<Target = unknown>(options: SimulateOptions<Target>): PlantFactory {
  const { robot, actuator = 'force', others } = options;
  if (!Array.isArray((robot as Partial<Robot> | undefined)?.links))
    throw badInput('simulate', 'has no robot', 'Give it one: `robot: await loadRobot(file)`.');
  const driven = options.joints
    ? chooseJoints(robot, options.joints)
    : movingJoints(robot).filter(({ type, mimic }) => type !== 'free' && !mimic);
  const actuators = movingJoints(robot).map(
    (joint) =>
      [
        joint.name,
        driven.includes(joint) ? actuator : (others ?? (joint.type === 'free' ? 'passive' : 'locked')),
      ] as const,
  );
  const state = { ...plainState(driven, actuator !== 'velocity'), ...options };
  if (!options.getState !== !options.setState)
    throw badInput(
      'simulate',
      'has only one of getState and setState',
      'Give both, each the inverse of the other.',
    );
  const objectsFor = (target: unknown): readonly Robot[] =>
    typeof options.objects === 'function' ? options.objects(target as Target) : (options.objects ?? []);

  const create = (): Plant => {
    let world: World | undefined;
    const observe = (of: World): Vector =>
      state.getState({ q: gather(of, ({ q }) => q), qd: gather(of, ({ qd }) => qd) }, of);
    const close = (): void => {
      world?.close();
      world = undefined;
    };
    return {
      async reset(initial, { dt, target }) {
        if (typeof options.objects === 'function') close();
        // The physics step is shortened, if need be, to fit a whole number of times into dt.
        const step = dt / Math.ceil((dt / (options.step ?? 0.001)) * (1 - 1e-9));
        world ??= await World.create(
          [{ ...options, actuator: Object.fromEntries(actuators) }, ...objectsFor(target)],
          { gravity: options.gravity, step, hasRoundFriction: options.hasRoundFriction },
        );
        world.reset();
        distribute(world, state.setState(initial));
        return observe(world);
      },
      step(action, { dt }) {
        if (!world) throw new Error('the simulation was stepped before its reset');
        world.robots[0].command(split(driven, action, 'actions'));
        world.step(Math.round(dt / world.stepSeconds));
        return observe(world);
      },
      close,
    };
  };
  return Object.assign(create, { kind: 'mujoco', view: viewOf(options, objectsFor, state.setState) });
}

/** Shares a flat list out among joints. */
function split(joints: readonly Joint[], values: Vector, what: string): JointValues {
  const names = coordinatesOf(joints).map(({ name }) => name);
  if (values.length !== names.length) {
    throw new DroplabError({
      kind: 'input',
      cause: `the robot takes ${count(names.length, 'value')} as ${what}, and the scenario has ${values.length}`,
      remedy: `Give one for each of: ${names.join(', ')}; or choose its joints.`,
    });
  }
  const rest = [...values];
  return Object.fromEntries(joints.map(({ name, dofs }) => [name, rest.splice(0, dofs.length)]));
}

function plainState(
  joints: readonly Joint[],
  withVelocities: boolean,
): Required<Pick<SimulateOptions, 'getState' | 'setState'>> {
  const flat = (values: Record<string, number[]>): number[] => joints.flatMap(({ name }) => values[name]);
  if (!withVelocities)
    return { getState: ({ q }) => flat(q), setState: (state) => ({ q: split(joints, state, 'its state') }) };
  return {
    getState: ({ q, qd }) => [...flat(qd), ...flat(q)],
    setState: (state) => ({
      qd: split(joints, state.slice(0, state.length / 2), 'velocities, the first half of its state'),
      q: split(joints, state.slice(state.length / 2), 'positions, the second half of its state'),
    }),
  };
}

function gather({ robots }: World, read: (robot: SimulatedRobot) => Vector): Record<string, number[]> {
  return Object.fromEntries(
    robots.flatMap((member) => Object.entries(split(movingJoints(member.robot), read(member), 'values'))),
  ) as Record<string, number[]>;
}

/** A name that no object has goes to the robot, which then says that it has none either. */
function distribute({ robots }: World, { q, qd = {} }: JointState): void {
  const ownerOf = (joint: string): SimulatedRobot =>
    robots.find(({ coordinates }) => coordinates.some((coordinate) => coordinate.joint === joint)) ??
    robots[0];
  for (const member of robots) {
    const own = (values: JointValues): JointValues =>
      Object.fromEntries(Object.entries(values).filter(([joint]) => ownerOf(joint) === member));
    member.setState(own(q), own(qd));
  }
}

function viewOf<Target>(
  options: SimulateOptions<Target>,
  objectsFor: (target: unknown) => readonly Robot[],
  setState: (state: Vector) => JointState,
): View {
  const { robot, goal, camera, tip = robot.links[robot.links.length - 1].name } = options;
  const builder = new SceneBuilder();
  const reach =
    chainTo(robot, tip).reduce((total, { joint }) => total + Math.hypot(...joint.inParent.position), 0) || 1;
  const marker: Body[] = goal
    ? [{ name: 'goal marker', role: 'goal', shapes: [{ kind: 'sphere', radius: 0.045 * reach }] }]
    : [];
  return {
    bodies: [
      ...builder.bodies(robot).map((body): Body => (body.name === tip ? { ...body, role: 'tip' } : body)),
      ...objectsFor(undefined).flatMap((object) =>
        builder.bodies(object, movingJoints(object).length > 0 ? undefined : 'scenery'),
      ),
      ...marker,
    ],
    meshes: builder.meshes,
    camera,
    poses(state, { target }) {
      const { q } = setState(state);
      const placements = [robot, ...objectsFor(target)].flatMap((member) =>
        Object.entries(linkPlacements(member, q)),
      );
      return {
        ...Object.fromEntries(placements),
        ...(goal && {
          'goal marker': { position: typeof goal === 'function' ? goal(target as Target) : goal },
        }),
      };
    },
  };
}
