import type { MjData, MjModel } from '@mujoco/mujoco';
import type { Controller } from '../../control/controllers.ts';
import { badInput } from '../../errors.ts';
import { vector3 } from '../../math/rotations.ts';
import { addScaled, clamp, type Vector } from '../../math/vectors.ts';
import { RobotState } from '../../robot/dynamics/robot-state.ts';
import { chooseJoints, coordinatesOf, type Coordinate } from '../../robot/dynamics/tree.ts';
import { withDofs } from '../../robot/model/edit.ts';
import {
  isFloatingBase,
  movingJoints,
  positionsOf,
  unknownName,
  type JointValues,
} from '../../robot/model/lookup.ts';
import { isKinematic, type Robot } from '../../robot/model/robot.ts';
import { count, shown } from '../../text.ts';
import { OBJECT, view, type Mujoco } from './engine.ts';
import { JointPort } from './joint-port.ts';
import type { Drive, Member } from './members.ts';
import { KINEMATIC_ARMATURE, partName } from './mjcf-writer.ts';

/** Values for a robot's joints: one per coordinate, in order, or some of them by joint name. */
export type JointInput = ArrayLike<number> | JointValues;

/** What can be changed of a joint while it runs: one number for all its axes, or one for each. */
export type Springs = Partial<Record<'stiffness' | 'damping' | 'rest', number | Vector | undefined>>;

/** MuJoCo's model of the whole world, and its state. */
export interface Engine {
  mujoco: Mujoco;
  model: MjModel;
  data: MjData;
}

interface Driven extends Drive {
  port: JointPort;
  command: Vector;
  /** Where a servo's commands go in MuJoCo's controls. */
  controls: number[];
  /** From outside, on top of its motor's. */
  extra?: { torques: Vector; steps: number } | undefined;
}

/** One robot or object of a World. Its coordinates are those of a RobotState of the same robot. */
export class SimulatedRobot {
  /** Sets the commands of its `force` joints at every physics step. */
  controller: Controller | undefined;
  private drives: Driven[] = [];
  private axes: readonly Coordinate[] = [];
  private state: RobotState | undefined;

  constructor(
    /** @internal */
    public member: Member,
    private engine: Engine,
    private readonly h: number,
    private readonly onMoved: () => void,
  ) {
    this.bind(engine);
    this.setState();
  }

  get robot(): Robot {
    return this.member.robot;
  }

  get coordinates(): readonly Coordinate[] {
    return this.axes;
  }

  get q(): number[] {
    return this.drives.flatMap(({ port }) => port.positions());
  }

  get qd(): number[] {
    return this.gather(this.data.qvel);
  }

  /** What limits, contacts, friction and couplings did at the joints in the last step. */
  get constraintTorques(): number[] {
    return this.gather(this.data.qfrc_constraint);
  }

  /** Joints that are not named go to their start, at rest, or follow what they mimic. Commands return to idle. */
  setState(q: JointInput = {}, qd?: JointInput): void {
    const [positions, velocities] = [this.byJoint(q, 'q'), this.byJoint(qd ?? {}, 'qd')];
    const speedOf = ({ name, mimic, dofs }: Drive['joint']): Vector => {
      const leader = this.drives.find(({ joint }) => joint.name === mimic?.joint)?.joint;
      if (Object.hasOwn(velocities, name)) return [velocities[name]].flat();
      return mimic && leader
        ? [mimic.multiplier * speedOf(leader)[0]]
        : dofs.map(({ startVelocity }) => (Object.hasOwn(positions, name) ? 0 : startVelocity));
    };
    for (const drive of this.drives) {
      const at = positionsOf(this.robot, drive.joint, positions);
      drive.port.setState(at, speedOf(drive.joint));
      drive.extra = undefined;
      drive.command = at.map((position) => (drive.actuator === 'position' ? position : 0));
    }
    this.onMoved();
  }

