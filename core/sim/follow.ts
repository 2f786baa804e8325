import type { WholeBodyCommand } from '../control/whole-body/command.ts';
import { WholeBodyControl, type WholeBodyOutcome } from '../control/whole-body/control.ts';
import { badInput } from '../errors.ts';
import { RobotState } from '../robot/dynamics/robot-state.ts';
import type { SimulatedRobot } from './mujoco/simulated-robot.ts';
import type { World } from './mujoco/world.ts';

/** Steps the world until a robot has carried out the command, with its `position` and `velocity` joints. `dt` is the length of a tick. */
export function followCommand(
  world: World,
  simulated: SimulatedRobot,
  command: WholeBodyCommand,
  { dt = 0.002 } = {},
): WholeBodyOutcome {
  const { robot, drives } = simulated.member;
  const driven = drives.filter(
    ({ actuator, joint }) =>
      (actuator === 'position' || actuator === 'velocity') && !robot.mobileBase?.wheels.includes(joint.name),
  );
  if (driven.length === 0)
    throw badInput(
      robot.name,
      'has no joint that takes a position or a velocity',
      "Put it into the world with actuator: 'position'.",
    );
  const q = new RobotState(robot).byJoint(simulated.q);
  const control = new WholeBodyControl(robot, command, { joints: driven.map(({ joint }) => joint.name), q });
  const steps = Math.max(1, Math.round(dt / world.stepSeconds));
  const { state } = control;
  while (control.tick(steps * world.stepSeconds)) {
    const [positions, velocities] = [state.byJoint(state.q), state.byJoint(state.qd)];
    simulated.command(
      Object.fromEntries(
        driven.map(({ actuator, joint: { name } }) => [
          name,
          (actuator === 'position' ? positions : velocities)[name],
        ]),
      ),
    );
    world.step(steps);
  }
  return control.outcome;
}
