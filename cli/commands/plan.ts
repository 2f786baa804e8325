import { basename } from 'node:path';
import { Option, type Command } from 'commander';
import { DroplabError, failure, STOPPED } from '../../core/errors.ts';
import { FIGURES, type FigureName, type Verdict } from '../../core/plan/check.ts';
import { builtInProblemNames } from '../../core/plan/files/built-in.ts';
import type { TrackOptions } from '../../core/plan/learning/track.ts';
import { PLANNER_NAMES } from '../../core/plan/planners.ts';
import { count, quoted, shown } from '../../core/text.ts';
import { startJob } from '../../lab/jobs/job.ts';
import type { PlanChoices } from '../../lab/jobs/plan-handlers.ts';
import { formatTable, say } from '../../lab/terminal/output.ts';
import { RunProgress } from '../../lab/terminal/progress.ts';
import { EXIT_STATUS, report, untilDone, workspaceOf } from '../context.ts';
import { countArgument, MODELS, numberArgument } from '../flags.ts';

interface Paths {
  models?: string;
  out?: string;
  guess?: string;
}

const PROBLEM = ['<problem>', "a problem's YAML file, or a name from `droplab problems`"] as const;
const TRAJECTORY = ['<trajectory>', 'a YAML, JSON or MessagePack file with states and actions'] as const;

export function addPlanCommands(program: Command): void {
  const { onEvent } = new RunProgress();
  const find = (name: string): Promise<string> => workspaceOf(program).findScenario(name);

  program
    .command('plan')
    .description('find a quick, feasible trajectory for a planning problem')
    .argument(...PROBLEM)
    .option('--out <file>', 'a .yaml, .json or .msgpack file (default: one in the workspace)')
    .option(
      '--time-limit <s>',
      'of the whole command, making primitives included (default: 10)',
      numberArgument,
    )
    .option('--seed <n>', '(default: 1)', numberArgument)
    .addOption(
      new Option('--planner <kind>', 'auto takes turns with the others (default: auto)').choices(
        PLANNER_NAMES,
      ),
    )
    .option('--guess <file>', 'a trajectory to optimise first; it need not be feasible')
    .option('--duration <s>', 'of the plan (default: as short as can be found)', numberArgument)
    .option(
      '--reserve <share>',
      "of each control's range, left unused for a tracking controller",
      numberArgument,
    )
    .option('--primitives <file>', "motion primitives, in place of the workspace's own")
    .option('--threads <n>', '(default: the cores, up to 8)', countArgument)
    .option(...MODELS)
    .action(async (problem: string, flags: PlanChoices & Paths, command: Command) => {
      const input = {
        ...flags,
        problem: await find(problem),
        workspace: workspaceOf(command).root,
        begunAt: performance.timeOrigin,
      };
      const { solutions, rounds, file, isStopped } = await untilDone(startJob('plan', input, onEvent));
      const found = solutions.map(({ verdict: { cost }, seconds, kind }) => ({ cost, seconds, kind }));
      if (file === null)
        throw isStopped
          ? new DroplabError(STOPPED)
          : failure(
              problem,
              `no plan was found in ${count(rounds, 'round')}`,
              'Raise --time-limit, try another --seed, or check that the goal can be reached.',
            );
      const { feasible, cost } = solutions[solutions.length - 1].verdict;
      report(
        command,
        { feasible, cost, file, solutions: found, rounds },
        () => `A plan of ${cost} s, which passes the check, is in ${file}`,
      );
      if (isStopped) process.exitCode = EXIT_STATUS.interrupted;
    });

  program
    .command('check')
    .description('say whether a trajectory solves a problem; the exit status is 1 if not')
    .argument(...PROBLEM)
    .argument(...TRAJECTORY)
    .option(...MODELS)
    .action(async (problem: string, trajectory: string, { models }: Paths, command: Command) => {
      const verdict = await untilDone(
        startJob('check', { problem: await find(problem), trajectory, models }, onEvent),
      );
      report(command, verdict, formatVerdict);
      if (!verdict.feasible) process.exitCode = EXIT_STATUS.failed;
    });

  program
    .command('track')
    .description('follow a plan with a time-varying LQR, on a noisy plant')
    .argument(...PROBLEM)
    .argument(...TRAJECTORY)
    .option('--out <file>', 'a CSV file for the episode, which `run --import` reads')
    .option(
      '--noise <share>',
      'of the pushes on each control, against half its range (default: 0.05)',
      numberArgument,
    )
    .option('--observation-noise <sd>', 'on each state (default: 0.001)', numberArgument)
    .option('--seed <n>', '(default: 1)', numberArgument)
    .option(...MODELS)
    .action(
      async (
        problem: string,
        trajectory: string,
        { models, out, ...options }: TrackOptions & Paths,
        command: Command,
      ) => {
        const tracked = await untilDone(
          startJob('track', { problem: await find(problem), trajectory, models, out, options }, onEvent),
        );
        report(command, tracked, ({ goalDistance, openLoopGoalDistance, deviation, clearance }) =>
          [
            `It ends ${shown(goalDistance)} from the goal; without feedback, ${shown(openLoopGoalDistance)}.`,
            `It strays ${shown(deviation)} from the plan at most.${clearance === null ? '' : ` Its least clearance is ${shown(clearance)} m.`}`,
          ].join('\n'),
        );
        if (out !== undefined)
          say(`Learn from it with: droplab run ${quoted(problem)} --import ${quoted(out)}`);
      },
    );

  program
    .command('primitives')
    .description('write motion primitives that Dynoplan reads')
    .argument('<type>', 'a type of robot, such as unicycle1_v0')
    .requiredOption('--out <file>', 'a .msgpack, .json or .yaml file')
    .option('--count <n>', '(default: as many as the planners use)', countArgument)
    .option('--seed <n>', '(default: 1)', countArgument)
    .option(...MODELS)
    .action(
      async (
        type: string,
        flags: Paths & { out: string; count?: number; seed?: number },
        command: Command,
      ) => {
        const made = await untilDone(startJob('primitives', { ...flags, type }));
        report(command, made, () => `${count(made.count, 'primitive')} in ${made.file}`);
      },
    );

  program
    .command('problems')
    .description('list the built-in planning problems and those in the workspace')
    .action(async (_flags: unknown, command: Command) => {
      const problems = [
        ...(await builtInProblemNames()).map((name) => ({ name, file: null })),
        ...(await workspaceOf(command).problemFiles()).map((file) => ({ name: basename(file), file })),
      ];
      report(command, problems, () => problems.map(({ name }) => name).join('\n'));
    });
}

function formatVerdict(verdict: Verdict): string {
  const rows = (Object.keys(FIGURES) as FigureName[]).map((figure) => {
    const spans = verdict.violations
      .filter((each) => each.figure === figure)
      .map(({ from, to }) => (from === to ? from : `${from}–${to}`));
    const where =
      spans.length > 0
        ? `too large at step ${spans.slice(0, 5).join(', ')}${spans.length > 5 ? ', …' : ''}`
        : '';
    return [figure, verdict[figure].toPrecision(3), String(FIGURES[figure][1]), where];
  });
  return `${formatTable([['figure', 'value', 'limit', ''], ...rows])}\n${verdict.feasible ? 'Feasible' : 'Not feasible'}. It takes ${verdict.cost} s.`;
}
