import type { Command } from 'commander';
import { writeNewFile } from '../../core/io/files.ts';
import { formatFixed } from '../../core/text.ts';
import { touchCross } from '../../hardware/teach/virtual-hand.ts';
import { CameraGuide } from '../../hardware/vision/guide.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { ArmTerminal } from '../arm-terminal.ts';
import { report, untilDone } from '../context.ts';

interface CameraFlags {
  device?: string;
  calibrate?: boolean;
}

async function calibrate(terminal: ArmTerminal): Promise<void> {
  const { arm, questions, signal } = terminal;
  const { connection } = arm;
  // A virtual hand does what a person would, and needs no asking.
  const ask = async (request: string): Promise<unknown> =>
    connection.virtual ?? questions.ask(request, signal);
  await ask('Tape the sheet to the table in front of the arm, where the camera sees it. Then press Enter.');
  const guide = await CameraGuide.begin(connection);
  if (arm.supervisor.state !== 'released') await terminal.release();
  while (!guide.isOver) {
    if (connection.virtual) await touchCross(connection, guide.cross);
    await ask(
      `Put the tip on cross ${guide.cross}, with the hand pointing down. Hold it there, and press Enter.`,
    );
    await guide.touch();
  }
}

export function addCameraCommands(arm: Command): void {
  arm
    .command('sheet')
    .description('write the sheet of markers to print, which calibrates a camera and marks objects')
    .option('--out <file.svg>', 'a new file', 'markers.svg')
    .action(async ({ out }: { out: string }, command: Command) => {
      await writeNewFile(out, await untilDone(startJob('markerSheet', undefined)));
      report(command, { file: out }, () => `Saved in ${out}. Open it in a browser, and print it at 100%.`);
    });

  arm
    .command('camera')
    .description("calibrate an arm's camera to its frame, with the printed sheet")
    .argument('<name>', 'an arm of the workspace')
    .option('--device <name>', 'the webcam as ffmpeg knows it, such as /dev/video0 (default: the last one)')
    .option('--no-calibrate', 'only name the device of a camera that the lab has calibrated')
    .option('-y, --yes', 'confirm that the arm is supported, without being asked')
    .action((name: string, { device, calibrate: calibrates }: CameraFlags, command: Command) =>
      ArmTerminal.open(command, name, async (terminal) => {
        const { camera } = terminal.arm.connection;
        if (device !== undefined) await camera.choose({ kind: 'webcam', device });
        await camera.frames(1);
        if (calibrates) await calibrate(terminal);
        const { position } = camera.requireCalibration().pose;
        const error = camera.settings?.calibration?.error ?? null;
        report(command, { arm: name, position, error }, () =>
          [
            `The camera is at ${position.map((value) => formatFixed(value, 3)).join(', ')} m in the frame of ${name}.`,
            ...(error === null ? [] : [`The two agree to ${formatFixed(1000 * error, 1)} mm on the table.`]),
          ].join(' '),
        );
      }),
    );
}
