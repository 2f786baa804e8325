import { badInput } from '../../errors.ts';
import { xmlTag, type Attributes } from '../../io/xml-text.ts';
import { compose, IDENTITY_POSE, invert, rotate, type Pose } from '../../math/pose.ts';
import { scaled3, type Vector3 } from '../../math/rotations.ts';
import { boundsOf, simplify } from '../../robot/mesh/mesh.ts';
import { principalAxes } from '../../robot/model/inertia.ts';
import { slides, UNIT_AXES } from '../../robot/model/joints.ts';
import { rigidBodies } from '../../robot/model/lookup.ts';
import { isKinematic, type Geometry, type Joint, type Link } from '../../robot/model/robot.ts';
import { bouncyContact } from './bounce.ts';
import type { Drive, Member } from './members.ts';

/**
 * A kinematic joint is given this much rotor inertia, and the force that gives it the wanted acceleration. Other forces
 * then hardly move it, while the rest of the robot feels its motion as it should.
 */
export const KINEMATIC_ARMATURE = 1e7;
/** MuJoCo refuses a moving body with no mass or no moment at all. */
export const LEAST = { mass: 1e-9, moment: 1e-13, size: 1e-4 };
/** Collisions use a mesh's convex hull, for which this coarse a grid is enough. */
const HULL_CELLS = 48;
const COLLISION_BITS = 30;

export interface Physics {
  hasRoundFriction?: boolean;
  gravity: Vector3;
  step: number;
}

/** Holds a frame on a link to one on another link, or on the world: their origins, or for a weld all of them. */
export interface Constraint {
  kind: 'ball' | 'weld';
  links: readonly [string, string | null];
  frames: readonly [Pose, Pose];
}

/** The name in MJCF of a joint's part: one of its axes, or its `ball`, or the slide of a `screw`. */
export function partName(joint: Joint, part: number | 'ball' | 'screw'): string {
  return `${joint.name}#${part}`;
}

export function writeMjcf(
  members: readonly Member[],
  { gravity, step, hasRoundFriction }: Physics,
  constraints: readonly Constraint[] = [],
): string {
  const sections: Sections = { asset: [], contact: [], equality: [], tendon: [], actuator: [] };
  const sites: Sites = [];
  const siteAt = (link: string | null, pose: Pose): string => {
    sites.push({ link, tag: xmlTag('site', { name: `site${sites.length}`, ...placed(pose) }) });
    return `site${sites.length - 1}`;
  };
  for (const { kind, links, frames } of constraints) {
    const [site1, site2] = links.map((link, i) => siteAt(link, frames[i]));
    sections.equality.push(
      xmlTag(kind === 'ball' ? 'connect' : 'weld', {
        site1,
        site2,
        solref: [2 * step, 1],
        solimp: [0.99, 0.99, 0.001],
      }),
    );
  }
  for (const { links, triangles, stiffness } of members.flatMap(({ skin }) => skin ?? [])) {
    const corners = links.map((link) => xmlTag('site', { site: siteAt(link, IDENTITY_POSE) }));
    // Each edge of a closed surface comes once in each direction.
    const edges = triangles
      .map((corner, i) => [corner, triangles[i % 3 === 2 ? i - 2 : i + 1]])
      .filter(([from, to]) => from < to);
    sections.tendon.push(
      ...edges.map((ends) =>
        xmlTag(
          'spatial',
          { stiffness },
          ends.map((end) => corners[end]),
        ),
      ),
    );
  }
  const apart = members.filter(({ robot, selfCollision }) => !selfCollision && robot.links.length > 1);
  if (apart.length > COLLISION_BITS)
    throw badInput(
      'the world',
      `has more than ${COLLISION_BITS} robots without self-collision`,
      'Turn it on for some, or use fewer.',
    );
  // A robot without self-collision has a bit of its own, which all others meet and it does not.
  const bodies = members.flatMap((member) =>
    new MemberWriter(member, 1 << (apart.indexOf(member) + 1), sections, sites, step).write(),
  );
  return xmlTag('mujoco', {}, [
    xmlTag('compiler', { angle: 'radian', inertiafromgeom: false, balanceinertia: true, fusestatic: false }),
    xmlTag('option', {
      timestep: step,
      gravity,
      integrator: 'implicitfast',
      fricmix: 'min',
      cone: hasRoundFriction ? 'elliptic' : undefined,
    }),
    // The solver's tolerance scales with the mean inertia, which kinematic joints would swamp.
    ...(members.some(({ drives }) => drives.some(({ actuator }) => isKinematic(actuator)))
      ? [xmlTag('statistic', { meaninertia: 1 })]
      : []),
    xmlTag('worldbody', {}, [...sitesOn(null, sites), ...bodies]),
    ...Object.entries(sections).map(([name, entries]) => xmlTag(name, {}, entries)),
  ]);
}

