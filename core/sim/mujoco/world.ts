import type { MjData, MjModel } from '@mujoco/mujoco';
import { badInput, failure, messageOf } from '../../errors.ts';
import { cross, type Pose } from '../../math/pose.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { range, subtract } from '../../math/vectors.ts';
import { unknownName } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { shown } from '../../text.ts';
import { compileMjcf, loadMujoco, OBJECT, view, type Mujoco } from './engine.ts';
import { resolveMember, type Member, type MemberOptions } from './members.ts';
import { bodyName, writeMjcf } from './mjcf-writer.ts';
import { SimulatedRobot } from './simulated-robot.ts';

export interface WorldOptions {
  /** By default that of the first robot. */
  gravity?: Vector3 | undefined;
  /** Seconds per physics step; 0.001 by default. */
  step?: number | undefined;
}

export interface Contact {
  links: [string, string];
  position: Vector3;
  /** From the first link to the second. */
  normal: Vector3;
  /** How far they overlap. */
  depth: number;
  /** On the second link, in the world's axes. */
  force: Vector3;
}

/** No robot moves this fast, in rad/s or m/s. */
const RUNAWAY_SPEED = 1e6;
/** MuJoCo answers a blow-up by silently resetting, time and all. Its clock starts here, so that shows. */
const CLOCK_START = 1;

/** Robots and objects under MuJoCo's physics. It blocks while it steps, so use it off the main thread. */
export class World {
  readonly robots: readonly SimulatedRobot[];
  private readonly data: MjData;
  private readonly links: readonly string[];
  private readonly bodies: ReadonlyMap<string, number>;
  private steps = 0;
  private posesAreCurrent = false;

  private constructor(
    private readonly mujoco: Mujoco,
    private readonly model: MjModel,
    members: readonly Member[],
    readonly stepSeconds: number,
  ) {
    this.data = new mujoco.MjData(model);
    this.robots = members.map(
      (member) => new SimulatedRobot(mujoco, model, this.data, member, () => (this.posesAreCurrent = false)),
    );
    this.bodies = new Map(
      members.flatMap(({ robot }) =>
        robot.links.map(({ name }) => [name, mujoco.mj_name2id(model, OBJECT.body, bodyName(name))]),
      ),
    );
    // MuJoCo numbers bodies as they were written, after its own world.
    this.links = ['world', ...this.bodies.keys()];
    this.reset();
  }

  /** Links and joints must have different names throughout; `prefix` and `withPrefix` see to that. */
  static async create(
    contents: readonly (Robot | MemberOptions)[],
    { gravity, step = 0.001 }: WorldOptions = {},
  ): Promise<World> {
    if (contents.length === 0 || !(step > 0 && step <= 1))
      throw badInput(
        'the world',
        contents.length === 0 ? 'is empty' : `has a step of ${shown(step)} s`,
        'Give it a robot, and a step of up to 1 s.',
      );
    const members = contents.map((entry) => resolveMember('links' in entry ? { robot: entry } : entry));
    requireDistinctNames(members);
    const mujoco = await loadMujoco();
    const xml = writeMjcf(members, { gravity: gravity ?? members[0].robot.gravity, step });
    try {
      return new World(mujoco, compileMjcf(mujoco, xml), members, step);
    } catch (error) {
      throw badInput(
        members[0].robot.name,
        `MuJoCo cannot simulate it: ${messageOf(error).replace(/\s*\n\s*/g, '; ')}`,
        'See what `droplab robot info` finds wrong with it.',
      );
    }
  }

  /** Seconds since the last reset. */
  get time(): number {
    return this.steps * this.stepSeconds;
  }

  /** Everything back at its start, with no commands and no external forces. */
  reset(): void {
    this.mujoco.mj_resetData(this.model, this.data);
    this.data.time = CLOCK_START;
    this.steps = 0;
    for (const robot of this.robots) robot.setState();
  }

