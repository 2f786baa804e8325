import type { Vector3 } from '../../math/rotations.ts';

export type BaseKind = 'fixed' | 'holonomic' | 'differential' | 'floating';

/**
 * How a robot divides into move groups. A name also matches one that ends in it after `_` or `/`, so `joint1` finds
 * `fr3_joint1`. `a|b` is the first of the two that the robot has.
 */
export interface GroupsDefinition {
  base: BaseKind;
  /** `leaf` is the link or frame whose pose the group has. An `optional` group keeps the joints that there are. */
  groups: Record<
    string,
    { joints: readonly string[]; leaf: string; home?: readonly number[]; optional?: boolean }
  >;
  /** Joints that follow another with a multiplier, where the file does not say so. */
  couplings?: Record<string, readonly [leader: string, multiplier: number]>;
  /** By prefix: where copies of the robot stand, if its file has only one. */
  copies?: Record<string, Vector3>;
}

const numbered = (stem: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, i) => `${stem}${first + i}`);

/** Those of one YAM, with every name after a prefix. */
function yam(side: string): Omit<GroupsDefinition, 'base'> {
  const either = (...names: string[]): string => names.map((name) => side + name).join('|');
  const leaf = either('grasp_site', 'tip', 'gripper', 'link_6', 'link6');
  const fingers = [either('joint7', 'left_finger'), either('joint8', 'right_finger')];
  return {
    groups: {
      [`${side}arm`]: { joints: numbered(`${side}joint`, 1, 6), leaf, home: [0, 1.047, 1.047, 0.1, -0.1, 0] },
      [`${side}gripper`]: { joints: fingers, leaf, optional: true },
    },
    couplings: { [fingers[1]]: [fingers[0], 1] },
  };
}

function rby1(base: BaseKind): GroupsDefinition {
  const sides = ['left', 'right'].flatMap((side) => {
    const leaf = `ee_site_${side[0]}|ee_${side}`;
    return [
      [`${side}_arm`, { joints: numbered(`${side}_arm_`, 0, 6), leaf, home: [0.5, 0, 0, -2.3, 0, -0.5, 0] }],
      [`${side}_gripper`, { joints: numbered(`gripper_finger_${side[0]}`, 1, 2), leaf, optional: true }],
    ] as const;
  });
  return {
    base,
    groups: {
      torso: { joints: numbered('torso_', 0, 5), leaf: 'link_torso_5' },
      ...Object.fromEntries<GroupsDefinition['groups'][string]>(sides),
      head: { joints: ['head_0', 'head_1'], leaf: 'link_head_2', optional: true },
    },
    couplings: { gripper_finger_l2: ['gripper_finger_l1', -1], gripper_finger_r2: ['gripper_finger_r1', -1] },
  };
}

function smallArm(arm: readonly string[], gripper: readonly string[]): GroupsDefinition {
  const leaf = 'tip|gripper_frame_link|gripperframe|end_effector_link';
  return {
    base: 'fixed',
    groups: { arm: { joints: arm, leaf }, gripper: { joints: gripper, leaf, optional: true } },
  };
}

const SO_ARM = smallArm(
  ['shoulder_pan', 'shoulder_lift', 'elbow_flex', 'wrist_flex', 'wrist_roll'],
  ['gripper'],
);
const FRANKA_LEAF = 'grasp_site|hand_tcp|attachment_site|link8';
const TELESCOPE = numbered('joint_arm_l', 0, 3).reverse();
const [LEFT, RIGHT] = [yam('left_'), yam('right_')];

export const GROUP_DEFINITIONS = {
  fr3: {
    base: 'fixed',
    groups: {
      arm: {
        joints: numbered('joint', 1, 7),
        leaf: FRANKA_LEAF,
        home: [0, -0.7853, 0, -2.35619, 0, 1.57079, 0],
      },
      gripper: { joints: numbered('finger_joint', 1, 2), leaf: FRANKA_LEAF, optional: true },
    },
    couplings: { finger_joint2: ['finger_joint1', 1] },
  },
  yam: { base: 'fixed', ...yam('') },
  'bimanual-yam': {
    base: 'fixed',
    groups: { ...LEFT.groups, ...RIGHT.groups },
    couplings: { ...LEFT.couplings, ...RIGHT.couplings },
    copies: { left_: [0, 0.22, 0], right_: [0, -0.22, 0] },
  },
  rby1: rby1('holonomic'),
  'rby1-differential': rby1('differential'),
  stretch: {
    base: 'differential',
    groups: {
      arm: {
        joints: ['joint_lift', ...TELESCOPE, 'joint_wrist_yaw', 'joint_wrist_pitch', 'joint_wrist_roll'],
        leaf: 'link_grasp_center',
      },
      gripper: {
        joints: ['joint_gripper_slide|joint_gripper_finger_left'],
        leaf: 'link_grasp_center',
        optional: true,
      },
      head: { joints: ['joint_head_pan', 'joint_head_tilt'], leaf: 'link_head_tilt', optional: true },
    },
    couplings: Object.fromEntries(TELESCOPE.slice(1).map((joint) => [joint, [TELESCOPE[0], 1]])),
  },
  'floating-gripper': {
    base: 'floating',
    groups: {
      gripper: {
        joints: [
          'finger_left_joint|left_finger|finger_joint1|joint7',
          'finger_right_joint|right_finger|finger_joint2|joint8',
        ],
        leaf: 'grasp_site|tcp|tip|gripper',
        optional: true,
      },
    },
  },
  so101: SO_ARM,
  so100: SO_ARM,
  koch: SO_ARM,
  'open-manipulator-x': smallArm(numbered('joint', 1, 4), ['gripper_left_joint', 'gripper_right_joint']),
} satisfies Record<string, GroupsDefinition>;
