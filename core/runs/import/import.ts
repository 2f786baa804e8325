import { resolve } from 'node:path';
import { badInput, problemOf, type Problem } from '../../errors.ts';
import { firstTrajectory } from '../../learn/first-plan.ts';
import { recordTrial } from '../../learn/record.ts';
import type { Episode } from '../../learn/episode.ts';
import { LIMITS } from '../../limits.ts';
import { sum } from '../../math/statistics.ts';
import { range, type Vector } from '../../math/vectors.ts';
import type { Shown } from '../../scenario/definition.ts';
import type { ScenarioDescription } from '../../scenario/description.ts';
import type { Demonstrations, LerobotUnits } from '../../scenario/plant.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import { count, shown } from '../../text.ts';
import type { Log } from './log.ts';
import { conversion, matchColumns, unitIn, type ColumnChoices, type Matching } from './matching.ts';
import { readLogs } from './read-log.ts';
import { trajectoriesOf, type LoggedTrajectory } from './trajectories.ts';

/** Logged trajectories, and which of their columns hold what, where the names do not tell. */
export interface LogChoice {
  paths: readonly string[];
  columns?: ColumnChoices | undefined;
  /** Of a LeRobot data set of an arm, if its values do not tell. */
  units?: LerobotUnits | undefined;
}

/** How logs would be read. It is of the first file, but for the counts and the problem. */
export interface LogPreview {
  header: string[];
  /** `column` counts from 1, and is null if nothing matches. */
  matches: { name: string; isNeeded: boolean; column: number | null; factor: number; first: string[] }[];
  episodes: number;
  steps: number;
  warnings: Problem[];
  /** Why a run could not start from them. */
  problem: Problem | null;
}

type Imported = Shown & { rewards?: Vector | undefined; gaps?: number[] };

const PREVIEW_ROWS = 4;
/** Of an action's range. Logs are rounded, so a little beyond is no cause for doubt. */
const SLACK = 0.01;

/** What suggests that a column is not what it was taken for. */
function doubtsOf(
  log: Log,
  matching: Matching,
  trajectories: readonly LoggedTrajectory[],
  { state, actions }: ScenarioDescription,
): Problem[] {
  const units = [...matching.state, ...matching.actions].flatMap(({ column, name }, i) => {
    const [theirs, ours] = [unitIn(log.header?.[column] ?? ''), [...state, ...actions][i].unit];
    return theirs && ours && conversion(theirs, ours) === undefined
      ? `has ${name} in ${theirs}, and the scenario in ${ours}; it is taken as it stands`
      : [];
  });
  const bounds = actions.flatMap(({ name, low, high }, j) => {
    const beyond = trajectories
      .flatMap((each) => each.actions)
      .find((action) => Math.max(low - action[j], action[j] - high) > SLACK * (high - low));
    return beyond
      ? `has ${name} at ${shown(beyond[j])}, beyond its bounds of ${shown(low)} to ${shown(high)}`
      : [];
  });
  return [...units, ...bounds].map((cause) => ({
    kind: 'input',
    place: log.place,
    cause,
    remedy: 'Check that it is the right column, in the right unit.',
  }));
}

function readAll(
  logs: readonly Log[],
  description: ScenarioDescription,
  columns: ColumnChoices | undefined,
): { trajectories: LoggedTrajectory[]; warnings: Problem[] } {
  const parts = logs.map((log) => {
    const matching = matchColumns(log, description, columns);
    const trajectories = trajectoriesOf(log, matching, description.dt);
    if (trajectories.length === 0)
      throw badInput(
        log.place,
        'has no episode of two rows or more',
        'Give a row per step, and one for the final state.',
      );
    return { trajectories, warnings: doubtsOf(log, matching, trajectories, description) };
  });
  const trajectories = parts.flatMap((part) => part.trajectories);
  if (trajectories.length > LIMITS.episodes)
    throw badInput(
      logs[0].place,
      `makes ${count(trajectories.length, 'episode')}, and the limit is ${LIMITS.episodes.toLocaleString('en')}`,
      'Give a part of it.',
    );
  return { trajectories, warnings: parts.flatMap((part) => part.warnings).slice(0, 10) };
}

async function logsOf({ paths }: LogChoice): Promise<Log[]> {
  if (paths.length === 0) throw badInput('the logs', 'none was chosen', 'Give a file or a folder.');
  return (await Promise.all(paths.map(readLogs))).flat();
}

