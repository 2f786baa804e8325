import { compose, multiplyQuaternions, IDENTITY_POSE, poseOf, type Pose } from '../../math/pose.ts';
import {
  quaternionFromVector,
  scaled3,
  turnZTo,
  vector3,
  type Matrix3,
  type Vector3,
} from '../../math/rotations.ts';
import { boundsOf, coneMesh, pointedMesh } from '../mesh/mesh.ts';
import { boxMoment, diagonal, momentOf } from '../model/inertia.ts';
import { UNIT_AXES } from '../model/joints.ts';
import type { Form, Geometry } from '../model/robot.ts';
import { colorOf, notNegative, type Reading } from './reading.ts';
import type { XmlElement } from './xml.ts';

export interface SkelShape {
  geometries: Geometry[];
  /** The moment that DART gives a body of that mass and shape, whatever the shape's own pose. */
  moment: (mass: number) => Matrix3;
}

/** x y z a b c, with R = Rx(a)·Ry(b)·Rz(c): not the order of URDF. */
export function transformationOf(element: XmlElement): Pose {
  const values = element.child('transformation')?.textNumbers(6);
  if (!values) return IDENTITY_POSE;
  const turns = UNIT_AXES.map((axis, i) => quaternionFromVector(scaled3(axis, values[3 + i])));
  return { position: vector3(values), rotation: turns.reduce(multiplyQuaternions) };
}

export async function readSkelShape(element: XmlElement, reading: Reading): Promise<SkelShape> {
  const pose = transformationOf(element);
  const shape = element.requireChild('geometry').children.at(0);
  if (!shape) throw element.fault('has an empty <geometry>');
  const colorElement = element.child('color');
  const color = colorElement && colorOf(colorElement.textNumbers(), colorElement);
  const measure = (name: string, of = shape): number =>
    notNegative(of, name, of.requireChild(name).textNumbers(1))[0];
  const single = (form: Form): SkelShape => ({
    geometries: [{ ...form, pose, color }],
    moment: (mass) => momentOf(form, mass),
  });
  const boxed = (geometries: Geometry[], points: ArrayLike<number>): SkelShape => ({
    geometries,
    moment: (mass) => boxMoment(boundsOf(points).size, mass),
  });

  switch (shape.name) {
    case 'box':
    case 'ellipsoid':
      return single({
        kind: shape.name,
        size: notNegative(shape, 'size', vector3(shape.requireChild('size').textNumbers(3))),
      });
    case 'sphere':
      return single({ kind: 'sphere', radius: measure('radius') });
    case 'cylinder':
    case 'capsule':
      return single({ kind: shape.name, radius: measure('radius'), length: measure('height') });
    case 'cone': {
      const [radius, height] = [measure('radius'), measure('height')];
      const across = 0.15 * radius ** 2 + 0.1 * height ** 2;
      return {
        ...single({ kind: 'mesh', mesh: coneMesh(radius, height) }),
        moment: (mass) => diagonal(scaled3([across, across, 0.3 * radius ** 2], mass)),
      };
    }
    case 'pyramid': {
      const [x, y] = [measure('base_width') / 2, measure('base_depth') / 2];
      return single({
        kind: 'mesh',
        mesh: pointedMesh(
          [
            [x, y],
            [-x, y],
            [-x, -y],
            [x, -y],
          ],
          measure('height'),
        ),
      });
    }
    case 'plane':
      return {
        ...single({ kind: 'plane' }),
        geometries: [
          { kind: 'plane', color, pose: compose(pose, planePose(shape, shape.value('offset') ?? 0)) },
        ],
      };
    case 'multi_sphere': {
      shape.requireChild('sphere');
      const spheres = shape.all('sphere').map((sphere) => ({
        radius: measure('radius', sphere),
        position: vector3(sphere.requireChild('position').textNumbers(3)),
      }));
      const corners = spheres.flatMap(({ radius, position }) =>
        [-radius, radius].flatMap((side) => position.map((value) => value + side)),
      );
      return boxed(
        spheres.map(({ radius, position }) => ({
          kind: 'sphere',
          radius,
          color,
          pose: compose(pose, poseOf({ position })),
        })),
        corners,
      );
    }
    case 'mesh': {
      const scale: Vector3 = vector3(shape.child('scale')?.textNumbers(3) ?? [1, 1, 1]);
      const parts = (await reading.mesh(shape.requireChild('file_name').text, scale, pose, shape)).map(
        (part) => ({ ...part, color: part.color ?? color }),
      );
      if (parts[0].kind !== 'mesh') return { geometries: parts, moment: (mass) => momentOf(parts[0], mass) };
      return boxed(
        parts,
        parts.flatMap((part) => (part.kind === 'mesh' ? Array.from(part.mesh.positions) : [])),
      );
    }
    default:
      throw shape.fault(
        'is not a known shape',
        'Use box, sphere, ellipsoid, cylinder, capsule, cone, pyramid, plane, multi_sphere or mesh.',
      );
  }
}

/** Our planes face along z; a file gives a <normal>. */
export function planePose(plane: XmlElement, offset = 0): Pose {
  const written = vector3(plane.child('normal')?.textNumbers(3) ?? [0, 0, 1]);
  const length = Math.hypot(...written);
  if (length === 0) throw plane.fault('has a normal with no direction');
  const normal = scaled3(written, 1 / length);
  return { position: scaled3(normal, offset), rotation: turnZTo(normal) };
}
