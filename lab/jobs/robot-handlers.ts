import { IkSolver, type IkOptions, type IkResult } from '../../core/control/ik.ts';
import { readTargets } from '../../core/control/target-file.ts';
import type { Problem } from '../../core/errors.ts';
import { readChecked } from '../../core/io/text.ts';
import { evaluateRobot, stateSchema, type Evaluation } from '../../core/robot/evaluate.ts';
import { chooseRobot, loadRobot, loadRobots, type LoadOptions } from '../../core/robot/load.ts';
import { summariseRobot, type RobotSummary } from '../../core/robot/summary.ts';

type RobotInput = LoadOptions & { file: string };

const STATE_REMEDY = 'Write it as {"q": {"elbow": 0.5}, "qd": {}, "qdd": {}}.';

export const robotHandlers = {
  async robotInfo({ file, ...options }: RobotInput): Promise<RobotSummary> {
    const robots = await loadRobots(file, options);
    return summariseRobot(chooseRobot(robots, options, file), robots);
  },

  async robotIk({
    file,
    link,
    targets,
    joints,
    start,
    ik,
    ...options
  }: RobotInput & {
    link: string;
    targets: string;
    joints?: string[] | undefined;
    start?: string | undefined;
    ik: IkOptions;
  }): Promise<{ results: IkResult[]; warnings: readonly Problem[] }> {
    const robot = await loadRobot(file, options);
    const solver = new IkSolver(robot, link, { joints });
    const { q } = start === undefined ? { q: {} } : await readChecked(start, stateSchema, STATE_REMEDY);
    return {
      results: (await readTargets(targets)).map((target) => solver.solve(target, { ...ik, start: q })),
      warnings: robot.warnings,
    };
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
    const given = state === undefined ? {} : await readChecked(state, stateSchema, STATE_REMEDY);
    return { ...evaluateRobot(robot, given, links), warnings: robot.warnings };
  },
};
