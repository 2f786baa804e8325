import { badInput } from '../errors.ts';
import { RobotState } from '../robot/dynamics/robot-state.ts';
import type { Robot } from '../robot/model/robot.ts';
import type { CustomPolicy, StepInfo } from '../scenario/definition.ts';
import type { Vector } from '../math/vectors.ts';
import type { Controller } from './controllers.ts';

export interface TunedController<Name extends string, Target> {
  /** What the controller takes the robot to be. The scenario's state is its velocities and then its positions. */
  robot: Robot;
  /** The scenario's. */
  dt: number;
  /** [low, high] by name. A range above zero, such as that of a gain, is searched on a logarithmic scale. */
  parameters: Record<Name, readonly [number, number]>;
  controller(values: Record<Name, number>, info: StepInfo<Target>): Controller;
}

export interface ControllerPolicy<Name extends string, Target> extends CustomPolicy<Target> {
  /** What an episode's `parameters` stand for. */
  valuesOf(parameters: Vector): Record<Name, number>;
}

/** A controller as a scenario's policy, so that the learner tunes its gains or targets. Each starts in the middle of its range. */
export function controllerPolicy<Name extends string, Target = unknown>(
  tuned: TunedController<Name, Target>,
): ControllerPolicy<Name, Target> {
  const { robot, dt } = tuned;
  const ranges = Object.entries<readonly [number, number]>(tuned.parameters);
  const odd = ranges.find(([, [low, high]]) => !(low < high && Number.isFinite(high - low)));
  if (odd) throw badInput(`the parameter ${odd[0]}`, 'has no range', 'Give [low, high], both finite.');
  const state = new RobotState(robot);

  function valuesOf(parameters: Vector): Record<Name, number> {
    const values: Record<string, number> = {};
    ranges.forEach(([name, [low, high]], i) => {
      const share = 1 / (1 + Math.exp(-parameters[i]));
      values[name] = low > 0 ? low * (high / low) ** share : low + (high - low) * share;
    });
    return values;
  }

  return {
    size: ranges.length,
    valuesOf,
    act(parameters, input, info) {
      const { size, q, qd } = state;
      if (input.length !== 2 * size)
        throw badInput(
          "the controller's policy",
          `is given ${input.length} inputs`,
          `Make them the ${size} velocities and then the ${size} positions, with no angles or featureScale.`,
        );
      for (let i = 0; i < size; i++) [qd[i], q[i]] = [input[i], input[size + i]];
      return tuned.controller(valuesOf(parameters), info)(state, { dt });
    },
  };
}