  /** Torques, positions, velocities or accelerations, as each joint's actuator takes. They hold until changed. */
  command(values: JointInput): void {
    const commands = this.byJoint(values, 'the command');
    for (const drive of this.drives)
      if (Object.hasOwn(commands, drive.joint.name)) drive.command = [commands[drive.joint.name]].flat();
  }

  /** @internal The torques and the dry friction of the `force` joints, by coordinate. It is quick, and checks nothing. */
  drive(torques: Vector, frictions: Vector): void {
    let at = 0;
    for (const drive of this.drives) {
      const end = at + drive.joint.dofs.length;
      if (drive.actuator === 'force') {
        drive.command = torques.slice(at, end);
        drive.port.setFriction(frictions.slice(at, end), this.h);
      }
      at = end;
    }
  }

  /** Torques from outside, which add to those of the motors for that many seconds. */
  applyTorques(values: JointInput, seconds: number): void {
    const torques = this.byJoint(values, 'the torque');
    for (const drive of this.drives)
      if (Object.hasOwn(torques, drive.joint.name))
        drive.extra = { torques: [torques[drive.joint.name]].flat(), steps: Math.round(seconds / this.h) };
  }

  /** Of the named joints, or of all but a floating base. */
  setSprings(changes: Springs, joints?: readonly string[]): void {
    const chosen = chooseJoints(this.robot, joints).filter(
      (joint) => joints !== undefined || !isFloatingBase(this.robot, joint),
    );
    const robot = withDofs(this.robot, (joint, index) => {
      const entries = Object.entries<Springs['rest']>(chosen.includes(joint) ? changes : {}).flatMap(
        ([key, given]) => {
          if (given === undefined) return [];
          const value = typeof given === 'number' ? given : given[index];
          if (!Number.isFinite(value) || (key !== 'rest' && value < 0))
            throw badInput(
              `joint ${joint.name}`,
              `is given the ${key} ${shown(given)}`,
              'Give a finite number, or one per axis. Only a rest position may be negative.',
            );
          return [[key, value] as const];
        },
      );
      return Object.fromEntries(entries);
    });
    const moving = movingJoints(robot);
    this.member = {
      ...this.member,
      robot,
      drives: this.member.drives.map((drive, i) => ({ ...drive, joint: moving[i] })),
    };
    this.bind(this.engine);
  }

  /** @internal Moves into a model of the world that has been compiled anew, and keeps its state and commands. */
  bind(engine: Engine): void {
    const { mujoco, model, data } = engine;
    this.drives = this.member.drives.map((drive, i) => {
      const { joint, actuator } = drive;
      const [old, port] = [this.drives.at(i), new JointPort(mujoco, model, data, joint)];
      if (old) port.setState(old.port.positions(), old.port.read(view(this.data.qvel)));
      if (!isKinematic(actuator)) port.setSprings(joint.dofs, this.h);
      const servos =
        actuator === 'position'
          ? joint.dofs.map((_, axis) => mujoco.mj_name2id(model, OBJECT.actuator, partName(joint, axis)))
          : [];
      return {
        command: [],
        ...old,
        ...drive,
        port,
        controls: servos.map((id) => view(model.actuator_ctrladr)[id]),
      };
    });
    this.axes = coordinatesOf(this.drives.map(({ joint }) => joint));
    this.engine = engine;
  }

  /** @internal Turns the commands into MuJoCo's inputs for one step. */
  actuate(): void {
    if (this.controller) this.consult(this.controller);
    const forces = view(this.data.qfrc_applied);
    for (const drive of this.drives) {
      const { actuator, joint, port, command, controls, extra } = drive;
      let torques: Vector | undefined;
      if (isKinematic(actuator))
        torques = this.wantedAccelerations(drive, this.h).map((qdd) => KINEMATIC_ARMATURE * qdd);
      else if (actuator === 'force' && command.some(Boolean))
        torques = command.map((torque, i) =>
          clamp(torque, -joint.dofs[i].maxEffort, joint.dofs[i].maxEffort),
        );
      if (extra && extra.steps-- > 0)
        torques = torques ? addScaled(torques, 1, extra.torques) : extra.torques;
      if (torques) forces.set(port.toEngine(torques), port.dofAt);
      controls.forEach(
        (control, i) =>
          (view(this.data.ctrl)[control] = this.member.limits
            ? clamp(command[i], joint.dofs[i].lower, joint.dofs[i].upper)
            : command[i]),
      );
    }
  }

