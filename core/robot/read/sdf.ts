import { compose, IDENTITY_POSE, invert, poseOf, rotate, type Pose } from '../../math/pose.ts';
import { scaled3, vector3, type Vector3 } from '../../math/rotations.ts';
import { coneMesh } from '../mesh/mesh.ts';
import { MOMENT_KEYS, rotateMoment, symmetric, UNIT_INERTIAL } from '../model/inertia.ts';
import { makeJoint, UNIT_AXES } from '../model/joints.ts';
import {
  EARTH_GRAVITY,
  type Geometry,
  type Inertial,
  type Joint,
  type JointType,
  type Robot,
} from '../model/robot.ts';
import { joinLinks, type LooseLink } from './linkage.ts';
import { colorOf, inTurn, notNegative, type Reading } from './reading.ts';
import { planePose } from './skel-shapes.ts';
import { readAxis } from './skel.ts';
import type { XmlElement } from './xml.ts';

const JOINT_TYPES = new Map<string, JointType>([
  ['fixed', 'fixed'],
  ['revolute', 'revolute'],
  ['continuous', 'continuous'],
  ['prismatic', 'prismatic'],
  ['screw', 'screw'],
  ['universal', 'universal'],
  ['revolute2', 'universal'],
  ['ball', 'ball'],
]);
const MODEL_FRAME = '__model__';

/** Reads every model of an SDF file or world. */
export async function readSdf(root: XmlElement, reading: Reading): Promise<Robot[]> {
  const world = root.child('world') ?? root;
  world.requireChild('model');
  for (const element of [world, ...world.all('model')]) {
    const foreign = element.child('include') ?? (element === world ? undefined : element.child('model'));
    if (foreign)
      reading.warn(
        foreign,
        'included and nested models are left out',
        'Load each from its own file, and merge them.',
      );
  }
  const gravity = vector3(
    (world.child('gravity') ?? world.child('physics')?.child('gravity'))?.textNumbers(3) ?? EARTH_GRAVITY,
  );
  return inTurn(world.all('model'), (model) => readModel(model, gravity, reading));
}

function ownPose(element: XmlElement | undefined): Pose {
  const pose = element?.child('pose');
  if (!pose?.text) return IDENTITY_POSE;
  if (pose.attribute('rotation_format') === 'quat_xyzw') {
    const [x, y, z, qx, qy, qz, qw] = pose.textNumbers(7);
    if (Math.hypot(qx, qy, qz, qw) === 0) throw pose.fault('has a quaternion of zero length');
    return poseOf({ position: [x, y, z], rotation: [qw, qx, qy, qz] });
  }
  const values = pose.textNumbers(6);
  return poseOf({
    position: vector3(values),
    rotation: scaled3(vector3(values, 3), pose.attribute('degrees') === 'true' ? Math.PI / 180 : 1),
  });
}

/** The poses of a model's links, joints and frames in the model, each of which may be given relative to another. */
class PoseGraph {
  private readonly named: Map<string | undefined, XmlElement>;
  private readonly known = new Map<XmlElement, Pose | null>();

  constructor(model: XmlElement) {
    // Before SDF 1.7 a joint could share a link's name; the link then wins.
    this.named = new Map(
      ['joint', 'frame', 'link']
        .flatMap((kind) => model.all(kind))
        .map((element) => [element.attribute('name'), element]),
    );
  }

  ofName(name: string, asker: XmlElement): Pose {
    const element = this.named.get(name);
    if (element) return this.of(element);
    if (name === MODEL_FRAME) return IDENTITY_POSE;
    throw asker.fault(`refers to the frame "${name}", which does not exist`);
  }

  /** `home` is what its pose is relative to unless it says otherwise. */
  of(element: XmlElement, home?: string): Pose {
    const known = this.known.get(element);
    if (known === null) throw element.fault('has a pose that is, in the end, relative to itself');
    if (known) return known;
    this.known.set(element, null);
    const named = [
      element.child('pose')?.attribute('relative_to'),
      home,
      element.name === 'joint' ? element.child('child')?.text : element.attribute('attached_to'),
    ];
    const pose = compose(this.ofName(named.find(Boolean) ?? MODEL_FRAME, element), ownPose(element));
    this.known.set(element, pose);
    return pose;
  }

  /** The link that a named frame is fixed to, if it is fixed to one. */
  linkUnder(frame: XmlElement): string | undefined {
    let element: XmlElement | undefined = frame;
    for (let hops = 0; element && element.name !== 'link' && hops <= this.named.size; hops++) {
      element = this.named.get(
        (element.name === 'joint' ? element.child('child')?.text : element.attribute('attached_to')) ??
          MODEL_FRAME,
      );
    }
    return element?.name === 'link' ? element.attribute('name') : undefined;
  }
}

