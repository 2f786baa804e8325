// What `show`, `replay` and `import` do with demonstrations.
import { basename, join, resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { badInput, describeProblem } from '../core/errors.ts';
import { freePath } from '../core/io/files.ts';
import { LEROBOT_UNITS, type LerobotUnits } from '../core/scenario/plant.ts';
import { count, formatFixed, formatPercent, plainName, quoted } from '../core/text.ts';
import { hasAmbiguousUnits } from '../hardware/lerobot/read.ts';
import { episodesFor } from '../hardware/teach/demonstrations.ts';
import { Recording } from '../hardware/teach/recording.ts';
import { replayOnArm, type Replayed } from '../hardware/teach/replay.ts';
import { startJob } from '../lab/jobs/job.ts';
import { describeRecording, type RecordingEntry } from '../lab/reading/recordings.ts';
import { formatTable, warn } from '../lab/terminal/output.ts';
import { Questions } from '../lab/terminal/questions.ts';
import { ArmTerminal } from './arm-terminal.ts';
import { report, untilDone, workspaceOf } from './context.ts';
import type { PlantFlags } from './plant-flags.ts';
import { twinNamed } from './twin-flag.ts';

const SOURCES = { leader: 'a leader', hand: 'hand', lerobot: 'LeRobot' };

export function unitsOption(
  description = "of a LeRobot data set's joints, if its values do not tell",
): Option {
  return new Option('--units <kind>', description).choices(LEROBOT_UNITS).argParser((text) => {
    const units = LEROBOT_UNITS.find(
      (each) => each === text.toLowerCase().replace('normalized', 'normalised'),
    );
    if (!units)
      throw badInput('--units', `"${text}" is not known`, `Choose from: ${LEROBOT_UNITS.join(', ')}.`);
    return units;
  });
}

/** In a terminal, asks for the units of a data set that does not show them. Elsewhere reading it will say what is missing. */
export async function askForUnits(paths: readonly string[]): Promise<LerobotUnits | undefined> {
  for (const path of process.stdin.isTTY ? paths : []) {
    if (!(await hasAmbiguousUnits(path))) continue;
    const questions = new Questions();
    return questions
      .choose(
        `${path} does not show its units. They are degrees if its robot had use_degrees on. Which are they?`,
        LEROBOT_UNITS,
      )
      .finally(() => questions.close());
  }
  return undefined;
}

export function formatRecording({ name, arm, task, episodes, problem }: RecordingEntry): string {
  if (problem) return describeProblem(problem);
  const rows = episodes.map((episode) => [
    String(episode.number),
    episode.seconds === null ? '' : `${formatFixed(episode.seconds, 1)} s`,
    episode.source ? SOURCES[episode.source] : '',
    episode.markers.map(({ id, share }) => `marker ${id} in ${formatPercent(share)}`).join(', '),
    episode.problem?.cause ??
      (episode.cutShort === null ? (episode.hasVideo ? 'with video' : '') : `cut short: ${episode.cutShort}`),
  ]);
  const title = `${name}: ${count(episodes.length, 'episode')} of ${arm ?? ''}. ${task ?? ''}`;
  return rows.length > 0
    ? `${title}\n${formatTable([['episode', 'length', 'by', 'seen', ''], ...rows])}`
    : title;
}

export async function showRecording(command: Command, folder: string): Promise<void> {
  await Recording.open(folder);
  report(command, await describeRecording(resolve(folder)), formatRecording);
}

function formatReplayed({
  episode,
  plant,
  seconds,
  recordedSeconds,
  joints,
}: Replayed & { episode: number; plant: string }): string {
  const slowed =
    seconds > 1.1 * recordedSeconds + 1 ? ' It was slowed where it was faster than the limits allow.' : '';
  const rows = joints.map(({ name, unit, error }) => [name, `${formatFixed(error, 3)} ${unit}`]);
  return [
    `Episode ${episode} took ${formatFixed(seconds, 1)} s on ${plant}, and was recorded in ${formatFixed(recordedSeconds, 1)} s.${slowed}`,
    formatTable([['joint', 'from the recording (RMS)'], ...rows]),
  ].join('\n');
}

export async function replayRecording(
  command: Command,
  folder: string,
  flags: PlantFlags & { episode?: number },
): Promise<void> {
  const recording = await Recording.open(folder);
  const number = flags.episode ?? (await recording.numbers()).at(-1);
  if (number === undefined) throw badInput(folder, 'has no episode', 'Record one first.');
  if (flags.arm === undefined) {
    const twin = flags.twin === undefined ? undefined : await twinNamed(command, flags.twin);
    const replayed = await untilDone(startJob('replayOnTwin', { folder, number, twin }));
    report(command, { episode: number, plant: 'the twin', ...replayed }, formatReplayed);
    return;
  }
  await ArmTerminal.open(command, flags.arm, async (terminal) => {
    const { supervisor, connection, label } = terminal.arm;
    supervisor.requireReady();
    const [episode] = (await episodesFor(supervisor.arm, recording, [number])).values();
    await terminal.allowMotion();
    report(
      command,
      { episode: number, plant: label, ...(await replayOnArm(connection, episode)) },
      formatReplayed,
    );
  });
}

export async function importDataset(
  command: Command,
  path: string,
  flags: { twin?: string; out?: string; units?: LerobotUnits },
): Promise<void> {
  const name = plainName(basename(resolve(path)));
  const imported = await untilDone(
    startJob('importDataset', {
      path,
      units: flags.units ?? (await askForUnits([path])),
      out: resolve(flags.out ?? (await freePath(join(workspaceOf(command).recordings, name)))),
      twin: flags.twin === undefined ? undefined : await twinNamed(command, flags.twin),
    }),
  );
  imported.warnings.forEach(warn);
  report(
    command,
    imported,
    ({ folder, arm, units, episodes }) =>
      `Saved ${count(episodes, 'episode')} of ${arm} in ${folder}. Its joints were ${units === 'degrees' ? 'in degrees' : units}.\nPlay one on the twin with: droplab replay ${quoted(folder)}`,
  );
}
