import { poseOf, rotate, type Pose } from '../../math/pose.ts';
import { turnZTo, type Vector3 } from '../../math/rotations.ts';
import { MASSLESS, MOMENT_KEYS, rotateMoment, symmetric } from '../model/inertia.ts';
import { makeJoint, UNIT_AXES, type DofOptions } from '../model/joints.ts';
import {
  EARTH_GRAVITY,
  type Form,
  type Geometry,
  type Inertial,
  type Joint,
  type JointType,
  type MobileBase,
  type Rgba,
  type Robot,
} from '../model/robot.ts';
import { joinLinks, type LooseLink } from './linkage.ts';
import { colorOf, inTurn, notNegative, type Reading } from './reading.ts';
import type { XmlElement } from './xml.ts';

const JOINT_TYPES = new Map<string, JointType>([
  ['fixed', 'fixed'],
  ['revolute', 'revolute'],
  ['continuous', 'continuous'],
  ['prismatic', 'prismatic'],
  ['planar', 'planar'],
  ['floating', 'free'],
  ['spherical', 'ball'],
  ['ball', 'ball'],
]);

/** Reads URDF, with rby1-sdk's capsules, acceleration limits, welded joints and mobile bases. */
export async function readUrdf(root: XmlElement, reading: Reading): Promise<Robot> {
  const materials = new Map(
    root
      .descendants()
      .filter((element) => element.name === 'material' && element.child('color'))
      .toReversed()
      .map((element) => [element.attribute('name'), element]),
  );
  const colorFor = (visual: XmlElement): Rgba | undefined => {
    const material = visual.child('material');
    const color =
      material?.child('color') ??
      (material?.attribute('name') ? materials.get(material.attribute('name'))?.child('color') : undefined);
    return color && colorOf(color.numbers('rgba'), color);
  };
  const shapes = async (elements: readonly XmlElement[]): Promise<Geometry[]> =>
    (await inTurn(elements, (element) => readShapes(element, colorFor(element), reading))).flat();

  // Only direct children count: a <transmission> repeats the names of joints.
  if (!root.child('link'))
    throw root.fault('has no <link>', 'If the file only defines xacro macros, open the one that uses them.');
  const links = await inTurn(root.all('link'), async (element): Promise<LooseLink> => ({
    element,
    name: element.required('name'),
    inertial: readInertial(element.child('inertial')),
    visuals: await shapes(element.all('visual')),
    collisions: await shapes(element.all('collision')),
  }));
  const joints = root.all('joint').map((element) => ({
    element,
    parent: element.requireChild('parent').required('link'),
    child: element.requireChild('child').required('link'),
    make: () => readJoint(element, root),
  }));
  let first: LooseLink | undefined;
  const robot = {
    name: root.attribute('name') ?? 'robot',
    frames: [],
    gravity: EARTH_GRAVITY,
    mobileBase: readMobileBase(root.child('mobile')),
    warnings: reading.warnings,
  };
  return joinLinks(robot, links, joints, (link, name) => {
    if (first && first.name !== link.name)
      throw link.element.fault(
        `"${link.name}" is a second root beside "${first.name}"`,
        'A URDF is one tree: join the two by a joint.',
      );
    first = link;
    return makeJoint({ name, type: 'fixed' });
  });
}

function placementOf(element: XmlElement | undefined): Pose {
  return poseOf({ position: element?.vector('xyz', [0, 0, 0]), rotation: element?.vector('rpy', [0, 0, 0]) });
}

function readInertial(element: XmlElement | undefined): Inertial {
  if (!element) return MASSLESS;
  const { position, rotation } = placementOf(element.child('origin'));
  const massElement = element.requireChild('mass');
  const [mass] = notNegative(massElement, 'value', [massElement.number('value')]);
  return {
    mass,
    com: position,
    moment: rotateMoment(
      symmetric(MOMENT_KEYS.map((key) => element.child('inertia')?.number(key, 0) ?? 0)),
      rotation,
    ),
  };
}

