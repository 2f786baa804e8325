import { badInput } from '../../errors.ts';
import { compose, IDENTITY_POSE, invert, poseOf, transformPoint, type Pose } from '../../math/pose.ts';
import { matrix3, scaled3, turnZTo } from '../../math/rotations.ts';
import { minimum } from '../../math/statistics.ts';
import type { Placement } from '../../scenario/scene.ts';
import { assemble } from './assemble.ts';
import { jointFromSpec, type JointSpec } from './build.ts';
import { spanOf } from './extent.ts';
import { MASSLESS } from './inertia.ts';
import { childPose, makeJoint, startOf } from './joints.ts';
import { chainTo, jointNamed, positionsOf, subtreeOf, type JointValues } from './lookup.ts';
import { JOINT_SIZES, type Dof, type Joint, type Link, type Robot } from './robot.ts';

// Every edit returns a new robot, and leaves the one that it was given as it was.

/** A copy that shares nothing with the original, its meshes included. */
export function cloneRobot(robot: Robot): Robot {
  return structuredClone(robot);
}

/** The same robot with every name of a link, joint and frame prefixed. */
export function withPrefix(robot: Robot, prefix: string): Robot {
  const renamed = (name: string | null): string | null => (name === null ? null : prefix + name);
  const { mobileBase } = robot;
  return {
    ...robot,
    name: prefix + robot.name,
    links: robot.links.map(({ joint, ...link }) => ({
      ...link,
      name: prefix + link.name,
      parent: renamed(link.parent),
      joint: {
        ...joint,
        name: prefix + joint.name,
        mimic: joint.mimic && { ...joint.mimic, joint: prefix + joint.mimic.joint },
      },
    })),
    frames: robot.frames.map((frame) => ({
      ...frame,
      name: prefix + frame.name,
      parent: renamed(frame.parent),
    })),
    mobileBase: mobileBase && { ...mobileBase, wheels: mobileBase.wheels.map((wheel) => prefix + wheel) },
  };
}

/** The whole robot moved by that much, about the world's origin. */
export function withBasePose(robot: Robot, placement: Placement): Robot {
  const pose = poseOf(placement);
  return {
    ...robot,
    links: robot.links.map((link) =>
      link.parent === null
        ? { ...link, joint: { ...link.joint, inParent: compose(pose, link.joint.inParent) } }
        : link,
    ),
    frames: robot.frames.map((frame) =>
      frame.parent === null ? { ...frame, pose: compose(pose, frame.pose) } : frame,
    ),
  };
}

export function withFrame(
  robot: Robot,
  name: string,
  parent: string | null,
  placement: Placement = {},
): Robot {
  return assemble({ ...robot, frames: [...robot.frames, { name, parent, pose: poseOf(placement) }] });
}

/** Fixes a point mass to the origin of a link or frame, as a link named `<name>_payload`. */
export function withPointMass(robot: Robot, name: string, mass: number): Robot {
  let parent: string | null = name;
  let inParent = IDENTITY_POSE;
  // A frame may stand on earlier frames, and a link hangs on a link.
  for (const frame of robot.frames.toReversed()) {
    if (frame.name !== parent) continue;
    inParent = compose(frame.pose, inParent);
    parent = frame.parent;
  }
  const payload = `${name}_payload`;
  const joint = makeJoint({ name: payload, type: 'fixed', inParent });
  const inertial = { ...MASSLESS, mass };
  return withLinks(robot, [
    ...robot.links,
    { name: payload, parent, joint, inertial, visuals: [], collisions: [] },
  ]);
}

/** Multiplies the mass and the inertia of each link by its factor. */
export function withScaledMasses(robot: Robot, factorOf: (link: Link) => number): Robot {
  const scaled = (link: Link): Link => {
    const { mass, com, moment } = link.inertial;
    const factor = factorOf(link);
    return {
      ...link,
      inertial: { mass: factor * mass, com, moment: matrix3((i, j) => factor * moment[i][j]) },
    };
  };
  return { ...robot, links: robot.links.map(scaled) };
}

