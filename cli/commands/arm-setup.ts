import type { Command } from 'commander';
import { writeNewFile } from '../../core/io/files.ts';
import { readLerobotCalibration, toLerobotCalibration } from '../../hardware/arms/lerobot.ts';
import { MEMORY_PORT } from '../../hardware/virtual/ports.ts';
import { entryOf, type ArmEntry } from '../../lab/arms/arm-shelf.ts';
import { Questions } from '../../lab/terminal/questions.ts';
import { calibrateByHand, checkAgainstTwin, findArm } from '../arm-guide.ts';
import { ArmTerminal, shelfOf, YES } from '../arm-terminal.ts';
import { report } from '../context.ts';
import { addKindFlags, type KindFlags } from './arm-find.ts';

const PORT = `its serial port or CAN interface, or "${MEMORY_PORT}" for a virtual arm`;

function formatEntry({ name, title, virtual, port, needs, leader }: ArmEntry): string {
  const fitting = (needs ?? leader) ? '' : `\nTo fit its twin to it first: droplab arm identify ${name}`;
  const next = needs
    ? `droplab arm ${needs === 'calibration' ? 'calibrate' : 'check'} ${name}`
    : leader
      ? `droplab arm teleoperate <its follower> --leader ${name}`
      : `droplab run arm-reach --arm ${name}`;
  return `${name} is ${virtual ? 'a virtual' : 'your'} ${title ?? 'arm'} on ${port ?? ''}. Next: ${next}${fitting}`;
}

/** The commands that make an arm ready to learn. */
export function addSetUpCommands(arm: Command): void {
  const guided = async (
    command: Command,
    name: string,
    steps: (terminal: ArmTerminal) => Promise<void>,
    questions?: Questions,
  ): Promise<void> => {
    await ArmTerminal.open(command, name, steps, questions);
    report(command, await entryOf(await shelfOf(command).read(name)), formatEntry);
  };

  addKindFlags(arm.command('setup'))
    .description('be guided through all of it: port, ids, calibration, and a check against the twin')
    .argument('<name>', 'what to call the arm')
    .option('--port <path>', PORT)
    .option(...YES)
    .action(async (name: string, flags: KindFlags & { port?: string }, command: Command) => {
      const questions = new Questions();
      try {
        await shelfOf(command).add({ name, ...(await findArm(questions, flags)) });
        const steps = async (terminal: ArmTerminal): Promise<void> => {
          if (terminal.arm.supervisor.arm.joints.some(({ isKnown }) => !isKnown))
            await calibrateByHand(terminal);
          await checkAgainstTwin(terminal);
        };
        await guided(command, name, steps, questions);
      } finally {
        questions.close();
      }
    });

  addKindFlags(arm.command('add'))
    .description('remember an arm, without changing or moving any motor')
    .argument('<name>', 'what to call it')
    .requiredOption('--port <path>', PORT)
    .option('--calibration <lerobot.json>', "LeRobot's calibration of it, which its servos must hold")
    .action(
      async (
        name: string,
        { calibration: path, ...flags }: KindFlags & { port: string; calibration?: string },
        command: Command,
      ) => {
        const record = await shelfOf(command).add({
          name,
          ...flags,
          calibration: path === undefined ? undefined : (config) => readLerobotCalibration(path, config),
        });
        report(command, await entryOf(record), formatEntry);
      },
    );

  arm
    .command('calibrate')
    .description("find each joint's zero and range by hand, then check them against the twin")
    .argument('<name>', 'an arm of the workspace')
    .option('--calibration <lerobot.json>', "take LeRobot's calibration instead, which the servos must hold")
    .option(...YES)
    .action((name: string, { calibration }: { calibration?: string }, command: Command) =>
      guided(command, name, async (terminal) => {
        if (calibration !== undefined)
          return terminal.arm.importCalibration(
            await readLerobotCalibration(calibration, terminal.arm.record.config),
          );
        await calibrateByHand(terminal);
        await checkAgainstTwin(terminal);
      }),
    );

  arm
    .command('check')
    .description('jog each joint a little, and confirm that the twin follows')
    .argument('<name>', 'an arm of the workspace')
    .option(...YES)
    .action((name: string, _flags: unknown, command: Command) => guided(command, name, checkAgainstTwin));

  arm
    .command('export')
    .description("write an arm's calibration as a LeRobot file")
    .argument('<name>', 'an arm of the workspace')
    .requiredOption('--out <lerobot.json>', 'a new file')
    .action(async (name: string, { out }: { out: string }, command: Command) => {
      const calibration = toLerobotCalibration((await shelfOf(command).read(name)).config, name);
      await writeNewFile(out, `${JSON.stringify(calibration, null, 4)}\n`);
      report(command, calibration, () => `Saved in ${out}`);
    });
}