type Sections = Record<'asset' | 'contact' | 'equality' | 'tendon' | 'actuator', string[]>;
type Sites = { link: string | null; tag: string }[];

function sitesOn(link: string | null, sites: Sites): string[] {
  return sites.flatMap((site) => (site.link === link ? site.tag : []));
}

function placed({ position, rotation }: Pose): Attributes {
  return { pos: position, quat: rotation };
}

class MemberWriter {
  private readonly rigid: Map<string | null, string | null>;

  constructor(
    private readonly member: Member,
    private readonly bit: number,
    private readonly sections: Sections,
    private readonly sites: Sites,
    private readonly step: number,
  ) {
    this.rigid = rigidBodies(member.robot);
  }

  write(): string[] {
    const { links } = this.member.robot;
    // MuJoCo spares neighbours from colliding, except where one of them is welded to the world.
    const solid = links.filter(({ collisions }) => collisions.length > 0);
    const grounded = solid.filter(({ name }) => this.rigid.get(name) === null);
    const onGround = new Set<string | null | undefined>(
      links
        .filter(({ name, parent }) => this.rigid.get(name) === name && this.rigid.get(parent) === null)
        .map(({ name }) => name),
    );
    for (const { name } of solid.filter((link) => onGround.has(this.rigid.get(link.name)))) {
      this.sections.contact.push(
        ...grounded.map((base) => xmlTag('exclude', { body1: bodyName(base.name), body2: name })),
      );
    }
    return this.children(null);
  }

  private children(parent: string | null): string[] {
    return this.member.robot.links.filter((link) => link.parent === parent).map((link) => this.body(link));
  }

  private body(link: Link): string {
    const { name, joint, inertial, collisions } = link;
    const drive = this.member.drives.find((candidate) => candidate.joint === joint);
    const { moments, rotation } = principalAxes(inertial.moment);
    const mass = xmlTag('inertial', {
      pos: inertial.com,
      quat: rotation,
      mass: Math.max(inertial.mass, LEAST.mass),
      diaginertia: moments.map((moment) => Math.max(moment, LEAST.moment)),
    });
    return xmlTag(
      'body',
      { name: bodyName(name), ...placed(compose(joint.inParent, invert(joint.inChild))) },
      [
        ...(drive || inertial.mass > 0 ? [mass] : []),
        ...(drive ? this.joints(drive) : []),
        ...collisions.filter(({ placeholder }) => !placeholder).map((geometry) => this.geom(geometry, link)),
        ...sitesOn(name, this.sites),
        ...this.children(name),
      ],
    );
  }

  /** A free joint is three slides and a ball, which unlike MuJoCo's own may be anywhere in the tree. */
  private joints(drive: Drive): string[] {
    const { joint } = drive;
    const { type, axes, pitch, mimic } = joint;
    if (type === 'ball') return [this.part(drive, 'ball', 0, 'ball')];
    if (type === 'free')
      return [
        ...UNIT_AXES.map((axis, i) => this.part(drive, i, 3 + i, 'slide', axis)),
        this.part(drive, 'ball', 0, 'ball'),
      ];
    const stiff = [2 * this.step, 1];
    const couple = (follower: string, leader: string, offset: number, multiplier: number): void => {
      this.sections.equality.push(
        xmlTag('joint', {
          joint1: follower,
          joint2: leader,
          polycoef: [offset, multiplier, 0, 0, 0],
          solref: stiff,
          solimp: [0.9999, 0.9999, 0.001],
        }),
      );
    };
    if (mimic) couple(partName(joint, 0), `${mimic.joint}#0`, mimic.offset, mimic.multiplier);
    const parts = axes.map((axis, i) => this.part(drive, i, i, slides(type, i) ? 'slide' : 'hinge', axis));
    if (type !== 'screw') return parts;
    couple(partName(joint, 'screw'), partName(joint, 0), 0, pitch);
    return [
      ...parts,
      xmlTag('joint', {
        name: partName(joint, 'screw'),
        type: 'slide',
        axis: rotate(joint.inChild.rotation, axes[0]),
      }),
    ];
  }