  /** Advances by that many physics steps, and then clears the external forces. */
  step(count = 1): void {
    const { mujoco, model, data } = this;
    this.posesAreCurrent = false;
    for (let i = 0; i < count; i++) {
      for (const robot of this.robots) robot.actuate(this.stepSeconds);
      mujoco.mj_step(model, data);
      if (data.time <= CLOCK_START || !view(data.qvel).every((speed) => Math.abs(speed) < RUNAWAY_SPEED)) {
        throw failure(
          'the simulation',
          `blew up at t = ${shown(this.time)} s`,
          'Use a smaller physics step, gentler commands or some joint damping, and check the masses with `droplab robot info`. Then reset it.',
        );
      }
      this.steps++;
    }
    view(data.xfrc_applied).fill(0);
  }

  /** Pushes a link during the next call of `step`. All is in the world's frame; `at` is by default its centre of mass. */
  applyForce(
    link: string,
    force: Vector3,
    { at, torque = [0, 0, 0] }: { at?: Vector3; torque?: Vector3 } = {},
  ): void {
    const body = this.bodyOf(link);
    if (![...force, ...torque, ...(at ?? [])].every(Number.isFinite))
      throw badInput(`link ${link}`, `is pushed by ${shown(force)}`, 'Give finite numbers.');
    this.updatePoses();
    const lever = at
      ? cross(vector3(subtract(at, vector3(view(this.data.xipos), 3 * body))), force)
      : [0, 0, 0];
    [...force, ...torque.map((value, k) => value + lever[k])].forEach(
      (value, k) => (view(this.data.xfrc_applied)[6 * body + k] += value),
    );
  }

  pose(link: string): Pose {
    const body = this.bodyOf(link);
    this.updatePoses();
    const [w, x, y, z] = view(this.data.xquat).subarray(4 * body);
    return { position: vector3(view(this.data.xpos), 3 * body), rotation: [w, x, y, z] };
  }

  /** Those of the last step. */
  contacts(): Contact[] {
    const { mujoco, model, data } = this;
    const [list, wrench] = [data.contact, new mujoco.DoubleBuffer(6)];
    const contacts = range(data.ncon).flatMap((i): Contact[] => {
      const contact = list.get(i);
      if (!contact) return [];
      mujoco.mj_contactForce(model, data, i, wrench);
      const [axes, local] = [view(contact.frame), view(wrench.GetView())];
      const [first, second] = [contact.geom1, contact.geom2].map(
        (geom) => this.links[view(model.geom_bodyid)[geom]],
      );
      const force = vector3(
        range(3).map((k) => local[0] * axes[k] + local[1] * axes[3 + k] + local[2] * axes[6 + k]),
      );
      const found: Contact = {
        links: [first, second],
        position: vector3(view(contact.pos)),
        normal: vector3(axes),
        depth: -contact.dist,
        force,
      };
      contact.delete();
      return [found];
    });
    list.delete();
    wrench.delete();
    return contacts;
  }

  /** Frees MuJoCo's memory, which is not collected. */
  close(): void {
    this.data.delete();
    this.model.delete();
  }

  private updatePoses(): void {
    if (!this.posesAreCurrent) this.mujoco.mj_kinematics(this.model, this.data);
    this.posesAreCurrent = true;
  }

  private bodyOf(link: string): number {
    const body = this.bodies.get(link);
    if (body === undefined) throw unknownName('the world', 'link', link, [...this.bodies.keys()]);
    return body;
  }
}

function requireDistinctNames(members: readonly Member[]): void {
  const seen = new Set<string>();
  for (const { robot, drives } of members) {
    for (const name of [
      ...robot.links.map((link) => `link "${link.name}"`),
      ...drives.map(({ joint }) => `joint "${joint.name}"`),
    ]) {
      if (seen.has(name))
        throw badInput(
          robot.name,
          `has a ${name}, as another robot of the world does`,
          'Load one of them with a prefix.',
        );
      seen.add(name);
    }
  }
}
