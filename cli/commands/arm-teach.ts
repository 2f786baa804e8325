import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { count, quoted } from '../../core/text.ts';
import { validate } from '../../core/validate.ts';
import { LONGEST_EPISODE } from '../../hardware/teach/recorder.ts';
import { Recording } from '../../hardware/teach/recording.ts';
import { listRecordings } from '../../lab/reading/recordings.ts';
import { say } from '../../lab/terminal/output.ts';
import { recordEpisodes, untilEnter, withLeader, type RecordFlags } from '../arm-recording.ts';
import { ArmTerminal, YES } from '../arm-terminal.ts';
import { report, workspaceOf } from '../context.ts';
import { collect, countArgument, numberArgument } from '../flags.ts';
import { formatRecording, showRecording } from '../recordings.ts';

const LEADER = ['--leader <name>', 'the arm of the workspace that you move by hand'] as const;

function secondsArgument(most: number): (text: string) => number {
  return (text) =>
    validate(z.number().min(0.5).max(most), numberArgument(text), {
      place: () => '--seconds',
      remedy: `Give a number from 0.5 to ${most}.`,
    });
}

export function addTeachCommands(arm: Command): void {
  arm
    .command('teleoperate')
    .description('have an arm follow a leader arm, within all its limits')
    .argument('<name>', 'the arm of the workspace that follows')
    .requiredOption(...LEADER)
    .option('--seconds <n>', 'end after so long (default: at Enter or Ctrl-C)', secondsArgument(86_400))
    .option(...YES)
    .action((name: string, { leader, seconds }: { leader: string; seconds?: number }, command: Command) =>
      ArmTerminal.open(command, name, (terminal) =>
        withLeader(command, terminal, leader, async ({ result }) => {
          const began = Date.now();
          const ending = new AbortController();
          const { signal } = ending;
          say(`${name} follows ${leader}. Enter or Ctrl-C ends that, and holds it.`);
          const timeUp = seconds === undefined ? [] : [sleep(1000 * seconds, undefined, { signal })];
          await Promise.race([result, untilEnter(terminal, signal), ...timeUp]).finally(() => ending.abort());
          report(
            command,
            { arm: name, leader, seconds: (Date.now() - began) / 1000 },
            () => `${name} holds.`,
          );
        }),
      ),
    );

  arm
    .command('record')
    .description('record demonstrations: with a leader arm, or by moving the limp arm')
    .argument('<name>', 'an arm of the workspace')
    .option(...LEADER)
    .option(
      '--out <recording>',
      "a recording's name in the workspace, or its folder; episodes are added to it (default: the arm's name)",
    )
    .option('--task <words or file>', 'what is shown: a sentence, or a task file')
    .option(
      '--episodes <n>',
      'how many to record (default: until you quit, or one outside a terminal)',
      countArgument,
    )
    .option('--seconds <n>', 'the length of each (default: until Enter)', secondsArgument(LONGEST_EPISODE))
    .option('--redo <n>', 'record one episode in place of this one', countArgument)
    .option('--video', "also keep the camera's pictures")
    .option('--no-camera', 'leave out the markers that a calibrated camera sees')
    .option(
      '--sensor <port=names>',
      'also record a serial sensor, as in /dev/ttyUSB0=force,angle; repeatable',
      collect,
    )
    .option('-y, --yes', 'confirm that the arm may move, or that it is supported, without being asked')
    .action((name: string, flags: RecordFlags, command: Command) =>
      ArmTerminal.open(command, name, async (terminal) => {
        const folder = workspaceOf(command).recordingFolder(flags.out ?? name);
        const recorded = await recordEpisodes(command, terminal, folder, flags);
        report(command, { folder, recorded }, () =>
          recorded.length === 0
            ? 'Nothing was recorded.'
            : `Saved ${count(recorded.length, 'episode')} in ${folder}\nPractise with: droplab run <task> --arm ${name} --demonstrations ${quoted(folder)}`,
        );
      }),
    );

  arm
    .command('recordings')
    .description("list the workspace's recordings, or delete an episode of one")
    .argument('[recording]', 'its name in the workspace, or its folder')
    .option('--delete <n>', 'move that episode into the folder "deleted" of the recording', countArgument)
    .option('--restore <n>', 'bring a deleted episode back', countArgument)
    .action(
      async (name: string | undefined, flags: { delete?: number; restore?: number }, command: Command) => {
        const workspace = workspaceOf(command);
        if (name === undefined && (flags.delete ?? flags.restore) === undefined) {
          report(
            command,
            await listRecordings(workspace.recordings),
            (entries) =>
              entries.map(formatRecording).join('\n\n') ||
              'The workspace has no recording yet. Make one with `droplab arm record`.',
          );
          return;
        }
        if (name === undefined) throw badInput('arm recordings', 'has no recording to change', 'Name it.');
        const recording = await Recording.open(await workspace.findRecording(name));
        if (flags.delete !== undefined) await recording.delete(flags.delete);
        if (flags.restore !== undefined) await recording.restore(flags.restore);
        await showRecording(command, recording.folder);
      },
    );
}