/** Gives a joint another type or other properties. It stays where it is, unless the spec places it. */
export function changeJoint(robot: Robot, name: string, spec: JointSpec): Robot {
  const old = jointNamed(robot, name);
  const made = jointFromSpec(
    {
      axes: spec.axis ? [spec.axis] : old.axes.length === 1 && JOINT_SIZES[spec.type] === 1 ? old.axes : [],
      ...spec,
    },
    name,
  );
  const joint = {
    ...made,
    inParent: (spec.position ?? spec.rotation) ? made.inParent : old.inParent,
    inChild: spec.inChild ? made.inChild : old.inChild,
  };
  return withLinks(
    robot,
    robot.links.map((link) => (link.joint === old ? { ...link, joint } : link)),
  );
}

/** Changes the limits, friction and the like of every joint that moves. */
export function withDofs(robot: Robot, changes: (joint: Joint, index: number) => Partial<Dof>): Robot {
  const changed = (joint: Joint): Joint => ({
    ...joint,
    dofs: joint.dofs.map((dof, index) => ({ ...dof, ...changes(joint, index) })),
  });
  return { ...robot, links: robot.links.map((link) => ({ ...link, joint: changed(link.joint) })) };
}

/** The turn that makes a robot's gravity point down the z axis. */
export function uprightOf({ gravity }: Robot): Pose {
  const pull = Math.hypot(...gravity);
  return invert(poseOf(pull > 0 ? { rotation: turnZTo(scaled3(gravity, -1 / pull)) } : {}));
}

/** The same robot, starting at these positions. */
export function withStart(robot: Robot, q: JointValues): Robot {
  for (const name of Object.keys(q)) jointNamed(robot, name);
  return withDofs(robot, (joint, index) => ({ start: positionsOf(robot, joint, q)[index] }));
}

/** Raises or lowers a robot until, as it starts, its lowest collision shape is at that height. */
export function restingOn(robot: Robot, height = 0): Robot {
  const poses = new Map<string | null, Pose>();
  const heights = robot.links.flatMap(({ name, parent, joint, collisions }) => {
    const pose = compose(poses.get(parent) ?? IDENTITY_POSE, childPose(joint, startOf(joint)));
    poses.set(name, pose);
    return collisions.flatMap(spanOf).map((point) => transformPoint(pose, point)[2]);
  });
  return withBasePose(robot, { position: [0, 0, heights.length > 0 ? height - minimum(heights) : 0] });
}

/** Welds the roots to the world where they start, or sets them free. Joints that lead to the world otherwise stay. */
export function withBase(robot: Robot, base: 'fixed' | 'floating'): Robot {
  const [from, type] = base === 'fixed' ? (['free', 'fixed'] as const) : (['fixed', 'free'] as const);
  const replace = (joint: Joint): Joint =>
    makeJoint({ name: joint.name, type, inParent: childPose(joint, startOf(joint)) });
  return withLinks(
    robot,
    robot.links.map((link) =>
      link.parent === null && link.joint.type === from ? { ...link, joint: replace(link.joint) } : link,
    ),
  );
}

/** Makes another link the root, at the world's origin. The joints above it are turned round, and keep their meaning. */
export function withBaseLink(robot: Robot, name: string): Robot {
  const chain = chainTo(robot, name);
  const base = chain.at(-1);
  const stubborn = chain.slice(1).find(({ joint }) => joint.dofs.length > 1)?.joint;
  if (stubborn || base?.name !== name) {
    const cause = stubborn
      ? `the ${stubborn.type} joint "${stubborn.name}" above "${name}" cannot be turned round`
      : `"${name}" is a frame, not a link`;
    throw badInput(robot.name, cause, 'Choose another base link, or split the robot there.');
  }
  const { name: rootName, type } = chain[0].joint;
  const turned = new Map(
    chain.map((link, i): [Link, Link] => {
      const below = chain.at(i + 1);
      if (!below)
        return [
          link,
          {
            ...link,
            parent: null,
            joint: makeJoint({ name: rootName, type: type === 'free' ? type : 'fixed' }),
          },
        ];
      const { inParent, inChild, axes } = below.joint;
      return [
        link,
        {
          ...link,
          parent: below.name,
          joint: {
            ...below.joint,
            inParent: inChild,
            inChild: inParent,
            axes: axes.map((axis) => scaled3(axis, -1)),
          },
        },
      ];
    }),
  );
  return withLinks(
    robot,
    robot.links.map((link) => turned.get(link) ?? link),
  );
}

