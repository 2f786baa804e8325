import { Option, type Command } from 'commander';
import { GYM_PREFIX } from '../../core/gym/options.ts';
import { quoted } from '../../core/text.ts';
import { startJob } from '../../lab/jobs/job.ts';
import type { ScenarioEntry } from '../../lab/scenario-entry.ts';
import { TEMPLATES, type Template } from '../../lab/templates.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { gymOptionsOf, PYTHON } from '../gym-flags.ts';
import { formatTable, say, warn } from '../../lab/terminal/output.ts';
import { addRobotFlags, loadOptionsOf } from './robot.ts';

interface NewFlags {
  template?: Template;
  robot?: string;
  tip?: string;
}

export function addScenarioCommands(program: Command): void {
  addRobotFlags(program.command('new'))
    .description('start a scenario from a working template')
    .argument('<name>', 'a name, for a file in the workspace; or a path such as ./reach.ts')
    .addOption(
      new Option(
        '--template <kind>',
        'what the robot is made from (default: ode, or robot with --robot)',
      ).choices(TEMPLATES),
    )
    .option('--robot <file>', 'the arm for the robot template (default: a small one, written beside it)')
    .option('--tip <link>', 'what it reaches with (default: the end of its longest chain)')
    .action(async (name: string, { template, robot, tip }: NewFlags, command: Command) => {
      const file = await untilDone(
        startJob('newScenario', {
          workspace: workspaceOf(command).root,
          name,
          template: template ?? (robot ? 'robot' : 'ode'),
          robot: robot ? { file: robot, tip, ...loadOptionsOf(command) } : undefined,
        }),
      );
      report(command, { file }, () => file);
      say(`It learns as it stands: droplab run ${quoted(file)}`);
    });

  program
    .command('scenarios')
    .description('list the built-in scenarios and those in the workspace')
    .option('--gym', 'list the installed Gymnasium environments instead')
    .option(...PYTHON)
    .action(async ({ gym }: { gym?: boolean }, command: Command) => {
      if (gym) return listEnvironments(command);
      const entries = await untilDone(
        startJob('inspectScenarios', { references: await workspaceOf(command).scenarioReferences() }),
      );
      for (const { problem } of entries) if (problem) warn(problem);
      report(command, entries.map(listingOf), (rows) =>
        formatTable([
          ['name', 'from', 'solved at', 'task'],
          ...rows.map((row) => [
            row.name,
            row.file ? 'workspace' : 'built in',
            String(row.solvedAt ?? ''),
            row.description ?? '(does not load)',
          ]),
        ]),
      );
    });
}

async function listEnvironments(command: Command): Promise<void> {
  const listing = await untilDone(startJob('listEnvironments', { gym: gymOptionsOf(command) }));
  report(command, listing, ({ environments }) =>
    formatTable([
      ['name', 'steps'],
      ...environments.map(({ id, steps }) => [GYM_PREFIX + id, String(steps ?? '')]),
    ]),
  );
}

interface Listing extends Pick<ScenarioEntry, 'name' | 'file' | 'settings' | 'problem'> {
  description: string | null;
  solvedAt: number | null;
}

function listingOf({ name, file, scenario, settings, problem }: ScenarioEntry): Listing {
  return {
    name,
    file,
    description: scenario?.description ?? null,
    solvedAt: scenario?.solvedAt ?? null,
    settings,
    problem,
  };
}
