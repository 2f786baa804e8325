import type { Command } from 'commander';
import { DroplabError, isDroplabError } from '../../core/errors.ts';
import { armOfRun } from '../../core/runs/plant-of-run.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import type { LerobotUnits } from '../../core/scenario/plant.ts';
import { RESUME_SETTINGS, type SettingChoices } from '../../core/scenario/settings.ts';
import { quoted } from '../../core/text.ts';
import { settingsOnArm } from '../../lab/arms/arm-job.ts';
import { report, workspaceOf } from '../context.ts';
import { addColumnFlag, addSettingFlags, collect, MODELS, settingsOf } from '../flags.ts';
import { addGymFlags, addPythonFlags, gymOptionsOf } from '../gym-flags.ts';
import { addPlantFlags, runOnPlant, type PlantFlags, type PlantJob } from '../plant-flags.ts';
import { askForUnits, unitsOption } from '../recordings.ts';
import { formatChoice } from '../../lab/terminal/choice-report.ts';
import { RunProgress } from '../../lab/terminal/progress.ts';
import { formatOutcome } from '../../lab/terminal/run-report.ts';

interface RunFlags extends PlantFlags {
  out?: string;
  prior?: string;
  models?: string;
  import?: string[];
  demonstrations?: string[];
  units?: LerobotUnits;
  column?: Record<string, string>;
  verbose?: boolean;
}

const VERBOSE = [
  '-v, --verbose',
  'also report the settings, and the time and rollouts of each search',
] as const;

export function addLearnCommands(program: Command): void {
  const run = program
    .command('run')
    .description('learn a scenario')
    .argument(
      '<scenario>',
      "a name from `droplab scenarios`, a .ts or .js file, an arm's task, a planning problem, or gym:ID, gym:module:ID or gym:./file.py:Class",
    )
    .option('--out <dir>', 'a new or empty folder for the run (default: one in the workspace)')
    .option(
      '--import <path>',
      'begin with logged trajectories, in place of random episodes; repeatable',
      collect,
    )
    .option(
      '--demonstrations <recording>',
      "for an arm's task: begin with a recording or a LeRobot data set; repeatable",
      collect,
    )
    .addOption(unitsOption())
    .option('--prior <run>', "begin with that run's model and policy, usually a simulated one's")
    .option(...MODELS)
    .option(...VERBOSE)
    .addHelpText(
      'after',
      "\nDefaults are in [brackets]; a scenario's recommended settings take their place.",
    );
  addSettingFlags(addGymFlags(addPlantFlags(addColumnFlag(run)))).action(
    async (name: string, flags: RunFlags) => {
      const {
        out,
        prior,
        models,
        import: logs = [],
        demonstrations = [],
        column,
        units,
        verbose,
        ...plant
      } = flags;
      const workspace = workspaceOf(run);
      const paths = [
        ...logs,
        ...(await Promise.all(demonstrations.map((each) => workspace.findRecording(each)))),
      ];
      const input = {
        scenario: await workspace.findScenario(name),
        settings: settingsFor(run, plant),
        workspace: workspace.root,
        prior: prior && (await workspace.findRun(prior)),
        logs:
          paths.length > 0
            ? { paths, columns: column, units: units ?? (await askForUnits(paths)) }
            : undefined,
        gym: gymOptionsOf(run),
        models,
        out,
      };
      await runOnPlant(run, plant, { kind: 'learn', input, ...following(run, verbose) });
    },
  );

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
  addSettingFlags(addPythonFlags(addPlantFlags(resume, { twin: false })), RESUME_SETTINGS).action(
    async (name: string, flags: RunFlags & { scenario?: string }) => {
      const workspace = workspaceOf(resume);
      const folder = await workspace.findRun(name);
      const plant = { arm: flags.arm ?? (await armOfRun(folder)) };
      const input = {
        ...settingsFor(resume, plant),
        folder,
        gym: gymOptionsOf(resume),
        scenario: flags.scenario && (await workspace.findScenario(flags.scenario)),
      };
      await runOnPlant(resume, plant, { kind: 'resume', input, ...following(resume, flags.verbose) });
    },
  );
}

function settingsFor(command: Command, { arm }: PlantFlags): SettingChoices {
  return arm === undefined ? settingsOf(command) : settingsOnArm(settingsOf(command));
}

/** Reports a run's progress, and then its result. */
function following(command: Command, verbose?: boolean): Pick<PlantJob<'learn'>, 'onEvent' | 'conclude'> {
  const progress = new RunProgress(verbose);
  return { onEvent: progress.onEvent, conclude: (result) => conclude(command, result, progress) };
}

function formatEnding(summary: RunSummary): string {
  const choice = summary.choice ? [formatChoice(summary.choice)] : [];
  return [...choice, formatOutcome(summary), `Saved in ${summary.folder ?? ''}`].join('\n');
}

async function conclude(command: Command, result: Promise<RunSummary>, progress: RunProgress): Promise<void> {
  try {
    const summary = await result.finally(() => progress.clear());
    report(command, summary, formatEnding);
  } catch (error) {
    if (!isDroplabError(error) || !progress.folder) throw error;
    const kept = `Finished episodes are kept. Go on with: droplab resume ${quoted(progress.folder)}`;
    throw new DroplabError({
      ...error.problem,
      remedy: [error.problem.remedy, kept].filter(Boolean).join('\n'),
    });
  }
}
