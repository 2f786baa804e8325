import { buildRobot, RobotState, type JointType, type Robot, type Vector3 } from '../core/index.ts';
import type { Random } from '../core/math/random.ts';
import { range } from '../core/math/vectors.ts';

/** The joints whose velocities are the rates of their positions. */
export const PLAIN_JOINTS: JointType[] = [
  'fixed',
  'revolute',
  'continuous',
  'prismatic',
  'screw',
  'universal',
  'euler',
  'planar',
  'translational',
];

/** Links l0, l1, … each on a random earlier one. */
export function randomTree(random: Random, links: number, types: readonly JointType[] = PLAIN_JOINTS): Robot {
  const vector = (low: number, high: number): Vector3 => [
    random.uniform(low, high),
    random.uniform(low, high),
    random.uniform(low, high),
  ];
  const placement = (): { position: Vector3; rotation: Vector3 } => ({
    position: vector(-0.3, 0.3),
    rotation: vector(-2, 2),
  });
  return buildRobot(
    'tree',
    range(links).map((i) => {
      const type = i === 0 ? 'revolute' : types[random.integer(types.length)];
      const hasOneAxis = ['revolute', 'continuous', 'prismatic', 'screw'].includes(type);
      return {
        name: `l${i}`,
        parent: i > 0 ? `l${random.integer(i)}` : undefined,
        joint: {
          type,
          ...placement(),
          inChild: placement(),
          axis: hasOneAxis ? vector(-1, 1) : undefined,
          pitch: type === 'screw' ? 0.05 : undefined,
        },
        mass: random.uniform(0.5, 3),
        shapes: [{ kind: 'box', size: vector(0.1, 0.4), ...placement() }],
      };
    }),
  );
}

export function randomState(random: Random, robot: Robot): RobotState {
  const state = new RobotState(robot);
  for (const values of [state.q, state.qd, state.qdd]) values.set(values.map(() => random.uniform(-1, 1)));
  return state;
}

const INERTIA = '<inertia ixx="0.01" ixy="0" ixz="0" iyy="0.01" iyz="0" izz="0.002"/>';

function armLink(name: string, geometry = '<cylinder radius="0.02" length="0.3"/>'): string {
  return `<link name="${name}">
    <inertial><origin xyz="0 0 0.15"/><mass value="1"/>${INERTIA}</inertial>
    <visual><origin xyz="0 0 0.15"/><geometry>${geometry}</geometry></visual>
  </link>`;
}

/** Two links of 0.3 m and 1 kg that stand upright and turn about y. */
export function armUrdf(upperGeometry?: string): string {
  return `<?xml version="1.0"?>
<robot name="arm">
  <link name="base"/>
  ${armLink('upper', upperGeometry)}
  ${armLink('fore')}
  <link name="tip"/>
  <joint name="shoulder" type="revolute">
    <parent link="base"/><child link="upper"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="20" velocity="3"/>
  </joint>
  <joint name="elbow" type="continuous">
    <parent link="upper"/><child link="fore"/><origin xyz="0 0 0.3"/><axis xyz="0 1 0"/>
  </joint>
  <joint name="mount" type="fixed"><parent link="fore"/><child link="tip"/><origin xyz="0 0 0.3"/></joint>
</robot>`;
}

