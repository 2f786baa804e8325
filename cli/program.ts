import { Command, Option } from 'commander';
import { VERSION } from '../core/package-files.ts';
import { addArmCommands } from './commands/arm.ts';
import { addDataCommands } from './commands/data.ts';
import { addIdentifyCommand } from './commands/identify.ts';
import { addInspectCommands } from './commands/inspect.ts';
import { addLearnCommands } from './commands/learn.ts';
import { addPlanCommands } from './commands/plan.ts';
import { addRobotCommands } from './commands/robot.ts';
import { addScenarioCommands } from './commands/scenarios.ts';
import { addServeCommand } from './commands/serve.ts';
import { addSweepCommands } from './commands/sweep.ts';

export function buildProgram(): Command {
  const program = new Command('droplab')
    .description('A lab in which a robot learns a task from a handful of trials.')
    .version(VERSION)
    .addOption(new Option('--json', 'print the result as one JSON value'))
    .addOption(
      new Option(
        '--workspace <dir>',
        'where runs and scenarios are kept (default: DROPLAB_HOME, else Documents/Droplab)',
      ),
    )
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  addLearnCommands(program);
  addInspectCommands(program);
  addSweepCommands(program);
  addDataCommands(program);
  addScenarioCommands(program);
  addRobotCommands(program);
  addPlanCommands(program);
  addArmCommands(program);
  addIdentifyCommand(program);
  addServeCommand(program);
  return program;
}
