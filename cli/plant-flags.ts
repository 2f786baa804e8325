import { Option, type Command } from 'commander';
import type { ArmJobKind } from '../lab/arms/arm-job.ts';
import type { JobEvent, JobInput, JobResult } from '../lab/jobs/handlers.ts';
import { startJob } from '../lab/jobs/job.ts';
import { ArmTerminal, YES } from './arm-terminal.ts';
import { untilDone } from './context.ts';
import { twinNamed } from './twin-flag.ts';

export interface PlantFlags {
  arm?: string | undefined;
  twin?: string | undefined;
}

/** The switch between the simulated arm and the real one. */
export function addPlantFlags(command: Command, { twin = true } = {}): Command {
  command
    .option('--arm <name>', 'on this arm of the workspace, in place of its simulated twin')
    .option(...YES);
  return twin
    ? command.addOption(
        new Option(
          '--twin <name>',
          "on the simulated twin of this arm, preset or arm file (default: the run's, else so101)",
        ).conflicts('arm'),
      )
    : command;
}

export interface PlantJob<Kind extends ArmJobKind> {
  kind: Kind;
  input: JobInput<Kind>;
  onEvent?: (event: JobEvent) => void;
  /** Is given the job's outcome at once, since an arm may have to be held and parked after it. */
  conclude: (result: Promise<JobResult<Kind>>) => Promise<void>;
}

export async function runOnPlant<Kind extends ArmJobKind>(
  command: Command,
  { arm, twin }: PlantFlags,
  { kind, input, onEvent, conclude }: PlantJob<Kind>,
): Promise<void> {
  if (arm !== undefined)
    return ArmTerminal.open(command, arm, (terminal) => conclude(terminal.run(kind, input, onEvent)));
  const chosen = twin === undefined ? undefined : await twinNamed(command, twin);
  return conclude(untilDone(startJob(kind, { ...input, twin: chosen }, onEvent)));
}
