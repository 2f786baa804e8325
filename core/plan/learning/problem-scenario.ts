import { badInput, DroplabError } from '../../errors.ts';
import { clamp, range, type Vector } from '../../math/vectors.ts';
import type { ScenarioDefinition } from '../../scenario/definition.ts';
import type { Plant, PlantFactory } from '../../scenario/plant.ts';
import { expandAngles } from '../../scenario/scenario.ts';
import { count } from '../../text.ts';
import { FIGURES } from '../check.ts';
import { faultOfEnds } from '../ends.ts';
import { parseProblem } from '../files/problem-file.ts';
import type { PlanningProblem } from '../problem.ts';
import { Guesser } from '../search/guesser.ts';
import type { System } from '../systems/system.ts';
import { tasksOf, type Task } from '../task.ts';
import { viewOf } from '../view.ts';

export interface ProblemScenarioOptions {
  /** Seconds; by default 1.5 times the estimate of the quickest way, and 2 more. */
  duration?: number | undefined;
  /** The standard deviation of a push on each control at each of the system's steps, as a share of half its range. */
  noise?: number | undefined;
  /** A standard deviation, on each state. */
  observationNoise?: number | undefined;
}

/** Seconds. An action is held for about this long at least, since the model's cost grows with the steps. */
const SHORTEST_STEP = 0.05;
/** In the system's distance. An episode that ends this near, and has hit nothing, is solved. */
export const PARKED = 0.1;
/** Metres of clearance below which the reward begins to fall. */
const MARGIN = 0.05;

/** The system's steps for which an action is held. */
export function holdOf({ dt }: System): number {
  return Math.max(1, Math.round(SHORTEST_STEP / dt));
}

function plantOf(system: System, noise: number): PlantFactory {
  const { controlLower: low, controlUpper: high, angles } = system;
  const create = (): Plant => {
    let x: Float64Array = new Float64Array(system.nx);
    return {
      reset(state) {
        x = Float64Array.from(state);
      },
      step(action, { random }) {
        for (let k = 0; k < holdOf(system); k++) {
          const u = low.map(
            (least, i) => action[i] + (noise > 0 ? random.normal(0, (noise * (high[i] - least)) / 2) : 0),
          );
          const next = system.step(x, u);
          // The model learns changes of state, so an angle must not jump by a turn.
          const change = system.subtract(next, x, new Float64Array(system.nx));
          for (const i of angles) next[i] = x[i] + change[i];
          x = next;
        }
        return [...x];
      },
    };
  };
  return Object.assign(create, { kind: 'dynobench' });
}

/**
 * Over an episode, the distance to the goal costs at most 0.5, and coming near an obstacle at most 0.25. Each step in
 * collision or out of bounds costs 1 and the depth. The end costs its distance, and earns 1 if it is parked.
 */
function rewardOf({ space, start, goal }: Task): ScenarioDefinition['reward'] {
  const { system } = space;
  const [x, scale] = [new Float64Array(system.nx), system.distance(start, goal) + PARKED];
  return (_from, _action, to, { step, steps }) => {
    for (let i = 0; i < x.length; i++) x[i] = to[i];
    const distance = system.distance(system.normalise(x), goal);
    const clearance = space.signedDistance(x, MARGIN);
    const depth = Math.max(-clearance, space.excess(x));
    const running = (0.5 * distance) / (distance + scale) + 0.25 * clamp(1 - clearance / MARGIN, 0, 1);
    const end = step === steps - 1 ? Number(distance < PARKED) - distance : 0;
    return end - running / steps - (depth >= FIGURES.max_collision[1] ? 1 + depth : 0);
  };
}

/** The policy sees how far each feature is from the goal's, on the scale on which it varies. */
function policyInputOf({
  space: { system },
  start,
  goal,
}: Task): Pick<ScenarioDefinition, 'policyInput' | 'policyInputNames' | 'featureScale'> {
  const isAngle = range(system.nx).map((i) => system.angles.includes(i));
  const atGoal: number[] = [];
  expandAngles([...goal], isAngle, atGoal);
  const journey = Math.hypot(...system.position.map((i) => goal[i] - start[i]));
  const scaleOf = (i: number): number => {
    const halfRange = (system.stateUpper[i] - system.stateLower[i]) / 2;
    return system.position.includes(i)
      ? Math.max(0.5, journey / 2)
      : Number.isFinite(halfRange) && halfRange > 0
        ? halfRange
        : 1;
  };
  return {
    policyInput: (features): Vector => features.map((value, i) => value - atGoal[i]),
    policyInputNames: system.definition.state.flatMap((name, i) =>
      isAngle[i] ? [`Δ cos ${name}`, `Δ sin ${name}`] : [`Δ ${name}`],
    ),
    featureScale: isAngle.flatMap((angle, i) => (angle ? [1, 1] : [scaleOf(i)])),
  };
}

/** A single robot's problem as a task for the learner, which is told nothing of its dynamics. */
export async function problemScenario(
  problem: PlanningProblem,
  { duration, noise = 0, observationNoise = 0.001 }: ProblemScenarioOptions = {},
): Promise<ScenarioDefinition> {
  if (problem.robots.length > 1)
    throw badInput(
      problem.name,
      `has ${count(problem.robots.length, 'robot')}, and a scenario has one`,
      'Keep one of them, or plan it with `droplab plan`.',
    );
  const tasks = await tasksOf(problem);
  const { whole: task } = tasks;
  const { system } = task.space;
  const fault = faultOfEnds(task, problem.name);
  if (fault) throw new DroplabError(fault);
  const [view, dt] = [viewOf(tasks), Number((holdOf(system) * system.dt).toPrecision(12))];
  const quickest =
    problem.environment.min.length > 0
      ? new Guesser(task).estimate(task.start)
      : system.timeBound(task.start, task.goal);
  return {
    name: problem.name.replace(/\p{Cc}/gu, ' ').slice(0, 100) || 'problem',
    description: `Bring ${system.name} within ${PARKED} of its goal, clear of obstacles.`,
    state: system.definition.state,
    angles: system.definition.angles,
    actions: Object.fromEntries(
      system.controlNames.map((name, i) => [name, [system.controlLower[i], system.controlUpper[i]]]),
    ),
    dt,
    duration: duration ?? Math.min(1.5 * quickest + 2, 1_000 * dt),
    initialState: [...task.start],
    observationNoise,
    ...policyInputOf(task),
    plant: plantOf(system, noise),
    reward: rewardOf(task),
    solvedAt: 0,
    settings: { episodes: 8 },
    view: {
      ...view.scene,
      poses: (state) => Object.fromEntries(view.posesAt(state).map((pose, i) => [`body ${i + 1}`, pose])),
    },
  };
}

export async function scenarioOfText(
  text: string,
  file: string,
  models: string | undefined,
): Promise<ScenarioDefinition> {
  return problemScenario(await parseProblem(text, file, { models, near: file }));
}
