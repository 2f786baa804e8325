import { badInput, failure, messageOf } from '../../errors.ts';
import { compose, cross, invert, poseOf, transformPoint, type Pose } from '../../math/pose.ts';
import { vector3, type Vector3 } from '../../math/rotations.ts';
import { addScaled, range, subtract } from '../../math/vectors.ts';
import { unknownName } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { shown } from '../../text.ts';
import { compileMjcf, loadMujoco, OBJECT, view, type Mujoco } from './engine.ts';
import { resolveMember, type Member, type MemberOptions } from './members.ts';
import { bodyName, writeMjcf, type Constraint, type Physics } from './mjcf-writer.ts';
import { SimulatedRobot, type Engine } from './simulated-robot.ts';

export interface WorldOptions {
  /** By default that of the first robot. */
  gravity?: Vector3 | undefined;
  /** Seconds per physics step; 0.001 by default. */
  step?: number | undefined;
  /** MuJoCo's friction is a pyramid by default, under which a sliding object veers towards the axes. This makes it a cone. */
  hasRoundFriction?: boolean | undefined;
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

/** Metres. Something new may rest on what is there, but not overlap it by more. */
const TOUCHING = 1e-4;

interface Load {
  link: string;
  /** In the link's frame. */
  at: Vector3;
  force: Vector3;
  torque: Vector3;
  /** Undefined lasts until the next call of `step` has ended. */
  until: number | undefined;
}

/** Robots and objects under MuJoCo's physics. It blocks while it steps, so use it off the main thread. */
export class World {
  robots: readonly SimulatedRobot[] = [];
  constraints: readonly Constraint[] = [];
  private engine: Engine;
  private bodies = new Map<string, number>();
  private loads: Load[] = [];
  private steps = 0;
  private posesAreCurrent = false;

  private constructor(
    mujoco: Mujoco,
    members: readonly Member[],
    private readonly physics: Physics,
  ) {
    this.engine = compile(mujoco, members, physics, []);
    this.robots = members.map((member) => this.simulated(member));
    this.findBodies();
  }

  /** Links and joints must have different names throughout; `prefix` and `withPrefix` see to that. */
  static async create(
    contents: readonly (Robot | MemberOptions)[],
    { gravity, step = 0.001, hasRoundFriction = false }: WorldOptions = {},
  ): Promise<World> {
    if (contents.length === 0 || !(step > 0 && step <= 1))
      throw badInput(
        'the world',
        contents.length === 0 ? 'is empty' : `has a step of ${shown(step)} s`,
        'Give it a robot, and a step of up to 1 s.',
      );
    const members = contents.map(memberOf);
    return new World(await loadMujoco(), members, {
      gravity: gravity ?? members[0].robot.gravity,
      step,
      hasRoundFriction,
    });
  }

  get stepSeconds(): number {
    return this.physics.step;
  }

  /** Seconds since the last reset. */
  get time(): number {
    return this.steps * this.stepSeconds;
  }

  /** The pushes that are acting, in the world's frame. */
  get forces(): { link: string; at: Vector3; force: Vector3 }[] {
    return this.loads.map(({ link, at, force }) => ({
      link,
      force,
      at: transformPoint(this.pose(link), at),
    }));
  }

  /** Everything back at its start, with no commands and no external forces. */
  reset(): void {
    const { mujoco, model, data } = this.engine;
    mujoco.mj_resetData(model, data);
    data.time = CLOCK_START;
    this.steps = 0;
    this.loads = [];
    for (const robot of this.robots) robot.setState();
  }

  /** Advances by that many physics steps. */
  step(count = 1): void {
    const { mujoco, model, data } = this.engine;
    for (let i = 0; i < count; i++) {
      view(data.qfrc_applied).fill(0);
      for (const robot of this.robots) robot.actuate();
      if (this.loads.length > 0) this.applyLoads();
      this.posesAreCurrent = false;
      mujoco.mj_step(model, data);
      if (data.time <= CLOCK_START || !view(data.qvel).every((speed) => Math.abs(speed) < RUNAWAY_SPEED)) {
        throw failure(
          'the simulation',
          `blew up at t = ${shown(this.time)} s`,
          'Use a smaller physics step, gentler commands or some joint damping, and check the masses with `droplab robot info`. Then reset it.',
        );
      }
      this.steps++;
      if (this.loads.length === 0) continue;
      view(data.xfrc_applied).fill(0);
      this.loads = this.loads.filter(({ until }) =>
        until === undefined ? i < count - 1 : this.steps < until,
      );
    }
  }

  /** Pushes a link for some seconds, or during the next call of `step`. All is in the world's frame; `at` is by default its centre of mass. */
  applyForce(
    link: string,
    force: Vector3,
    {
      at,
      torque = [0, 0, 0],
      seconds,
    }: { at?: Vector3 | undefined; torque?: Vector3; seconds?: number } = {},
  ): void {
    const pose = this.pose(link);
    if (![...force, ...torque, ...(at ?? []), seconds ?? 0].every(Number.isFinite))
      throw badInput(`link ${link}`, `is pushed by ${shown(force)}`, 'Give finite numbers.');
    const point = transformPoint(
      invert(pose),
      at ?? vector3(view(this.engine.data.xipos), 3 * this.bodyOf(link)),
    );
    this.loads.push({
      link,
      at: point,
      force,
      torque,
      until: seconds === undefined ? undefined : this.steps + Math.round(seconds / this.stepSeconds),
    });
  }

