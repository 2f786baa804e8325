import { compose, IDENTITY_POSE, invert, type Pose } from '../../math/pose.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { MOMENT_KEYS, symmetric, UNIT_INERTIAL } from '../model/inertia.ts';
import { makeJoint, UNIT_AXES, type DofOptions } from '../model/joints.ts';
import {
  EARTH_GRAVITY,
  JOINT_SIZES,
  type Actuator,
  type Inertial,
  type Joint,
  type JointType,
  type Robot,
} from '../model/robot.ts';
import { range } from '../../math/vectors.ts';
import { joinLinks, type LooseLink } from './linkage.ts';
import { inTurn, notNegative, type Reading } from './reading.ts';
import { readSkelShape, transformationOf, type SkelShape } from './skel-shapes.ts';
import type { XmlElement } from './xml.ts';

const JOINT_TYPES = [
  'weld',
  'revolute',
  'prismatic',
  'screw',
  'universal',
  'euler',
  'ball',
  'translational',
  'planar',
  'free',
];
/** DART's servo, like its velocity actuator, is commanded with a speed. */
const ACTUATORS = new Map<string, Actuator>([
  ['force', 'force'],
  ['passive', 'passive'],
  ['servo', 'velocity'],
  ['velocity', 'velocity'],
  ['acceleration', 'acceleration'],
  ['locked', 'locked'],
]);

/** Reads every skeleton of one of DART's SKEL files. */
export async function readSkel(root: XmlElement, reading: Reading): Promise<Robot[]> {
  const world = root.child('world') ?? root;
  world.requireChild('skeleton');
  const gravity = vector3(world.child('physics')?.child('gravity')?.textNumbers(3) ?? EARTH_GRAVITY);
  return inTurn(world.all('skeleton'), (skeleton) => readSkeleton(skeleton, gravity, reading));
}

async function readSkeleton(skeleton: XmlElement, gravity: Vector3, reading: Reading): Promise<Robot> {
  skeleton.requireChild('body');
  const links = await inTurn(skeleton.all('body'), (body) => readBody(body, reading));
  // A body's transformation is its pose in the skeleton, with all joints at zero.
  const poses = new Map<string | null, Pose>(
    links.map(({ name, element }) => [name, compose(transformationOf(skeleton), transformationOf(element))]),
  );
  const between = (parent: string | null, child: string): Pose =>
    compose(invert(poses.get(parent) ?? IDENTITY_POSE), poses.get(child) ?? IDENTITY_POSE);
  const frozen = (joint: Joint): Joint =>
    skeleton.flag('mobile') === false ? { ...joint, actuator: 'locked' } : joint;
  const joints = skeleton.all('joint').map((element) => {
    const child = element.requireChild('child').text;
    return {
      element,
      child,
      parent: element.requireChild('parent').text,
      make: (parent: string | null) => frozen(readJoint(element, between(parent, child))),
    };
  });
  const robot = {
    name: skeleton.attribute('name') ?? 'skeleton',
    frames: [],
    gravity,
    warnings: reading.warnings,
  };
  return joinLinks(robot, links, joints, (link, name) =>
    frozen(makeJoint({ name, type: 'free', inParent: between(null, link.name) })),
  );
}

async function readBody(element: XmlElement, reading: Reading): Promise<LooseLink> {
  const read = (name: string): Promise<SkelShape[]> =>
    inTurn(element.all(name), (shape) => readSkelShape(shape, reading));
  const [visuals, collisions] = [await read('visualization_shape'), await read('collision_shape')];
  const soft = element.child('soft_shape');
  if (soft) reading.warn(soft, 'a soft shape is loaded as its rigid core alone');
  if (element.flag('gravity') === false)
    reading.warn(element, 'a body that is exempt from gravity feels it here all the same');
  return {
    element,
    name: element.required('name'),
    inertial: readInertial(element.child('inertia'), [...visuals, ...collisions].at(0)),
    visuals: visuals.flatMap(({ geometries }) => geometries),
    collisions: collisions.flatMap(({ geometries }) => geometries),
  };
}

function readInertial(element: XmlElement | undefined, firstShape: SkelShape | undefined): Inertial {
  if (!element) return UNIT_INERTIAL;
  const [mass] = notNegative(element, 'mass', element.requireChild('mass').textNumbers(1));
  const given = element.child('moment_of_inertia');
  const moment = given
    ? symmetric(MOMENT_KEYS.map((key) => given.value(key) ?? 0))
    : (firstShape?.moment(mass) ?? UNIT_INERTIAL.moment);
  return { mass, com: vector3(element.child('offset')?.textNumbers(3) ?? [0, 0, 0]), moment };
}

