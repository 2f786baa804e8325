#!/usr/bin/env node
import { Command, CommanderError, Option } from 'commander';
import { codeOf, describeProblem, problemOf, type Problem } from '../core/errors.ts';
import { VERSION } from '../core/package-files.ts';
import { addArmCommands } from './commands/arm.ts';
import { addDataCommands } from './commands/data.ts';
import { addInspectCommands } from './commands/inspect.ts';
import { addLearnCommands } from './commands/learn.ts';
import { addPlanCommands } from './commands/plan.ts';
import { addRobotCommands } from './commands/robot.ts';
import { addScenarioCommands } from './commands/scenarios.ts';
import { addServeCommand } from './commands/serve.ts';
import { addSweepCommands } from './commands/sweep.ts';
import { EXIT_STATUS } from './context.ts';
import { normaliseFlags } from './flags.ts';
import { printJson, say } from '../lab/terminal/output.ts';

function buildProgram(): Command {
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
  addServeCommand(program);
  return program;
}

function usageProblem({ message }: CommanderError): Problem {
  return {
    kind: 'input',
    cause: message.replace(/^error: /, ''),
    remedy: 'Add --help to a command to see what it takes.',
  };
}

async function main(args: string[]): Promise<number> {
  const program = buildProgram();
  try {
    await program.parseAsync(args.length > 0 ? normaliseFlags(args) : ['--help'], { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    if (error instanceof CommanderError && error.code === 'commander.help') return EXIT_STATUS.input;
    const problem = error instanceof CommanderError ? usageProblem(error) : problemOf(error);
    say(`${problem.kind === 'interrupted' ? '' : 'error: '}${describeProblem(problem)}`);
    if (args.includes('--json')) printJson({ error: problem });
    return EXIT_STATUS[problem.kind];
  }
}

// A reader such as `head` may close the pipe early; a run must not end with it.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') process.exitCode = EXIT_STATUS.failed;
  });
}
const status = await main(process.argv.slice(2));
process.exitCode ??= status;
