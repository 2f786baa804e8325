import { InvalidArgumentError, type Command } from 'commander';
import { parseEnvArg } from '../core/gym/arguments.ts';
import { anchoredPython, type GymOptions } from '../core/gym/options.ts';
import { numberArgument } from './flags.ts';

export const PYTHON = [
  '--python <path>',
  "the Python that has gymnasium (default: the one that a run used, else the active environment's)",
] as const;

/** For a command that opens an environment which a run has recorded. */
export function addPythonFlags(command: Command): Command {
  return command
    .option(...PYTHON)
    .option(
      '--env-timeout <seconds>',
      'after which a step of the environment counts as hung [30]',
      (text) => {
        const seconds = numberArgument(text);
        if (seconds > 0 && seconds <= 86_400) return seconds;
        throw new InvalidArgumentError('It must be above 0, and at most 86400.');
      },
    );
}

export function addGymFlags(command: Command): Command {
  return addPythonFlags(command).option(
    '--env-arg <key=value>',
    'a keyword argument for the Gymnasium environment; repeatable',
    (text: string, earlier?: GymOptions['args']) => {
      const entry = parseEnvArg(text);
      if (!entry) throw new InvalidArgumentError('It must be a name, =, and a value, as in g=9.81.');
      return { ...earlier, ...entry };
    },
  );
}

export function gymOptionsOf(command: Command): GymOptions | undefined {
  const flags = command.opts<{ python?: string; envArg?: GymOptions['args']; envTimeout?: number }>();
  return anchoredPython({ python: flags.python, args: flags.envArg, timeout: flags.envTimeout });
}
