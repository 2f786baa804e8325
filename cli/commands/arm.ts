import type { Command } from 'commander';
import { describeProblem } from '../../core/errors.ts';
import { formatFixed } from '../../core/text.ts';
import { listPresets, type ArmEntry } from '../../lab/arms/arm-shelf.ts';
import { reportOn, type ArmReport } from '../../lab/arms/bench-view.ts';
import { formatTable } from '../../lab/terminal/output.ts';
import { MOTOR_FAULTS } from '../../hardware/buses/motor-faults.ts';
import { ArmTerminal, shelfOf, YES } from '../arm-terminal.ts';
import { report } from '../context.ts';
import { addCameraCommands } from './arm-camera.ts';
import { addEmulateCommand } from './arm-emulate.ts';
import { addFindCommands } from './arm-find.ts';
import { addIdentifyCommand } from './arm-identify.ts';
import { addSetUpCommands } from './arm-setup.ts';
import { addTeachCommands } from './arm-teach.ts';

export function addArmCommands(program: Command): void {
  const arm = program.command('arm').description('set up and look after a physical arm');
  addSetUpCommands(arm);
  addIdentifyCommand(arm);
  addCameraCommands(arm);
  addTeachCommands(arm);
  addFindCommands(arm);

  arm
    .command('list')
    .description('list the arms of the workspace, and the presets')
    .action(async (_flags: unknown, command: Command) =>
      report(command, { arms: await shelfOf(command).list(), presets: await listPresets() }, formatList),
    );

  /** A command that does something with an arm, and then reports on it. */
  const acting = (
    name: string,
    description: string,
    act: (terminal: ArmTerminal) => Promise<void>,
  ): Command =>
    arm
      .command(name)
      .description(description)
      .argument('<name>', 'an arm of the workspace')
      .action((armName: string, _flags: unknown, command: Command) =>
        ArmTerminal.open(command, armName, async (terminal) => {
          await act(terminal);
          report(command, reportOn(terminal.arm), formatReport);
        }),
      );

  acting('status', "read an arm's motors, without changing or moving any", () => Promise.resolve());

  acting(
    'park',
    'move an arm to its rest pose, where it holds if it can without a host, and is otherwise released',
    async (terminal) => {
      const { supervisor } = terminal.arm;
      supervisor.requireReady();
      await terminal.allowMotion();
      await supervisor.confirm();
      await supervisor.park();
      if (supervisor.needsHost) await supervisor.release();
    },
  ).option(...YES);

  acting('release', "turn an arm's torque off", (terminal) => terminal.release()).option(
    '-y, --yes',
    'confirm that it is supported, without being asked',
  );

  addEmulateCommand(arm);
}

function formatList({ arms, presets }: Record<'arms' | 'presets', ArmEntry[]>): string {
  const holding = ({ holdsWithoutHost, leader }: ArmEntry): string =>
    leader ? 'is limp' : holdsWithoutHost ? 'holds' : 'falls';
  const rows = arms.map((entry) =>
    entry.problem
      ? [entry.name, '', '', '', `${entry.problem.place ?? ''}: ${entry.problem.cause}`]
      : [
          entry.name,
          `${entry.virtual ? 'virtual ' : ''}${entry.title ?? ''}`,
          entry.port ?? '',
          holding(entry),
          entry.needs ? `needs a ${entry.needs}` : 'ready',
        ],
  );
  return [
    arms.length > 0
      ? formatTable([['arm', 'kind', 'port', 'without a host', ''], ...rows])
      : 'The workspace has no arm yet. Add one with `droplab arm setup`.',
    formatTable([
      ['preset', 'kind', 'protocol', 'without a host'],
      ...presets.map((entry) => [entry.name, entry.title ?? '', entry.protocol ?? '', holding(entry)]),
    ]),
  ].join('\n\n');
}

function formatReport({
  name,
  title,
  virtual,
  port,
  state,
  needs,
  problem,
  joints,
  timing,
}: ArmReport): string {
  const figure = (value: number | null, digits: number, unit: string): string =>
    value === null ? '' : `${formatFixed(value, digits)} ${unit}`;
  const rows = joints.map((joint) => [
    joint.name,
    String(joint.id),
    joint.model ?? '',
    joint.calibrated ? figure(joint.position, 3, joint.unit) : 'not calibrated',
    figure(joint.load === null ? null : 100 * joint.load, 0, '%'),
    figure(joint.temperature, 0, '°C'),
    figure(joint.voltage, 1, 'V'),
    joint.stale ? 'silent' : joint.enabled ? 'on' : 'off',
  ]);
  const faults = joints.flatMap((joint) =>
    joint.faults.map((fault) =>
      describeProblem({ kind: 'failed', place: joint.name, ...MOTOR_FAULTS[fault] }),
    ),
  );
  return [
    `${name}: ${virtual ? 'virtual ' : ''}${title} on ${port}, ${state}${needs ? `; it needs a ${needs}` : ''}`,
    formatTable([['joint', 'id', 'model', 'position', 'load', 'heat', 'supply', 'torque'], ...rows]),
    `Reading the motors takes ${timing.roundTrip.toFixed(1)} ms; the loop runs at ${timing.rate} Hz.`,
    ...(problem ? [describeProblem(problem)] : faults),
  ].join('\n\n');
}