/** The same arm in each of the other formats. */
export const ARM_TEXTS = {
  urdf: armUrdf(),
  xacro: `<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="length" default="0.3"/>
  <xacro:property name="length" value="$(arg length)"/>
  <xacro:macro name="segment" params="name joint parent offset:=0">
    <link name="\${name}"><inertial><origin xyz="0 0 \${length / 2}"/><mass value="\${cos(0)}"/>${INERTIA}</inertial></link>
    <joint name="\${joint}" type="\${'continuous' if offset > 0 else 'revolute'}">
      <parent link="\${parent}"/><child link="\${name}"/><origin xyz="0 0 \${offset}"/><axis xyz="0 1 0"/>
      <xacro:unless value="\${offset > 0}"><limit lower="-2" upper="2" effort="20" velocity="3"/></xacro:unless>
    </joint>
  </xacro:macro>
  <link name="base"/>
  <xacro:segment name="upper" joint="shoulder" parent="base"/>
  <xacro:segment name="fore" joint="elbow" parent="upper" offset="\${length}"/>
</robot>`,
  sdf: `<sdf version="1.6"><model name="arm">${[
    ['upper', 0, 'shoulder', 'world'],
    ['fore', 0.3, 'elbow', 'upper'],
  ]
    .map(
      ([link, height, joint, parent]) => `
  <link name="${link}"><pose>0 0 ${height} 0 0 0</pose><inertial><pose>0 0 0.15 0 0 0</pose><mass>1</mass>
    <inertia><ixx>0.01</ixx><iyy>0.01</iyy><izz>0.002</izz></inertia></inertial></link>
  <joint name="${joint}" type="revolute"><parent>${parent}</parent><child>${link}</child><axis><xyz>0 1 0</xyz></axis></joint>`,
    )
    .join('')}
</model></sdf>`,
  skel: `<skel version="1.0"><world name="w"><physics><gravity>0 0 -9.81</gravity></physics><skeleton name="arm">${[
    ['upper', 0, 'shoulder', 'world'],
    ['fore', 0.3, 'elbow', 'upper'],
  ]
    .map(
      ([link, height, joint, parent]) => `
  <body name="${link}"><transformation>0 0 ${height} 0 0 0</transformation><inertia><mass>1</mass><offset>0 0 0.15</offset>
    <moment_of_inertia><ixx>0.01</ixx><iyy>0.01</iyy><izz>0.002</izz><ixy>0</ixy><ixz>0</ixz><iyz>0</iyz></moment_of_inertia></inertia></body>
  <joint type="revolute" name="${joint}"><parent>${parent}</parent><child>${link}</child><axis><xyz>0 1 0</xyz></axis></joint>`,
    )
    .join('')}
</skeleton></world></skel>`,
  mjcf: `<mujoco model="arm"><worldbody>
  <body name="upper"><joint name="shoulder" axis="0 1 0"/><inertial pos="0 0 0.15" mass="1" diaginertia="0.01 0.01 0.002"/>
    <body name="fore" pos="0 0 0.3"><joint name="elbow" axis="0 1 0"/><inertial pos="0 0 0.15" mass="1" diaginertia="0.01 0.01 0.002"/></body>
  </body>
</worldbody></mujoco>`,
};

/** Links l0, l1, … in a row, on revolute joints of that reach either way, turned at random. */
export function randomArm(random: Random, joints: number, limit = 2.5): Robot {
  return buildRobot(
    'arm',
    range(joints).map((i) => ({
      name: `l${i}`,
      parent: i > 0 ? `l${i - 1}` : undefined,
      joint: {
        ...{
          name: `j${i}`,
          type: 'revolute',
          lower: -limit,
          upper: limit,
          maxVelocity: random.uniform(1, 3),
          maxAcceleration: random.uniform(3, 20),
        },
        ...{ position: [0.25, 0, 0], rotation: [random.uniform(0.8, 2), 0, 0] },
      },
      mass: 1,
      shapes: [
        {
          kind: 'capsule',
          radius: 0.03,
          length: 0.17,
          position: [0.125, 0, 0],
          rotation: [0, Math.PI / 2, 0],
        },
      ],
    })),
  );
}

/** Puts each joint that has limits somewhere between them. */
export function scatter(state: RobotState, random: Random, joints?: readonly string[]): RobotState {
  state.coordinates.forEach(({ joint, lower, upper }, i) => {
    if (Number.isFinite(upper - lower) && (joints?.includes(joint) ?? true))
      state.q[i] = random.uniform(lower, upper);
  });
  state.applyMimics();
  return state;
}
