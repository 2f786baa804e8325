import type { MjModel } from '@mujoco/mujoco';
import { badInput, messageOf } from '../../errors.ts';
import { compose, IDENTITY_POSE, poseOf, type Pose } from '../../math/pose.ts';
import { quaternionFromVector, scaled3, vector3 } from '../../math/rotations.ts';
import { range } from '../../math/vectors.ts';
import { compileMjcf, loadMujoco, OBJECT, view, type Mujoco } from '../../sim/mujoco/engine.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { assemble } from '../model/assemble.ts';
import { diagonal, MASSLESS, rotateMoment } from '../model/inertia.ts';
import { makeJoint, type DofOptions } from '../model/joints.ts';
import {
  JOINT_SIZES,
  type Form,
  type Frame,
  type Geometry,
  type Joint,
  type Link,
  type Robot,
} from '../model/robot.ts';
import { freeName } from './linkage.ts';
import { prepareMjcf } from './mjcf-source.ts';
import type { Reading } from './reading.ts';
import type { XmlElement } from './xml.ts';

// In the order of MuJoCo's codes.
const JOINT_TYPES = ['free', 'ball', 'prismatic', 'revolute'] as const;
const GEOM_TYPES = [
  'plane',
  'heightfield',
  'sphere',
  'capsule',
  'ellipsoid',
  'cylinder',
  'box',
  'mesh',
] as const;
const JOINT_EQUALITY = 2;
/** Its viewer hides this group and those above, so models keep their collision shapes there. */
const FIRST_HIDDEN_GROUP = 3;

/** Has MuJoCo compile an MJCF file, and reads the model that it makes. */
export async function readMjcf(root: XmlElement, reading: Reading): Promise<Robot> {
  const [mujoco, source] = await Promise.all([loadMujoco(), prepareMjcf(root, reading)]);
  let model: MjModel;
  try {
    model = compileMjcf(mujoco, source.xml, source.files);
  } catch (error) {
    const message = messageOf(error).replace(/^(MuJoCo Error: |XML Error: |Error: )+/, '');
    const place = source.places[Number(/line (\d+)/.exec(message)?.[1]) - 1] ?? root.place;
    throw badInput(
      place,
      `MuJoCo refuses it: ${message
        .replace(/,? line \d+/, '')
        .trim()
        .replace(/\s*\n\s*/g, '; ')}`,
      'Correct the file at that place.',
    );
  }
  try {
    if (source.placeholders.size > 0)
      reading.warn(
        root,
        'with meshes missing, the masses of bodies without an <inertial> are only estimates',
      );
    if (model.ntendon + model.nflex > 0) reading.warn(root, 'tendons and flexes are left out');
    const converter = new Converter(mujoco, model, source.placeholders, (cause) => reading.warn(root, cause));
    const [links, frames] = [converter.links(), converter.frames()];
    if (links.length === 0) throw root.fault('has no bodies');
    return assemble({
      name: root.attribute('model') ?? 'model',
      links,
      frames,
      gravity: vector3(view(model.opt.gravity)),
      warnings: reading.warnings,
    });
  } finally {
    model.delete();
  }
}

function poseAt(positions: unknown, rotations: unknown, index: number): Pose {
  const [w, x, y, z] = view(rotations).subarray(4 * index);
  return { position: vector3(view(positions), 3 * index), rotation: [w, x, y, z] };
}

class Converter {
  private readonly taken = new Set<string>();
  private readonly bodyNames: string[];
  private readonly jointNames: string[];
  private readonly meshes = new Map<number, Mesh>();

  constructor(
    private readonly mujoco: Mujoco,
    private readonly model: MjModel,
    private readonly placeholders: ReadonlySet<string>,
    private readonly warn: (cause: string) => void,
  ) {
    this.bodyNames = range(model.nbody).map((id) => this.claim(this.nameOf('body', id) || `body_${id}`));
    this.jointNames = range(model.njnt).map((id) => this.nameOf('joint', id) || `joint_${id}`);
  }

  links(): Link[] {
    const worldHasShapes = view(this.model.body_geomnum)[0] > 0;
    return range(this.model.nbody)
      .slice(worldHasShapes ? 0 : 1)
      .flatMap((body) => this.linksOf(body));
  }

