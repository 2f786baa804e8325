import type { Problem } from '../../core/errors.ts';
import { readChecked } from '../../core/io/text.ts';
import { evaluateRobot, stateSchema, type Evaluation } from '../../core/robot/evaluate.ts';
import { chooseRobot, loadRobot, loadRobots, type LoadOptions } from '../../core/robot/load.ts';
import { summariseRobot, type RobotSummary } from '../../core/robot/summary.ts';

type RobotInput = LoadOptions & { file: string };

export const robotHandlers = {
  async robotInfo({ file, ...options }: RobotInput): Promise<RobotSummary> {
    const robots = await loadRobots(file, options);
    return summariseRobot(chooseRobot(robots, options, file), robots);
  },

  async robotEval({
    file,
    state,
    links,
    ...options
  }: RobotInput & { state?: string | undefined; links: string[] }): Promise<
    Evaluation & { warnings: readonly Problem[] }
  > {
    const robot = await loadRobot(file, options);
    const remedy = 'Write it as {"q": {"elbow": 0.5}, "qd": {}, "qdd": {}}.';
    const given = state === undefined ? {} : await readChecked(state, stateSchema, remedy);
    return { ...evaluateRobot(robot, given, links), warnings: robot.warnings };
  },
};
