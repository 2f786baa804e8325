import { resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import type { IkOptions, IkResult } from '../../core/control/ik.ts';
import type { LoadOptions } from '../../core/robot/load.ts';
import type { RobotSummary } from '../../core/robot/summary.ts';
import { count, formatFixed, shown } from '../../core/text.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { formatTable, printJson, warn } from '../../lab/terminal/output.ts';
import { report, untilDone } from '../context.ts';
import { countArgument, numberArgument } from '../flags.ts';

type Pairs = Record<string, string>;

interface RobotFlags {
  skeleton?: string;
  baseLink?: string;
  package?: Pairs;
  arg?: Pairs;
}

interface IkFlags extends Pick<IkOptions, 'tolerance' | 'iterations' | 'seed'> {
  link: string;
  targets: string;
  joints?: string;
  start?: string;
  positionOnly?: boolean;
  rotationWeight?: number;
}

const FILE = 'a URDF, xacro, SKEL, SDF or MJCF file';

function collectPair(text: string, earlier: Pairs = {}): Pairs {
  // `name:=value` is how ROS writes it.
  const match = /^([^=]+?):?=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('It must be a name and a value, joined by "=".');
  return { ...earlier, [match[1]]: match[2] };
}

/** The flags that say how a robot's file is read. */
export function addRobotFlags(command: Command): Command {
  return command
    .option('--skeleton <name>', 'which robot of a SKEL or SDF file (default: the one with most joints)')
    .option('--base-link <name>', 'the link that becomes the root')
    .option('--package <name=dir>', 'the folder of a package:// that is not found; repeatable', collectPair)
    .option('--arg <name=value>', 'a xacro argument; repeatable', collectPair);
}

export function loadOptionsOf(command: Command): LoadOptions {
  const { skeleton, baseLink, package: packages, arg } = command.opts<RobotFlags>();
  return {
    skeleton,
    baseLink,
    args: arg,
    packages:
      packages && Object.fromEntries(Object.entries(packages).map(([name, dir]) => [name, resolve(dir)])),
  };
}

export function addRobotCommands(program: Command): void {
  const robot = program.command('robot').description("look into a robot's file");

  addRobotFlags(robot.command('info'))
    .description('list its links and joints, and what looks wrong')
    .argument('<file>', FILE)
    .action(async (file: string, _flags: unknown, command: Command) => {
      const summary = await untilDone(startJob('robotInfo', { file, ...loadOptionsOf(command) }));
      summary.warnings.forEach(warn);
      report(command, summary, formatRobot);
    });

  addRobotFlags(robot.command('eval'))
    .description('print its kinematics and dynamics at one state, as JSON')
    .argument('<file>', FILE)
    .option('--state <file>', 'JSON with q, qd and qdd by joint name (default: the start, at rest)')
    .option(
      '--link <name>',
      'a link or frame whose Jacobians are wanted; repeatable',
      (name: string, earlier: string[] | undefined) => [...(earlier ?? []), name],
    )
    .action(
      async (file: string, { state, link = [] }: { state?: string; link?: string[] }, command: Command) => {
        const job = startJob('robotEval', { file, state, links: link, ...loadOptionsOf(command) });
        const result = await untilDone(job);
        result.warnings.forEach(warn);
        printJson(result);
      },
    );

  addRobotFlags(robot.command('ik'))
    .description('find joint positions that bring a link to each of some poses')
    .argument('<file>', FILE)
    .requiredOption('--link <name>', 'the link or frame to place')
    .requiredOption('--targets <file>', 'JSON: a list of 4×4 matrices, or of {"position", "rotation"}')
    .option('--joints <names>', 'those that may move, separated by commas (default: all above the link)')
    .option('--start <file>', 'JSON with q by joint name: the first guess (default: mid-range)')
    .option('--position-only', 'leave the rotation free')
    .option('--rotation-weight <w>', 'of the squared angle, against 1 for the distance', numberArgument)
    .option('--tolerance <size>', 'in metres and radians (default: 1e-5)', numberArgument)
    .option('--iterations <n>', 'per target, over all restarts (default: 3000)', countArgument)
    .option('--seed <n>', 'of the restarts', numberArgument)
    .action(async (file: string, flags: IkFlags, command: Command) => {
      const { link, targets, start, tolerance, iterations, seed } = flags;
      const ik = {
        tolerance,
        iterations,
        seed,
        weights: { rotation: flags.positionOnly ? 0 : flags.rotationWeight },
      };
      const joints = flags.joints?.split(',').map((name) => name.trim());
      const { results, warnings } = await untilDone(
        startJob('robotIk', { file, link, targets, start, joints, ik, ...loadOptionsOf(command) }),
      );
      warnings.forEach(warn);
      report(command, results, formatSolutions);
    });
}

function formatSolutions(results: IkResult[]): string {
  const rows = results.map(({ solved, q, positionError, rotationError }, i) => [
    String(i + 1),
    solved ? 'yes' : `off by ${shown(positionError)} m and ${shown(rotationError)} rad`,
    ...Object.values(q).map((values) =>
      [values]
        .flat()
        .map((value) => formatFixed(value, 5))
        .join(' '),
    ),
  ]);
  return formatTable([['target', 'solved', ...Object.keys(results[0].q)], ...rows]);
}

function formatRobot({ name, skeletons, mass, links, coordinates }: RobotSummary): string {
  const figure = (value: number | null): string =>
    value === null ? '' : String(Number(value.toPrecision(4)));
  const others = skeletons.filter((other) => other !== name);
  return [
    `${name}: ${count(links.length, 'link')}, ${count(coordinates.length, 'degree of freedom', 'degrees of freedom')}, ${figure(mass)} kg`,
    ...(others.length > 0 ? [`Also in the file, for --skeleton: ${others.join(', ')}`] : []),
    formatTable([
      ['link', 'joint', 'type', 'kg'],
      ...links.map((link) => [
        ' '.repeat(Math.min(link.depth, 20)) + link.name,
        link.joint,
        link.type,
        figure(link.mass),
      ]),
    ]),
    formatTable([
      ['coordinate', 'unit', 'lower', 'upper', 'speed', 'effort', 'mimics'],
      ...coordinates.map((dof) => [
        dof.name,
        dof.unit,
        ...[dof.lower, dof.upper, dof.maxVelocity, dof.maxEffort].map(figure),
        dof.mimics ?? '',
      ]),
    ]),
  ].join('\n\n');
}