  /** Named sites, with a suffix where a body has the name already. */
  frames(): Frame[] {
    const { model } = this;
    return range(model.nsite)
      .filter((id) => this.nameOf('site', id))
      .map((id) => {
        const body = view(model.site_bodyid)[id];
        return {
          name: this.claim(this.nameOf('site', id)),
          parent: body === 0 ? null : this.bodyNames[body],
          pose: poseAt(model.site_pos, model.site_quat, id),
        };
      });
  }

  /** A body with several joints becomes a chain of massless links, then itself. */
  private linksOf(body: number): Link[] {
    const { model } = this;
    const name = this.bodyNames[body];
    const pose = poseAt(model.body_pos, model.body_quat, body);
    const ids = range(view(model.body_jntnum)[body]).map((i) => view(model.body_jntadr)[body] + i);
    const weld = makeJoint({
      name: freeName(`${name}_weld`, (candidate) => this.jointNames.includes(candidate)),
      type: 'fixed',
      inParent: pose,
    });
    const joints =
      ids.length > 0 ? ids.map((id, i) => this.joint(id, i === 0 ? pose : IDENTITY_POSE)) : [weld];
    const parentBody = view(model.body_parentid)[body];
    const names = [
      parentBody === 0 ? null : this.bodyNames[parentBody],
      ...joints.slice(1).map((_, i) => this.claim(`${name}_${i + 1}`)),
      name,
    ];

    const principal = poseAt(model.body_ipos, model.body_iquat, body);
    const inertial = {
      mass: view(model.body_mass)[body],
      com: principal.position,
      moment: rotateMoment(diagonal(vector3(view(model.body_inertia), 3 * body)), principal.rotation),
    };
    const geoms = range(view(model.body_geomnum)[body]).map((i) => view(model.body_geomadr)[body] + i);
    const shapes = (isWanted: (id: number) => boolean): Geometry[] =>
      geoms.filter(isWanted).flatMap((id) => this.geometry(id));
    const own = {
      inertial,
      visuals: shapes((id) => view(model.geom_group)[id] < FIRST_HIDDEN_GROUP),
      collisions: shapes((id) => view(model.geom_contype)[id] + view(model.geom_conaffinity)[id] > 0),
    };
    return joints.map((joint, i) => ({
      name: names[i + 1] ?? name,
      parent: names[i],
      joint,
      ...(i === joints.length - 1 ? own : { inertial: MASSLESS, visuals: [], collisions: [] }),
    }));
  }

  private joint(id: number, bodyPose: Pose): Joint {
    const { model } = this;
    const kind = JOINT_TYPES[view(model.jnt_type)[id]];
    const [lower, upper] = view(model.jnt_range).subarray(2 * id);
    const single = JOINT_SIZES[kind] === 1;
    const limited = single && lower < upper;
    const at = view(model.jnt_qposadr)[id];
    const reference = single ? view(model.qpos0)[at] : 0;
    const dofs = range(JOINT_SIZES[kind]).map((i): DofOptions => {
      const dof = view(model.jnt_dofadr)[id] + i;
      return {
        ...(limited ? { lower, upper } : {}),
        ...(single
          ? {
              start: limited && (reference < lower || reference > upper) ? undefined : reference,
              rest: view(model.qpos_spring)[at],
              maxEffort: this.effortLimit(id),
            }
          : {}),
        stiffness: view(model.jnt_stiffness)[id],
        damping: view(model.dof_damping)[dof],
        friction: view(model.dof_frictionloss)[dof],
        armature: view(model.dof_armature)[dof],
      };
    });
    const inChild = poseOf({ position: vector3(view(model.jnt_pos), 3 * id) });
    const axis = vector3(view(model.jnt_axis), 3 * id);
    // The file's pose is that at the joint's reference value, not at zero.
    const back = scaled3(axis, -reference);
    const toZero =
      kind === 'prismatic' ? poseOf({ position: back }) : poseOf({ rotation: quaternionFromVector(back) });
    const type = kind === 'revolute' && !limited ? 'continuous' : kind;
    return makeJoint({
      name: this.jointNames[id],
      type,
      inParent: [bodyPose, inChild, toZero].reduce(compose),
      inChild,
      axes: [axis],
      dofs,
      mimic: this.mimic(id),
    });
  }

