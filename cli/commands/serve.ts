import type { Command } from 'commander';
import { badInput, isDroplabError } from '../../core/errors.ts';
import type { Lab } from '../../lab/lab.ts';
import { requirePages } from '../../lab/pages.ts';
import type { LabServer } from '../../lab/server/server.ts';
import { LabLog } from '../../lab/terminal/lab-log.ts';
import { say } from '../../lab/terminal/output.ts';
import { ArmTerminal } from '../arm-terminal.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { numberArgument } from '../flags.ts';
import { gymOptionsOf, PYTHON } from '../gym-flags.ts';

const USUAL_PORT = 7420;

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('host the lab for a browser on this computer')
    .argument('[paths...]', 'runs or scenario files to open')
    .option('--port <n>', `0 picks a free one (default: ${USUAL_PORT} if it is free)`, numberArgument)
    .option(...PYTHON)
    .action(async (paths: string[], { port }: { port?: number }, command: Command) => {
      // Every thread of the lab finds it there.
      const python = gymOptionsOf(command)?.python;
      if (python !== undefined) process.env.DROPLAB_PYTHON = python;
      if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port < 2 ** 16)) {
        throw badInput('--port', `${port} is not a port`, 'Give a whole number from 0 to 65535.');
      }
      await requirePages();
      // Loaded here, so that the other commands start sooner.
      const { Lab } = await import('../../lab/lab.ts');
      const log = new LabLog();
      const lab = await Lab.open(workspaceOf(command), { onRunEvent: log.onRunEvent });
      lab.subscribe(log.onLabEvent);
      let server: LabServer | undefined;
      try {
        const { url } = (server = await listen(lab, port));
        for (const path of paths) await lab.openPath(path);
        const stopped = untilStopped();
        say(`The lab for ${lab.root} is at this address. Ctrl-C closes it.`);
        report(command, { url, workspace: lab.root }, () => url);
        await lab.welcome();
        await stopped;
        await lab.windDown();
        for (const arm of lab.bench.handOver()) await ArmTerminal.takeOver(arm);
      } finally {
        await lab.close();
        await server?.close();
      }
    });
}

async function listen(lab: Lab, port: number | undefined): Promise<LabServer> {
  const { serveLab } = await import('../../lab/server/server.ts');
  return serveLab(lab, port ?? USUAL_PORT).catch((error: unknown) => {
    if (port !== undefined || !isDroplabError(error)) throw error;
    return serveLab(lab, 0);
  });
}

function untilStopped(): Promise<void> {
  let stop = (): void => undefined;
  const result = new Promise<void>((resolve) => (stop = resolve));
  return untilDone({ result, stop });
}
