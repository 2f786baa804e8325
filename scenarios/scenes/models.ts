import {
  buildRobot,
  withFrame,
  type JointSpec,
  type LinkSpec,
  type Robot,
  type ShapeSpec,
  type Vector3,
} from 'droplab';
import type { Biped, Board } from './biped.ts';

const [X, Y, Z] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
] as const;
const [BLUE, GREY, ORANGE] = [
  [0.25, 0.45, 0.85, 1],
  [0.6, 0.63, 0.7, 1],
  [0.95, 0.55, 0.15, 1],
] as const;

/** A capsule from the link's origin, that far along z. */
function rod(length: number, radius: number, color: ShapeSpec['color']): ShapeSpec[] {
  return [
    {
      kind: 'capsule',
      radius,
      length: Math.max(0, Math.abs(length) - radius),
      position: [0, 0, length / 2],
      color,
    },
  ];
}

export function sixJointArm(position: Vector3): Robot {
  const joints = [
    ['turret', Z, 0, 0.2, 4],
    ['upper arm', Y, -0.2, 0.4, 3],
    ['elbow', Y, 2, 0.2, 1.5],
    ['forearm', Z, 0, 0.15, 1],
    ['wrist', Y, -0.4, 0.06, 0.5],
    ['hand', Z, 0, 0.08, 0.3],
  ] as const;
  const links = joints.map(([name, axis, start, length, mass], i): LinkSpec => ({
    ...{ name, mass, parent: i > 0 ? joints[i - 1][0] : 'pedestal' },
    joint: {
      type: 'revolute',
      axis,
      start,
      armature: 0.05,
      position: [0, 0, i > 0 ? joints[i - 1][3] : 0.06],
    },
    shapes: rod(length, 0.055 - 0.007 * i, i % 2 ? ORANGE : GREY),
  }));
  const pedestal: LinkSpec = {
    name: 'pedestal',
    joint: { type: 'fixed', position },
    shapes: [{ kind: 'cylinder', radius: 0.1, length: 0.06, position: [0, 0, 0.03], color: GREY }],
  };
  return withFrame(buildRobot('arm', [pedestal, ...links]), 'finger', 'hand', { position: [0, 0, 0.09] });
}

function limbs(side: 'left' | 'right'): LinkSpec[] {
  const y = side === 'left' ? 1 : -1;
  const link = (
    name: string,
    parent: string,
    mass: number,
    joint: JointSpec,
    shapes: ShapeSpec[],
  ): LinkSpec => ({ name: `${side} ${name}`, parent, mass, joint, shapes });
  return [
    link(
      'thigh',
      'pelvis',
      6,
      { type: 'euler', axes: [Y, X, Z], position: [0, 0.09 * y, -0.06], lower: -1.8, upper: 1.8 },
      rod(-0.38, 0.055, BLUE),
    ),
    link(
      'shin',
      `${side} thigh`,
      2.5,
      { type: 'revolute', axis: Y, position: [0, 0, -0.38], lower: 0, upper: 2.5 },
      rod(-0.38, 0.042, BLUE),
    ),
    link(
      'foot',
      `${side} shin`,
      1,
      { type: 'universal', axes: [Y, X], position: [0, 0, -0.38], lower: -0.9, upper: 0.9 },
      [{ kind: 'box', size: [0.25, 0.11, 0.05], position: [0.05, 0, -0.035], color: GREY }],
    ),
    link(
      'upper arm',
      'torso',
      1.6,
      { type: 'euler', axes: [Y, X, Z], position: [0, 0.21 * y, 0.36], lower: -2.5, upper: 2.5 },
      rod(-0.27, 0.036, ORANGE),
    ),
    link(
      'forearm',
      `${side} upper arm`,
      1.2,
      { type: 'revolute', axis: Y, position: [0, 0, -0.27], lower: -2.5, upper: 0 },
      rod(-0.28, 0.03, ORANGE),
    ),
  ];
}

export const BIPED: Biped = {
  robot: buildRobot('biped', [
    {
      name: 'pelvis',
      mass: 7,
      joint: { type: 'free' },
      shapes: [{ kind: 'box', size: [0.14, 0.26, 0.12], color: BLUE }],
    },
    {
      name: 'torso',
      parent: 'pelvis',
      mass: 15,
      joint: { type: 'euler', axes: [Y, X, Z], position: [0, 0, 0.07], lower: -0.7, upper: 0.7 },
      shapes: [{ kind: 'box', size: [0.15, 0.3, 0.38], position: [0, 0, 0.2], color: ORANGE }],
    },
    {
      name: 'head',
      parent: 'torso',
      mass: 3.5,
      joint: { type: 'universal', axes: [Y, X], position: [0, 0, 0.41], lower: -0.7, upper: 0.7 },
      shapes: [{ kind: 'sphere', radius: 0.095, position: [0, 0, 0.1], color: GREY }],
    },
    ...limbs('left'),
    ...limbs('right'),
  ]),
  torso: 'torso',
  feet: ['left foot', 'right foot'],
  stance: Object.fromEntries(
    ['left', 'right'].flatMap((side) =>
      Object.entries({ thigh: [-0.15, 0, 0], shin: [0.4], foot: [-0.25, 0], forearm: [-0.3] }).map(
        ([link, q]) => [`${side} ${link}_joint`, q],
      ),
    ),
  ),
};

export const SKATEBOARD: Board = {
  robot: buildRobot('skateboard', [
    {
      name: 'deck',
      mass: 1.5,
      joint: { type: 'free' },
      shapes: [{ kind: 'box', size: [0.6, 0.2, 0.02], color: [0.8, 0.25, 0.25, 1] }],
    },
    ...[0.2, -0.2].flatMap((x) =>
      [0.11, -0.11].map((y): LinkSpec => ({
        ...{
          name: `${x > 0 ? 'front' : 'back'} ${y > 0 ? 'left' : 'right'} wheel`,
          parent: 'deck',
          mass: 0.1,
        },
        joint: { type: 'continuous', axis: Y, position: [x, y, -0.05] },
        shapes: [{ kind: 'sphere', radius: 0.04, color: [0.15, 0.15, 0.18, 1] }],
      })),
    ),
  ]),
  drop: 0.07,
};