async function readModel(model: XmlElement, gravity: Vector3, reading: Reading): Promise<Robot> {
  model.requireChild('link');
  const graph = new PoseGraph(model);
  /** Takes poses in the model to a link's frame, or to the world. */
  const into = (link: string | null): Pose =>
    link === null ? ownPose(model) : invert(graph.ofName(link, model));
  const links = await inTurn(model.all('link'), async (element): Promise<LooseLink> => {
    const name = element.required('name');
    const shapes = async (kind: string): Promise<Geometry[]> =>
      (
        await inTurn(element.all(kind), (shape) =>
          readShapes(shape, compose(into(name), graph.of(shape, name)), reading),
        )
      ).flat();
    return {
      element,
      name,
      inertial: readInertial(element.child('inertial')),
      visuals: await shapes('visual'),
      collisions: await shapes('collision'),
    };
  });
  const joints = model.all('joint').map((element) => {
    const child = element.requireChild('child').text;
    return {
      element,
      child,
      parent: element.requireChild('parent').text,
      make: (parent: string | null) => readJoint(element, graph, into(parent), into(child)),
    };
  });
  const frames = model.all('frame').map((frame) => {
    const parent = graph.linkUnder(frame) ?? links[0].name;
    return { name: frame.required('name'), parent, pose: compose(into(parent), graph.of(frame)) };
  });
  const robot = { name: model.attribute('name') ?? 'model', frames, gravity, warnings: reading.warnings };
  return joinLinks(robot, links, joints, (link, name) =>
    makeJoint({
      name,
      type: model.flag('static') ? 'fixed' : 'free',
      inParent: compose(into(null), graph.of(link.element)),
    }),
  );
}

function readInertial(element: XmlElement | undefined): Inertial {
  if (!element) return UNIT_INERTIAL;
  const { position, rotation } = ownPose(element);
  const [mass] = notNegative(element, 'mass', [element.value('mass') ?? 1]);
  const moment = symmetric(
    MOMENT_KEYS.map((key) => element.child('inertia')?.value(key) ?? (key[1] === key[2] ? 1 : 0)),
  );
  return { mass, com: position, moment: rotateMoment(moment, rotation) };
}

async function readShapes(element: XmlElement, pose: Pose, reading: Reading): Promise<Geometry[]> {
  const shape = element.requireChild('geometry').children.at(0);
  if (!shape) return [];
  const tint = element.child('material')?.child('diffuse') ?? element.child('material')?.child('ambient');
  const common = {
    pose,
    color: tint && colorOf(tint.textNumbers(), tint),
    friction: element.child('surface')?.child('friction')?.child('ode')?.value('mu'),
  };
  const measures = (name: string, length: number): number[] =>
    notNegative(shape, name, shape.requireChild(name).textNumbers(length));
  const { name } = shape;
  if (name === 'box') return [{ ...common, kind: name, size: vector3(measures('size', 3)) }];
  if (name === 'ellipsoid')
    return [{ ...common, kind: name, size: scaled3(vector3(measures('radii', 3)), 2) }];
  if (name === 'sphere') return [{ ...common, kind: name, radius: measures('radius', 1)[0] }];
  if (name === 'cylinder' || name === 'capsule')
    return [{ ...common, kind: name, radius: measures('radius', 1)[0], length: measures('length', 1)[0] }];
  if (name === 'cone')
    return [{ ...common, kind: 'mesh', mesh: coneMesh(measures('radius', 1)[0], measures('length', 1)[0]) }];
  if (name === 'plane') return [{ ...common, kind: name, pose: compose(pose, planePose(shape)) }];
  if (name === 'mesh') {
    const parts = await reading.mesh(
      shape.requireChild('uri').text,
      vector3(shape.child('scale')?.textNumbers(3) ?? [1, 1, 1]),
      pose,
      shape,
    );
    return parts.map((part) => ({ ...part, ...common, color: common.color ?? part.color }));
  }
  if (name !== 'empty') reading.warn(shape, `the shape <${name}> is not known, and is left out`);
  return [];
}

function readJoint(element: XmlElement, graph: PoseGraph, intoParent: Pose, intoChild: Pose): Joint {
  const type = JOINT_TYPES.get(element.required('type'));
  if (!type)
    throw element.fault(
      `has the unknown type "${element.required('type')}"`,
      `Choose from: ${[...JOINT_TYPES.keys()].join(', ')}.`,
    );
  const pose = graph.of(element);
  const axisElements = [element.child('axis'), element.child('axis2')];
  const axes = axisElements.map((axis) => {
    const xyz = axis?.child('xyz');
    const direction = xyz ? vector3(xyz.textNumbers(3)) : UNIT_AXES[2];
    const frame = axis?.flag('use_parent_model_frame') ? MODEL_FRAME : xyz?.attribute('expressed_in');
    return frame
      ? rotate(compose(invert(pose), graph.ofName(frame, element)).rotation, direction)
      : direction;
  });
  const dofs = axisElements.map((axis) => ({
    ...readAxis(axis),
    ...(type === 'continuous' ? { lower: undefined, upper: undefined } : {}),
  }));
  // The newer tag is in metres per turn; the older, as DART reads it, too.
  const pitch =
    type === 'screw'
      ? (element.value('screw_thread_pitch') ?? element.value('thread_pitch') ?? 1) / (2 * Math.PI)
      : 0;
  const follows = axisElements[0]?.child('mimic');
  const multiplier = follows?.value('multiplier') ?? 1;
  const mimic = follows && {
    joint: follows.required('joint'),
    multiplier,
    offset: (follows.value('offset') ?? 0) - multiplier * (follows.value('reference') ?? 0),
  };
  return makeJoint(
    {
      name: element.required('name'),
      type,
      inParent: compose(intoParent, pose),
      inChild: compose(intoChild, pose),
      axes,
      dofs,
      pitch,
      mimic,
    },
    element.place,
  );
}