  private part(
    { joint, actuator, gains }: Drive,
    part: number | 'ball',
    index: number,
    type: string,
    axis?: Vector3,
  ): string {
    const { lower, upper, maxEffort, friction, armature } = joint.dofs[index];
    const name = partName(joint, part);
    const common = {
      name,
      type,
      pos: joint.inChild.position,
      axis: axis && rotate(joint.inChild.rotation, axis),
    };
    if (isKinematic(actuator)) return xmlTag('joint', { ...common, armature: KINEMATIC_ARMATURE });
    if (actuator === 'position') {
      const forcerange = Number.isFinite(maxEffort) ? [-maxEffort, maxEffort] : undefined;
      this.sections.actuator.push(
        xmlTag('position', {
          name,
          joint: name,
          kp: gains[index].stiffness,
          kv: gains[index].damping,
          forcerange,
        }),
      );
    }
    const limited = this.member.limits && axis && (Number.isFinite(lower) || Number.isFinite(upper));
    const limit = limited
      ? {
          range: [Math.max(lower, -1e9), Math.min(Math.max(upper, lower + 1e-9), 1e9)],
          solreflimit: [2 * this.step, 1],
        }
      : {};
    return xmlTag('joint', {
      ...common,
      ...limit,
      frictionloss: friction,
      armature,
    });
  }

  private geom(geometry: Geometry, link: Link): string {
    if (geometry.kind === 'plane' && this.rigid.get(link.name) !== null)
      throw badInput(`link ${link.name}`, 'has a plane, and can move', 'Weld it to the world, or use a box.');
    const everything = 2 ** (COLLISION_BITS + 1) - 1;
    const conaffinity = this.bit === 1 ? everything : everything - this.bit;
    return xmlTag('geom', {
      ...placed(geometry.pose),
      ...geomForm(geometry, this.sections.asset),
      friction: geometry.friction,
      // Twice as stiff as MuJoCo's own, at which a swung limb sinks most of the way into another.
      ...(this.member.selfCollision && { solref: [Math.max(2 * this.step, 0.01), 1] }),
      ...(this.member.bounce !== undefined && bouncyContact(this.member.bounce, this.step)),
      contype: this.bit,
      conaffinity,
    });
  }
}

/** The type and the size of a geom. A mesh is added to `assets`, as its convex hull. */
export function geomForm(geometry: Geometry, assets: string[]): Attributes {
  const sized = (type: string, size: readonly number[]): Attributes => ({
    type,
    size: size.map((half) => Math.max(half, LEAST.size)),
  });
  switch (geometry.kind) {
    case 'plane':
      return { type: 'plane', size: [0, 0, 1] };
    case 'box':
    case 'ellipsoid':
      return sized(geometry.kind, scaled3(geometry.size, 0.5));
    case 'sphere':
      return sized('sphere', [geometry.radius]);
    case 'mesh': {
      const { positions } = simplify(geometry.mesh, HULL_CELLS);
      // A copy of each vertex a hair away keeps a flat mesh from having no hull.
      const flat = Math.min(...boundsOf(positions).size) < LEAST.size || positions.length < 24;
      const vertex = flat
        ? [[0, 0, 0], ...UNIT_AXES].flatMap((shift) =>
            Array.from(positions, (value, i) => value + LEAST.size * shift[i % 3]),
          )
        : Array.from(positions);
      const mesh = `mesh${assets.length}`;
      assets.push(
        xmlTag('mesh', {
          name: mesh,
          vertex: vertex.map((value) => value.toPrecision(7)).join(' '),
          maxhullvert: 128,
          inertia: 'shell',
        }),
      );
      return { type: 'mesh', mesh };
    }
    default:
      return sized(geometry.kind, [geometry.radius, geometry.length / 2]);
  }
}

/** MuJoCo keeps the name `world` for itself. */
export function bodyName(link: string): string {
  return link === 'world' ? '#world' : link;
}
