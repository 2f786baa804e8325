// `npm run bench -- [parts…] [--peer DIR] [--seeds N] [--first-seed N]`. docs/performance.md explains each part.
import { availableParallelism, cpus } from 'node:os';
import { Argument, Command } from 'commander';
import { numberArgument } from '../cli/flags.ts';
import { formatTable } from '../lab/terminal/output.ts';
import type { BenchOptions, Figure, Part } from './figure.ts';
import { armEndurance, armPrior, armTiming } from './parts/arm.ts';
import { AUTO_PARTS } from './parts/auto.ts';
import { inverseKinematics, scenes, wholeBody } from './parts/control.ts';
import { datasets } from './parts/datasets.ts';
import { dynamics } from './parts/dynamics.ts';
import { lab } from './parts/lab.ts';
import { cartpole, pendulum, planarArm, reacher, simpleArm } from './parts/learning.ts';
import { accuracy, fit, rollouts } from './parts/model.ts';
import { parking, planning, steps, swaps } from './parts/planning.ts';
import { large, memory, threads } from './parts/scaling.ts';
import { TASK_PARTS } from './parts/tasks.ts';
import { armPush, armPushUnshown, markers, teleoperation } from './parts/teaching.ts';
import { fittedTwin, recordedTwin } from './parts/twin.ts';

const PARTS: Record<string, Part> = {
  rollouts,
  accuracy,
  fit,
  threads,
  memory,
  large,
  'planar-arm': planarArm,
  pendulum,
  cartpole,
  reacher2d: reacher,
  'simple-arm': simpleArm,
  ...AUTO_PARTS,
  ...TASK_PARTS,
  dynamics,
  ik: inverseKinematics,
  'whole-body': wholeBody,
  scenes,
  steps,
  planning,
  swaps,
  parking,
  lab,
  datasets,
  'arm-timing': armTiming,
  'arm-prior': armPrior,
  'recorded-twin': recordedTwin,
  'fitted-twin': fittedTwin,
  teleoperation,
  markers,
  'arm-push': armPush,
  'arm-push-unshown': armPushUnshown,
  'arm-endurance': armEndurance,
};

function row({ name, value, target }: Figure): string[] {
  return [name, value, target?.text ?? '', target ? (target.met ? 'met' : 'MISSED') : ''];
}

await new Command('npm run bench --')
  .addArgument(
    new Argument('[parts...]', 'what to measure (default: everything)').choices(Object.keys(PARTS)),
  )
  .option('--peer <dir>', "a folder with the original's programs, such as cartpole_simu")
  .option(
    '--peer-seconds <n>',
    'the CPU time after which a learning run of the original is given up',
    numberArgument,
    1200,
  )
  .option('--peer-runs <n>', 'learning runs of the original per scenario', numberArgument, 1)
  .option('--seeds <n>', 'seeds per learning benchmark', numberArgument)
  .option('--first-seed <n>', 'the first of them', numberArgument, 1)
  .option('--time-limit <s>', 'of each run of the planning benchmark', numberArgument, 30)
  .action(async (names: string[], options: BenchOptions) => {
    console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
    for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
      const figures = await PARTS[name](options);
      console.log(`\n${formatTable([[name, 'measured', 'target', ''], ...figures.map(row)])}`);
    }
  })
  .parseAsync();