  /** The tightest of the joint's own range, and the force ranges or motor command ranges of what drives it. */
  private effortLimit(joint: number): number | undefined {
    const { model } = this;
    const reach = (ranges: unknown, index: number): number =>
      Math.max(-view(ranges)[2 * index], view(ranges)[2 * index + 1]) || Infinity;
    const drives = range(view(model.actuator_trntype).length).filter(
      (id) => view(model.actuator_trntype)[id] === 0 && view(model.actuator_trnid)[2 * id] === joint,
    );
    const efforts = drives.map((id) => {
      const gains = view(model.actuator_gainprm);
      const gain = Math.abs(gains[(id * gains.length) / view(model.actuator_trntype).length]);
      const commanded =
        view(model.actuator_biastype)[id] === 0
          ? gain * reach(model.actuator_ctrlrange, view(model.actuator_ctrladr)[id])
          : Infinity;
      const output = view(model.actuator_outadr)[id];
      return (
        Math.abs(view(model.actuator_gear)[6 * output]) *
        Math.min(commanded, reach(model.actuator_forcerange, id))
      );
    });
    return (
      Math.min(
        reach(model.jnt_actfrcrange, joint),
        efforts.length > 0 ? efforts.reduce((a, b) => a + b) : Infinity,
      ) || undefined
    );
  }

  private mimic(joint: number): Joint['mimic'] {
    const { model } = this;
    const equalities = range(model.neq);
    if (equalities.some((id) => view(model.eq_type)[id] !== JOINT_EQUALITY))
      this.warn('equality constraints other than those between joints are left out');
    const id = equalities.find(
      (each) =>
        view(model.eq_type)[each] === JOINT_EQUALITY &&
        view(model.eq_obj1id)[each] === joint &&
        view(model.eq_obj2id)[each] >= 0,
    );
    if (id === undefined) return undefined;
    const leader = view(model.eq_obj2id)[id];
    const [constant, multiplier, ...higher] = view(model.eq_data)
      .subarray((id * view(model.eq_data).length) / model.neq)
      .slice(0, 5);
    if (higher.some(Boolean)) this.warn('a coupling between joints that is not linear is taken as linear');
    const reference = (of: number): number => view(model.qpos0)[view(model.jnt_qposadr)[of]];
    return {
      joint: this.jointNames[leader],
      multiplier,
      offset: reference(joint) + constant - multiplier * reference(leader),
    };
  }

  private geometry(id: number): Geometry[] {
    const { model } = this;
    const form = this.form(id);
    if (!form) this.warn('height fields and signed distance fields are left out');
    const material = view(model.geom_matid)[id];
    const [red, green, blue, alpha] =
      material >= 0 ? view(model.mat_rgba).subarray(4 * material) : view(model.geom_rgba).subarray(4 * id);
    const placeholder =
      form?.kind === 'mesh' && this.placeholders.has(this.nameOf('mesh', view(model.geom_dataid)[id]));
    return form
      ? [
          {
            ...form,
            pose: poseAt(model.geom_pos, model.geom_quat, id),
            color: [red, green, blue, alpha],
            friction: view(model.geom_friction)[3 * id],
            placeholder,
          },
        ]
      : [];
  }

  private form(id: number): Form | undefined {
    const { model } = this;
    const kind = GEOM_TYPES.at(view(model.geom_type)[id]);
    const half = vector3(view(model.geom_size), 3 * id);
    if (kind === 'plane') return { kind };
    if (kind === 'sphere') return { kind, radius: half[0] };
    if (kind === 'capsule' || kind === 'cylinder') return { kind, radius: half[0], length: 2 * half[1] };
    if (kind === 'box' || kind === 'ellipsoid') return { kind, size: scaled3(half, 2) };
    if (kind !== 'mesh') return undefined;
    const index = view(model.geom_dataid)[id];
    const slice = (values: unknown, starts: unknown, counts: unknown): Float64Array =>
      view(values).subarray(3 * view(starts)[index], 3 * (view(starts)[index] + view(counts)[index]));
    const mesh = this.meshes.get(index) ?? {
      positions: new Float32Array(slice(model.mesh_vert, model.mesh_vertadr, model.mesh_vertnum)),
      triangles: new Uint32Array(slice(model.mesh_face, model.mesh_faceadr, model.mesh_facenum)),
    };
    this.meshes.set(index, mesh);
    return { kind, mesh };
  }

  private nameOf(kind: keyof typeof OBJECT, id: number): string {
    return this.mujoco.mj_id2name(this.model, OBJECT[kind], id);
  }

  private claim(wanted: string): string {
    const name = freeName(wanted, (candidate) => this.taken.has(candidate));
    this.taken.add(name);
    return name;
  }
}