  private get data(): MjData {
    return this.engine.data;
  }

  /** The controller's model has the actuators and the gravity of this world. */
  private consult(controller: Controller): void {
    if (!this.state) {
      const actuators = new Map(this.drives.map(({ joint, actuator }) => [joint, actuator]));
      const links = this.robot.links.map((link) => ({
        ...link,
        joint: { ...link.joint, actuator: actuators.get(link.joint) ?? 'passive' },
      }));
      this.state = new RobotState({
        ...this.robot,
        links,
        gravity: vector3(view(this.engine.model.opt.gravity)),
      });
    }
    this.state.q.set(this.q);
    this.state.qd.set(this.qd);
    const torques = Array.from(
      controller(this.state, { dt: this.h, constraintTorques: this.constraintTorques }),
    );
    if (torques.length !== this.state.size || !torques.every(Number.isFinite))
      throw badInput(
        this.robot.name,
        `its controller gives ${shown(torques)}`,
        `Return ${count(this.state.size, 'finite torque')}, one per coordinate.`,
      );
    for (const drive of this.drives) {
      const own = torques.splice(0, drive.joint.dofs.length);
      if (drive.actuator === 'force') drive.command = own;
    }
  }

  /** What reaches the commanded motion in one step, within the joint's limits. */
  private wantedAccelerations({ actuator, joint, port, command }: Driven, h: number): number[] {
    const q = this.member.limits && joint.axes.length > 0 ? port.positions() : undefined;
    return port.read(view(this.data.qvel)).map((speed, i) => {
      const { lower, upper, maxVelocity, maxAcceleration } = joint.dofs[i];
      if (actuator === 'locked') return -speed / h;
      const wanted = clamp(
        actuator === 'velocity'
          ? command[i]
          : speed + h * clamp(command[i], -maxAcceleration, maxAcceleration),
        -maxVelocity,
        maxVelocity,
      );
      const allowed = q
        ? clamp(wanted, Math.min(0, (lower - q[i]) / h), Math.max(0, (upper - q[i]) / h))
        : wanted;
      return (allowed - speed) / h;
    });
  }

  private gather(engineValues: unknown): number[] {
    return this.drives.flatMap(({ port }) => port.read(view(engineValues)));
  }

  private byJoint(input: JointInput, what: string): JointValues {
    const list =
      Array.isArray(input) || ArrayBuffer.isView(input) ? Array.from(input as ArrayLike<number>) : undefined;
    if (list && list.length !== this.coordinates.length) {
      throw badInput(
        this.robot.name,
        `${what} has ${count(list.length, 'value')}`,
        `Give one for each of: ${this.coordinates.map(({ name }) => name).join(', ')}.`,
      );
    }
    const named = list
      ? Object.fromEntries(this.drives.map(({ joint }) => [joint.name, list.splice(0, joint.dofs.length)]))
      : (input as JointValues);
    for (const [name, values] of Object.entries(named)) {
      const joint = this.drives.find((drive) => drive.joint.name === name)?.joint;
      if (!joint)
        throw unknownName(
          this.robot.name,
          'moving joint',
          name,
          this.drives.map((drive) => drive.joint.name),
        );
      const given = [values].flat();
      if (given.length !== joint.dofs.length || !given.every(Number.isFinite)) {
        throw badInput(
          `joint ${name}`,
          `${what} is ${shown(values)}`,
          `Give ${count(joint.dofs.length, 'finite number')}.`,
        );
      }
    }
    return named;
  }
}
