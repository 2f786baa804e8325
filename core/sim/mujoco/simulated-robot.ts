import type { MjData, MjModel } from '@mujoco/mujoco';
import { badInput } from '../../errors.ts';
import { clamp, type Vector } from '../../math/vectors.ts';
import { coordinatesOf, type Coordinate } from '../../robot/dynamics/tree.ts';
import { positionsOf, unknownName, type JointValues } from '../../robot/model/lookup.ts';
import type { Robot } from '../../robot/model/robot.ts';
import { count, shown } from '../../text.ts';
import { OBJECT, view, type Mujoco } from './engine.ts';
import { JointPort } from './joint-port.ts';
import { isKinematic, type Drive, type Member } from './members.ts';
import { KINEMATIC_ARMATURE, partName } from './mjcf-writer.ts';

/** Values for a robot's joints: one per coordinate, in order, or some of them by joint name. */
export type JointInput = ArrayLike<number> | JointValues;

interface Driven extends Drive {
  port: JointPort;
  command: number[];
  /** Where a servo's commands go in MuJoCo's controls. */
  controls: number[];
}

/** One robot or object of a World. Its coordinates are those of a RobotState of the same robot. */
export class SimulatedRobot {
  readonly robot: Robot;
  readonly coordinates: readonly Coordinate[];
  private readonly drives: Driven[];
  private readonly limits: boolean;

  constructor(
    mujoco: Mujoco,
    model: MjModel,
    private readonly data: MjData,
    member: Member,
    private readonly onMoved: () => void,
  ) {
    this.robot = member.robot;
    this.limits = member.limits;
    this.coordinates = coordinatesOf(member.drives.map(({ joint }) => joint));
    this.drives = member.drives.map((drive) => {
      const servos =
        drive.actuator === 'position'
          ? drive.joint.dofs.map((_, i) =>
              mujoco.mj_name2id(model, OBJECT.actuator, partName(drive.joint, i)),
            )
          : [];
      return {
        ...drive,
        port: new JointPort(mujoco, model, data, drive.joint),
        command: [],
        controls: servos.map((id) => view(model.actuator_ctrladr)[id]),
      };
    });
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

  /** @internal Turns the commands into MuJoCo's inputs for a step of `h` seconds. */
  actuate(h: number): void {
    if (this.drives.length === 0) return;
    const forces = view(this.data.qfrc_applied);
    for (const drive of this.drives) {
      const { actuator, joint, port, command, controls } = drive;
      if (actuator === 'force')
        forces.set(
          port.toEngine(
            command.map((torque, i) => clamp(torque, -joint.dofs[i].maxEffort, joint.dofs[i].maxEffort)),
          ),
          port.dofAt,
        );
      if (isKinematic(actuator))
        forces.set(
          port.toEngine(this.wantedAccelerations(drive, h).map((qdd) => KINEMATIC_ARMATURE * qdd)),
          port.dofAt,
        );
      controls.forEach(
        (control, i) =>
          (view(this.data.ctrl)[control] = this.limits
            ? clamp(command[i], joint.dofs[i].lower, joint.dofs[i].upper)
            : command[i]),
      );
    }
  }

  /** What reaches the commanded motion in one step, within the joint's limits. */
  private wantedAccelerations({ actuator, joint, port, command }: Driven, h: number): number[] {
    const q = this.limits && joint.axes.length > 0 ? port.positions() : undefined;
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