function readJoint(element: XmlElement, childInParent: Pose): Joint {
  const written = element.required('type');
  if (!JOINT_TYPES.includes(written))
    throw element.fault(`has the unknown type "${written}"`, `Choose from: ${JOINT_TYPES.join(', ')}.`);
  const type = (written === 'weld' ? 'fixed' : written) as JointType;
  const actuator = ACTUATORS.get(element.attribute('actuator') ?? 'force');
  if (!actuator)
    throw element.fault('has an unknown actuator', `Choose from: ${[...ACTUATORS.keys()].join(', ')}.`);
  const inChild = transformationOf(element);
  const size = JOINT_SIZES[type];
  const axisElements = range(size).map((i) => element.child(i === 0 ? 'axis' : `axis${i + 1}`));
  const [starts, speeds] = ['init_pos', 'init_vel'].map((name) =>
    size > 0 ? element.child(name)?.textNumbers(size) : undefined,
  );
  const dofs = axisElements.map((axis, i): DofOptions => {
    const own = element.all('dof').find((dof) => dof.number('local_index', 0) === i);
    const overrides = Object.entries<number | undefined>(own ? readDofElement(own) : {}).filter(
      ([, value]) => value !== undefined,
    );
    return {
      ...readAxis(axis),
      start: starts?.[i],
      startVelocity: speeds?.[i],
      ...Object.fromEntries(overrides),
    };
  });
  // DART gives a screw's pitch per turn.
  const pitch = type === 'screw' ? (axisElements[0]?.value('pitch') ?? 0.1) / (2 * Math.PI) : 0;
  return makeJoint(
    {
      name: element.required('name'),
      type,
      inParent: compose(childInParent, inChild),
      inChild,
      axes: axesOf(element, type, axisElements),
      pitch,
      dofs,
      actuator,
    },
    element.place,
  );
}

function directionOf(element: XmlElement | undefined): Vector3 | undefined {
  const values = element?.child('xyz')?.textNumbers(3);
  return values && vector3(values);
}

function axesOf(
  joint: XmlElement,
  type: JointType,
  axisElements: readonly (XmlElement | undefined)[],
): (Vector3 | undefined)[] {
  const spelt = (letters: string, element: XmlElement): Vector3[] => {
    if (!/^[xyz]+$/i.test(letters))
      throw element.fault(`has the axes "${letters}"`, 'Write letters such as xyz.');
    return Array.from(letters.toLowerCase(), (letter) => UNIT_AXES['xyz'.indexOf(letter)]);
  };
  if (type === 'euler') return spelt(joint.child('axis_order')?.text ?? 'xyz', joint);
  if (type === 'translational') return [];
  const plane = joint.child('plane');
  if (type !== 'planar') return axisElements.map(directionOf);
  if (plane?.attribute('type') === 'arbitrary')
    return [1, 2].map((i) => directionOf(plane.child(`translation_axis${i}`)));
  return spelt(plane?.attribute('type') ?? 'xy', joint);
}

/** The limits and dynamics of an <axis>, which SDF writes in much the same way. */
export function readAxis(axis: XmlElement | undefined): DofOptions {
  const [limit, dynamics] = [axis?.child('limit'), axis?.child('dynamics')];
  const positive = (name: string): number | undefined => Math.max(0, limit?.limit(name) ?? 0) || undefined;
  // SDF writes 1e16 for no limit.
  const bound = (name: string): number | undefined =>
    Math.abs(limit?.limit(name) ?? Infinity) < 1e15 ? limit?.limit(name) : undefined;
  return {
    lower: bound('lower'),
    upper: bound('upper'),
    maxEffort: positive('effort'),
    maxVelocity: positive('velocity'),
    damping: dynamics?.value('damping') ?? axis?.value('damping'),
    friction: dynamics?.value('friction'),
    stiffness: dynamics?.value('spring_stiffness'),
    rest: dynamics?.value('spring_rest_position') ?? dynamics?.value('spring_reference'),
  };
}

function readDofElement(dof: XmlElement): DofOptions {
  const [position, velocity] = [dof.child('position'), dof.child('velocity')];
  return {
    lower: position?.limit('lower'),
    upper: position?.limit('upper'),
    start: position?.limit('initial'),
    startVelocity: velocity?.limit('initial'),
    maxVelocity: velocity?.limit('upper'),
    maxAcceleration: dof.child('acceleration')?.limit('upper'),
    maxEffort: dof.child('force')?.limit('upper'),
    damping: dof.value('damping'),
    friction: dof.value('friction'),
    stiffness: dof.value('spring_stiffness'),
    rest: dof.value('spring_rest_position'),
  };
}