export function removeSubtree(robot: Robot, link: string): Robot {
  const removed = new Set(subtreeOf(robot, link));
  return withLinks(
    robot,
    robot.links.filter((candidate) => !removed.has(candidate)),
  );
}

/** A link and all that hangs on it, as a robot that stands where that part stood at the start. */
export function extractSubtree(robot: Robot, link: string): Robot {
  const [top, ...rest] = subtreeOf(robot, link);
  const parentPose = chainTo(robot, link)
    .slice(0, -1)
    .reduce((pose: Pose, { joint }) => compose(pose, childPose(joint, startOf(joint))), IDENTITY_POSE);
  const root = {
    ...top,
    parent: null,
    joint: { ...top.joint, inParent: compose(parentPose, top.joint.inParent) },
  };
  return withLinks({ ...robot, name: link, frames: robot.frames.filter(({ parent }) => parent !== null) }, [
    root,
    ...rest,
  ]);
}

/** The robot without the subtree, and the subtree. */
export function splitRobot(robot: Robot, link: string): [Robot, Robot] {
  return [removeSubtree(robot, link), extractSubtree(robot, link)];
}

/** Hangs a link on another parent, or on the world: by its own joint, at the same offset, or by a new one. */
export function moveSubtree(robot: Robot, link: string, parent: string | null, joint?: JointSpec): Robot {
  const [top] = subtreeOf(robot, link);
  const moved = { ...top, parent, joint: joint ? jointFromSpec(joint, top.joint.name) : top.joint };
  return withLinks(
    robot,
    robot.links.map((candidate) => (candidate === top ? moved : candidate)),
  );
}

/** Hangs a copy of a subtree, with prefixed names, on a parent. */
export function copySubtree(
  robot: Robot,
  link: string,
  parent: string | null,
  prefix: string,
  joint?: JointSpec,
): Robot {
  const [top] = subtreeOf(robot, link);
  const part = extractSubtree(robot, link);
  const atOwnOffset = withBasePose(part, compose(top.joint.inParent, invert(part.links[0].joint.inParent)));
  return mergeRobots(robot, withPrefix({ ...atOwnOffset, warnings: [] }, prefix), parent, joint);
}

/** Hangs the second robot on a link of the first, or beside it on the world: by its own root joint, or by a new one. */
export function mergeRobots(
  first: Robot,
  second: Robot,
  parent: string | null = null,
  joint?: JointSpec,
): Robot {
  const hung = second.links.map((link) =>
    link.parent === null
      ? { ...link, parent, joint: joint ? jointFromSpec(joint, link.joint.name) : link.joint }
      : link,
  );
  const frames = [
    ...first.frames,
    ...second.frames.map((frame) => ({ ...frame, parent: frame.parent ?? parent })),
  ];
  return assemble({
    ...first,
    links: [...first.links, ...hung],
    frames,
    warnings: [...first.warnings, ...second.warnings],
  });
}

/** Drops the frames, couplings and mobile base that the new links no longer support. */
function withLinks(robot: Robot, links: readonly Link[]): Robot {
  const names = new Set<string | null>([null, ...links.map(({ name }) => name)]);
  const frames = robot.frames.filter((frame) => names.has(frame.parent) && names.add(frame.name));
  const single = new Set(links.filter(({ joint }) => joint.dofs.length === 1).map(({ joint }) => joint.name));
  const uncoupled = links.map((link) =>
    link.joint.mimic && !single.has(link.joint.mimic.joint)
      ? { ...link, joint: { ...link.joint, mimic: undefined } }
      : link,
  );
  const mobileBase = robot.mobileBase?.wheels.every((wheel) => single.has(wheel))
    ? robot.mobileBase
    : undefined;
  return assemble({ ...robot, links: uncoupled, frames, mobileBase });
}