async function readShapes(
  element: XmlElement,
  color: Rgba | undefined,
  reading: Reading,
): Promise<Geometry[]> {
  const pose = placementOf(element.child('origin'));
  const shapes = await inTurn(
    element.requireChild('geometry').children,
    async (shape): Promise<Geometry[]> => {
      if (shape.name === 'mesh') {
        const parts = await reading.mesh(
          shape.required('filename'),
          shape.vector('scale', [1, 1, 1]),
          pose,
          shape,
        );
        // As in RViz, a mesh's own materials come before the link's.
        return parts.map((part) => ({ ...part, color: part.color ?? color }));
      }
      const form = readForm(shape);
      if (!form) reading.warn(shape, `the shape <${shape.name}> is not known, and is left out`);
      const masked = shape.attributes.has('coltype') || shape.attributes.has('colaffinity');
      const masks = masked
        ? { type: shape.number('coltype', 0), affinity: shape.number('colaffinity', 0) }
        : undefined;
      return form ? [{ ...form, pose, color, masks }] : [];
    },
  );
  return shapes.flat();
}

function readForm(shape: XmlElement): Form | undefined {
  const size = (name: string): number => notNegative(shape, name, [shape.number(name)])[0];
  const { name } = shape;
  if (name === 'box') return { kind: name, size: notNegative(shape, 'size', shape.vector('size')) };
  if (name === 'sphere') return { kind: name, radius: size('radius') };
  return name === 'cylinder' || name === 'capsule'
    ? { kind: name, radius: size('radius'), length: size('length') }
    : undefined;
}

function typeOf(element: XmlElement): JointType {
  const written = element.attribute('in_model_type') ?? element.required('type');
  const type = JOINT_TYPES.get(written.trim().toLowerCase());
  if (!type)
    throw element.fault(
      `has the unknown type "${written}"`,
      `Choose from: ${[...JOINT_TYPES.keys()].join(', ')}.`,
    );
  return type;
}

function readJoint(element: XmlElement, root: XmlElement): Joint {
  const type = typeOf(element);
  const axis = element.child('axis')?.vector('xyz', UNIT_AXES[0]) ?? UNIT_AXES[0];
  const mimic = element.child('mimic');
  const leader = root
    .all('joint')
    .find((joint) => mimic && joint.attribute('name') === mimic.attribute('joint'));
  // A joint that was welded neither follows nor leads.
  const coupled = mimic && type !== 'fixed' && (!leader || typeOf(leader) !== 'fixed');
  return makeJoint(
    {
      name: element.required('name'),
      type,
      inParent: placementOf(element.child('origin')),
      axes: type === 'planar' ? planeAxes(axis) : [axis],
      dofs: [readDof(element, type)],
      mimic: coupled
        ? {
            joint: mimic.required('joint'),
            multiplier: mimic.number('multiplier', 1),
            offset: mimic.number('offset', 0),
          }
        : undefined,
    },
    element.place,
  );
}

function planeAxes(normal: Vector3): Vector3[] {
  const length = Math.hypot(...normal);
  const turn = turnZTo([normal[0] / length, normal[1] / length, normal[2] / length]);
  return UNIT_AXES.slice(0, 2).map((axis) => rotate(turn, axis));
}

function readDof(joint: XmlElement, type: JointType): DofOptions {
  const [limit, dynamics] = [joint.child('limit'), joint.child('dynamics')];
  // Exporters write 0 for a limit that they do not know.
  const cap = (name: string): number | undefined => Math.abs(limit?.limit(name) ?? 0) || undefined;
  const [lower, upper] = [limit?.limit('lower'), limit?.limit('upper')];
  const bounded = (type === 'revolute' || type === 'prismatic') && (lower ?? upper) !== undefined;
  return {
    ...(bounded ? { lower: lower ?? 0, upper: upper ?? 0 } : {}),
    maxEffort: cap('effort'),
    maxVelocity: cap('velocity'),
    maxAcceleration: cap('acceleration'),
    damping: dynamics?.number('damping', 0),
    friction: dynamics?.number('friction', 0),
  };
}

function readMobileBase(element: XmlElement | undefined): MobileBase | undefined {
  if (!element) return undefined;
  const type = element.required('type');
  const common = { pose: placementOf(element), wheels: element.required('joints').trim().split(/\s+/) };
  if (type === 'differential' && common.wheels.length === 2) {
    const [track, wheelRadius] = element.numbers('params', 2);
    return { ...common, type, track, wheelRadius };
  }
  if (type !== 'mecanum' || common.wheels.length !== 4)
    throw element.fault('is neither differential with two joints nor mecanum with four');
  const [halfLength, halfWidth, wheelRadius] = element.numbers('params', 3);
  return { ...common, type, halfLength, halfWidth, wheelRadius };
}