/** Undefined unless the paths are recordings of the scenario's plant. Naming a column has them read as tables. */
async function demonstrationsOf(
  { paths, columns = {}, units }: LogChoice,
  { definition: { plant }, description }: Scenario,
): Promise<Demonstrations | undefined> {
  const read = typeof plant === 'function' ? plant.demonstrations : undefined;
  if (!read || Object.keys(columns).length > 0) return undefined;
  const parts = await Promise.all(paths.map((path) => read(path, description, units)));
  const found = parts.filter((part) => part !== undefined);
  if (found.length === 0) return undefined;
  if (found.length < parts.length)
    throw badInput(
      paths[parts.indexOf(undefined)],
      'is not a recording of an arm, as the other paths are',
      'Give either demonstrations or tables.',
    );
  return {
    episodes: found.flatMap(({ episodes }) => episodes),
    warnings: found.flatMap(({ warnings }) => warnings),
  };
}

/** What demonstrations hold, in place of the columns that a table has. */
async function previewDemonstrations(choice: LogChoice, scenario: Scenario): Promise<LogPreview | undefined> {
  const empty = { header: [], matches: [], episodes: 0, steps: 0, warnings: [], problem: null };
  try {
    const shown = await demonstrationsOf(choice, scenario);
    return (
      shown && {
        ...empty,
        episodes: shown.episodes.length,
        steps: sum(shown.episodes.map(({ actions }) => actions.length)),
        warnings: shown.warnings,
      }
    );
  } catch (error) {
    return { ...empty, problem: problemOf(error) };
  }
}

export async function previewLogs(choice: LogChoice, scenario: Scenario): Promise<LogPreview> {
  return (await previewDemonstrations(choice, scenario)) ?? previewTables(choice, scenario.description);
}

async function previewTables(choice: LogChoice, description: ScenarioDescription): Promise<LogPreview> {
  const logs = await logsOf(choice);
  const [log] = logs;
  const { state, actions, roles } = matchColumns(log, description, choice.columns);
  const shape = {
    header: log.header ?? range(log.width).map((column) => `column ${column + 1}`),
    matches: [...state, ...actions, roles.episode, roles.step, roles.time, roles.reward].map(
      ({ name, column, factor }, i) => ({
        ...{
          name,
          factor,
          isNeeded: i < state.length + actions.length,
          column: column < 0 ? null : column + 1,
        },
        first: range(column < 0 ? 0 : Math.min(PREVIEW_ROWS, log.length)).map((row) => log.text(row, column)),
      }),
    ),
  };
  try {
    const { trajectories, warnings } = readAll(logs, description, choice.columns);
    return {
      ...shape,
      episodes: trajectories.length,
      steps: sum(trajectories.map((each) => each.actions.length)),
      warnings,
      problem: null,
    };
  } catch (error) {
    return { ...shape, episodes: 0, steps: 0, warnings: [], problem: problemOf(error) };
  }
}

/**
 * The first episodes of a run. Their rewards are the scenario's, unless it learns its reward and the log has them.
 * If the run `plans`, each demonstration also becomes a trajectory for its searches to begin from.
 */
export async function importLogs(
  choice: LogChoice,
  scenario: Scenario,
  plans = false,
): Promise<{ episodes: Episode[]; files: string[]; warnings: Problem[] }> {
  const { description, definition, learnedReward } = scenario;
  if (learnedReward && definition.target)
    throw badInput(
      choice.paths[0],
      'cannot teach a reward that depends on a target, since a log does not record that',
      'Start this scenario with random episodes.',
    );
  const shown = await demonstrationsOf(choice, scenario);
  const { trajectories, warnings } = shown
    ? { trajectories: shown.episodes, warnings: shown.warnings }
    : readAll(await logsOf(choice), description, choice.columns);
  const { target } = scenario.drawStart(0);
  const episodes = trajectories.map((trajectory: Imported, i): Episode => {
    const { states, actions, rewards: logged, gaps } = trajectory;
    // A demonstration takes as long as it takes, and its end is judged as an episode's is.
    const stepOf = (step: number): number =>
      shown ? Math.max(0, Math.floor(((step + 1) * description.steps) / actions.length) - 1) : step;
    const computed = (): number[] =>
      actions.map((action, step) =>
        scenario.reward(states[step], action, states[step + 1], scenario.infoAt(stepOf(step), target)),
      );
    const parameters = shown && plans ? firstTrajectory(scenario, 0, { states, actions }) : undefined;
    const rewards =
      (learnedReward ?? definition.target ?? description.plantRewards) && logged ? logged : computed();
    const unplanned = {
      evaluatedReturn: null,
      parameters: parameters ?? null,
      ...(parameters && { policy: 'trajectory' }),
      plan: null,
      timing: { fit: 0, search: 0, total: 0, cpu: 0 },
    };
    return JSON.parse(
      JSON.stringify({
        number: i + 1,
        ...recordTrial(
          { scenario },
          { states, trueStates: states, actions, rewards, target, gaps, terminated: false },
        ),
        ...unplanned,
        imported: true,
      }),
    ) as Episode;
  });
  return { episodes, files: choice.paths.map((path) => resolve(path)), warnings };
}
