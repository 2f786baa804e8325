import type { Command } from 'commander';
import { DroplabError, isDroplabError } from '../../core/errors.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import { RESUME_SETTINGS } from '../../core/scenario/settings.ts';
import { quoted } from '../../core/text.ts';
import { startJob, type Job } from '../../lab/jobs/job.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { addSettingFlags, settingsOf } from '../flags.ts';
import { RunProgress } from '../../lab/terminal/progress.ts';
import { formatOutcome } from '../../lab/terminal/run-report.ts';

const VERBOSE = [
  '-v, --verbose',
  'also report the settings, and the time and rollouts of each search',
] as const;

export function addLearnCommands(program: Command): void {
  const run = program
    .command('run')
    .description('learn a scenario')
    .argument('<scenario>', 'a name from `droplab scenarios`, or a .ts or .js file')
    .option('--out <dir>', 'a new or empty folder for the run (default: one in the workspace)')
    .option(...VERBOSE)
    .addHelpText(
      'after',
      "\nDefaults are in [brackets]; a scenario's recommended settings take their place.",
    );
  addSettingFlags(run).action(async (name: string, { out, verbose }: { out?: string; verbose?: boolean }) => {
    const workspace = workspaceOf(run);
    const input = {
      scenario: await workspace.findScenario(name),
      settings: settingsOf(run),
      workspace: workspace.root,
      out,
    };
    const progress = new RunProgress(verbose);
    await follow(run, startJob('learn', input, progress.onEvent), progress);
  });

  const resume = program
    .command('resume')
    .description('go on with a run from its last whole episode')
    .argument('<run>', 'a run folder, or its name in the workspace')
    .option('--scenario <name or file>', "where the run's scenario is now, if it has moved")
    .option(...VERBOSE)
    .addHelpText(
      'after',
      '\nSettings stay as they were unless given. --episodes is the new total of learning episodes.',
    );
  addSettingFlags(resume, RESUME_SETTINGS).action(
    async (name: string, options: { scenario?: string; verbose?: boolean }) => {
      const workspace = workspaceOf(resume);
      const scenario = options.scenario && (await workspace.findScenario(options.scenario));
      const progress = new RunProgress(options.verbose);
      await follow(
        resume,
        startJob(
          'resume',
          { ...settingsOf(resume), folder: await workspace.findRun(name), scenario },
          progress.onEvent,
        ),
        progress,
      );
    },
  );
}

async function follow(command: Command, job: Job<RunSummary>, progress: RunProgress): Promise<void> {
  try {
    const summary = await untilDone(job).finally(() => {
      progress.clear();
    });
    report(command, summary, () => `${formatOutcome(summary)}\nSaved in ${summary.folder ?? ''}`);
  } catch (error) {
    if (!isDroplabError(error) || !progress.folder) throw error;
    const kept = `Finished episodes are kept. Go on with: droplab resume ${quoted(progress.folder)}`;
    throw new DroplabError({
      ...error.problem,
      remedy: [error.problem.remedy, kept].filter(Boolean).join('\n'),
    });
  }
}
