import { Option, type Command } from 'commander';
import { formatCsvRow } from '../../core/io/csv.ts';
import { maximum } from '../../core/math/statistics.ts';
import { subtract } from '../../core/math/vectors.ts';
import type { Predictions } from '../../core/runs/predict.ts';
import type { Replay } from '../../core/runs/replay.ts';
import { POLICY_KINDS, type PolicyKind } from '../../core/scenario/settings.ts';
import { count, formatReturn } from '../../core/text.ts';
import { isRecording } from '../../hardware/teach/recording.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { report, untilDone, workspaceOf } from '../context.ts';
import { numberArgument } from '../flags.ts';
import { addPythonFlags, gymOptionsOf } from '../gym-flags.ts';
import { addPlantFlags, runOnPlant, type PlantFlags } from '../plant-flags.ts';
import { replayRecording, showRecording } from '../recordings.ts';
import { say, warn } from '../../lab/terminal/output.ts';
import { formatRun } from '../../lab/terminal/run-report.ts';

interface ReplayFlags extends PlantFlags {
  scenario?: string;
  episode?: number;
  seed?: number;
  policy?: PolicyKind;
}

export function addInspectCommands(program: Command): void {
  program
    .command('show')
    .description("summarise a run, Droplab's or the original's, or a recording")
    .argument('<run>', 'a run folder, or its name in the workspace')
    .action(async (name: string, _flags: unknown, command: Command) => {
      const folder = await workspaceOf(command).findRun(name);
      if (await isRecording(folder)) return showRecording(command, folder);
      const summary = await untilDone(startJob('show', { folder }));
      summary.warnings.forEach(warn);
      report(command, summary, formatRun);
    });

  addPythonFlags(addPlantFlags(program.command('replay')))
    .description('run a policy once, or play a recorded episode')
    .argument('<run or policy>', 'a run folder, a policy .bin file, or a recording')
    .option('--scenario <name or file>', "by default the run's own")
    .option(
      '--episode <n>',
      "whose policy to run, counting from 1 (default: the best, or a recording's last)",
      numberArgument,
    )
    .option(
      '--seed <n>',
      "for the start and the noise (default: the run's, which repeats the episode)",
      numberArgument,
    )
    .addOption(
      new Option('--policy <kind>', "by default the run's kind, else the scenario's").choices(POLICY_KINDS),
    )
    .action(async (name: string, flags: ReplayFlags, command: Command) => {
      const workspace = workspaceOf(command);
      const { episode, seed, policy } = flags;
      const source = await workspace.findRun(name);
      if (await isRecording(source)) return replayRecording(command, source, flags);
      const scenario = flags.scenario && (await workspace.findScenario(flags.scenario));
      const input = {
        episode,
        seed,
        policy,
        scenario,
        gym: gymOptionsOf(command),
        source,
      };
      await runOnPlant(command, flags, {
        kind: 'replay',
        input,
        conclude: async (result) => report(command, await result, formatReplay),
      });
    });

  program
    .command('predict')
    .description("give a saved model's mean and variance at some points")
    .argument('<model folder>', 'such as model_learn_2 in a run')
    .argument('<points.csv>', 'a point per row: the features, then the actions')
    .action(async (model: string, points: string, _flags: unknown, command: Command) => {
      const predictions = await untilDone(
        startJob('predict', { model: await workspaceOf(command).findRun(model), points }),
      );
      predictions.notes.forEach(say);
      report(command, predictions, formatPredictions);
    });
}

function formatReplay(replay: Replay): string {
  const policy = replay.episode === null ? '' : `, the policy of episode ${replay.episode}`;
  const outcome = `${replay.scenario}${policy}: return ${formatReturn(replay.return)} in ${count(replay.rewards.length, 'step')}${replay.solved ? ', solved' : ''}`;
  const { original, states, plant } = replay;
  if (!original) return outcome;
  const gap = maximum(
    states.flatMap((state, step) => subtract(state, original.states.at(step) ?? state).map(Math.abs)),
  );
  return `${outcome}\nOn the ${original.plant} it returned ${formatReturn(original.return)}. Its states on the ${plant} differ from those by up to ${gap.toPrecision(2)}.`;
}

function formatPredictions({ outputs, mean, variance }: Predictions): string {
  const header = ['mean', 'variance'].flatMap((kind) => outputs.map((name) => `${kind} ${name}`));
  return [header, ...mean.map((row, i) => [...row, ...variance[i]])].map(formatCsvRow).join('\n');
}
