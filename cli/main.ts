#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, describeProblem, problemOf, type Problem } from '../core/errors.ts';
import { printJson, say } from '../lab/terminal/output.ts';
import { EXIT_STATUS } from './context.ts';
import { normaliseFlags } from './flags.ts';
import { buildProgram } from './program.ts';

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