  /** Adds a robot or an object while the rest go on. One that would start in collision is refused. */
  add(content: Robot | MemberOptions): SimulatedRobot {
    const member = memberOf(content);
    this.recompile(this.robots, this.constraints, member);
    const added = this.robots[this.robots.length - 1];
    const own = new Set(member.robot.links.map(({ name }) => name));
    const hit = this.contacts().find(
      ({ links: [a, b], depth }) => own.has(a) !== own.has(b) && depth > TOUCHING,
    );
    if (!hit) return added;
    this.remove(added);
    throw badInput(
      member.robot.name,
      `would start in collision with "${hit.links.find((link) => !own.has(link)) ?? ''}"`,
      'Place it elsewhere, or wait until there is room.',
    );
  }

  /** With the constraints that hold it. */
  remove(robot: SimulatedRobot): void {
    const isOwn = (link: string | null): boolean => robot.robot.links.some(({ name }) => name === link);
    this.recompile(
      this.robots.filter((other) => other !== robot),
      this.constraints.filter(({ links }) => !links.some(isOwn)),
    );
    this.loads = this.loads.filter(({ link }) => !isOwn(link));
  }

  /** Joins a link, as it now stands, to another or to the world. `at` is in the world, and by default the link's origin. */
  constrain(
    kind: Constraint['kind'],
    link: string,
    { to, at }: { to?: string | undefined; at?: Vector3 | undefined } = {},
  ): Constraint {
    if (link === to)
      throw badInput(`link ${link}`, 'cannot be joined to itself', 'Choose another link, or the world.');
    const place = poseOf({ position: at ?? this.pose(link).position });
    const within = (name: string | undefined): Pose =>
      name === undefined ? place : compose(invert(this.pose(name)), place);
    const constraint: Constraint = { kind, links: [link, to ?? null], frames: [within(link), within(to)] };
    this.recompile(this.robots, [...this.constraints, constraint]);
    return constraint;
  }

  release(constraint: Constraint): void {
    this.recompile(
      this.robots,
      this.constraints.filter((other) => other !== constraint),
    );
  }

  pose(link: string): Pose {
    const body = this.bodyOf(link);
    this.updatePoses();
    const [w, x, y, z] = view(this.engine.data.xquat).subarray(4 * body);
    return { position: vector3(view(this.engine.data.xpos), 3 * body), rotation: [w, x, y, z] };
  }

  /** Those of the last step. */
  contacts(): Contact[] {
    const { mujoco, model, data } = this.engine;
    const links = new Map([...this.bodies].map(([name, body]) => [body, name]));
    const [list, wrench] = [data.contact, new mujoco.DoubleBuffer(6)];
    const contacts = range(data.ncon).flatMap((i): Contact[] => {
      const contact = list.get(i);
      if (!contact) return [];
      mujoco.mj_contactForce(model, data, i, wrench);
      const [axes, local] = [view(contact.frame), view(wrench.GetView())];
      const [first, second] = [contact.geom1, contact.geom2].map(
        (geom) => links.get(view(model.geom_bodyid)[geom]) ?? 'world',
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
    this.engine.data.delete();
    this.engine.model.delete();
  }

  private simulated(member: Member): SimulatedRobot {
    return new SimulatedRobot(member, this.engine, this.stepSeconds, () => (this.posesAreCurrent = false));
  }

  /** MuJoCo cannot change a model's make-up, so the state moves to a new one. If that fails, nothing has changed. */
  private recompile(
    robots: readonly SimulatedRobot[],
    constraints: readonly Constraint[],
    added?: Member,
  ): void {
    const { mujoco } = this.engine;
    const engine = compile(
      mujoco,
      [...robots.map(({ member }) => member), ...(added ? [added] : [])],
      this.physics,
      constraints,
    );
    for (const robot of robots) robot.bind(engine);
    this.close();
    this.engine = engine;
    this.robots = added ? [...robots, this.simulated(added)] : robots;
    this.constraints = constraints;
    this.findBodies();
    mujoco.mj_forward(engine.model, engine.data);
  }

  private findBodies(): void {
    const { mujoco, model } = this.engine;
    const names = this.robots.flatMap(({ robot }) => robot.links.map(({ name }) => name));
    this.bodies = new Map(names.map((name) => [name, mujoco.mj_name2id(model, OBJECT.body, bodyName(name))]));
  }

  private applyLoads(): void {
    const { data } = this.engine;
    for (const { link, at, force, torque } of this.loads) {
      const [body, point] = [this.bodyOf(link), transformPoint(this.pose(link), at)];
      const lever = cross(vector3(subtract(point, vector3(view(data.xipos), 3 * body))), force);
      [...force, ...addScaled(torque, 1, lever)].forEach(
        (value, k) => (view(data.xfrc_applied)[6 * body + k] += value),
      );
    }
  }

  private updatePoses(): void {
    const { mujoco, model, data } = this.engine;
    if (!this.posesAreCurrent) mujoco.mj_kinematics(model, data);
    this.posesAreCurrent = true;
  }

  private bodyOf(link: string): number {
    const body = this.bodies.get(link);
    if (body === undefined) throw unknownName('the world', 'link', link, [...this.bodies.keys()]);
    return body;
  }
}

function memberOf(content: Robot | MemberOptions): Member {
  return resolveMember('links' in content ? { robot: content } : content);
}

function compile(
  mujoco: Mujoco,
  members: readonly Member[],
  physics: Physics,
  constraints: readonly Constraint[],
): Engine {
  requireDistinctNames(members);
  const xml = writeMjcf(members, physics, constraints);
  try {
    const model = compileMjcf(mujoco, xml);
    const data = new mujoco.MjData(model);
    data.time = CLOCK_START;
    return { mujoco, model, data };
  } catch (error) {
    throw badInput(
      members[0].robot.name,
      `MuJoCo cannot simulate it: ${messageOf(error).replace(/\s*\n\s*/g, '; ')}`,
      'See what `droplab robot info` finds wrong with it.',
    );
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
