import { resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import type { LoadOptions } from '../../core/robot/load.ts';
import type { RobotSummary } from '../../core/robot/summary.ts';
import { count } from '../../core/text.ts';
import { startJob } from '../../lab/jobs/job.ts';
import { formatTable, printJson, warn } from '../../lab/terminal/output.ts';
import { report, untilDone } from '../context.ts';

type Pairs = Record<string, string>;

interface RobotFlags {
  skeleton?: string;
  baseLink?: string;
  package?: Pairs;
  arg?: Pairs;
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
