import * as z from 'zod';
import { LIMITS } from '../../core/limits.ts';
import { builtInProblemNames } from '../../core/plan/files/built-in.ts';
import { problemSchema } from '../../core/plan/files/problem-file.ts';
import { planSettingsSchema } from '../../core/plan/planners.ts';
import { leavingACore } from '../arms/arm-job.ts';
import { method, path, shortName } from './method.ts';

const draft = { problem: problemSchema };
const vector = z.array(z.number()).readonly();
const rows = z
  .array(vector)
  .max(LIMITS.stepsPerEpisode + 1)
  .readonly();
const motion = z.object({ states: rows, actions: rows, times: vector.optional() });
const settings = planSettingsSchema.pick({ planner: true, timeLimit: true, seed: true });

export const planningMethods = {
  listProblems: method({}, ({ access, planning }) =>
    planning.ask('list', { workspace: access.root, opened: access.opened('problem') }),
  ),

  openProblem: method({ reference: path }, async ({ access, planning }, { reference }) => {
    const isBuiltIn = (await builtInProblemNames()).includes(reference);
    return planning.ask('open', {
      workspace: access.root,
      isBuiltIn,
      reference: isBuiltIn ? reference : await access.check(reference),
    });
  }),

  getSystem: method({ type: shortName }, ({ access, planning }, args) =>
    planning.ask('system', { ...args, workspace: access.root }),
  ),

  drawProblem: method(draft, ({ access, planning }, args) =>
    planning.ask('picture', { ...args, workspace: access.root }),
  ),

  /** Answers when the planner has ended. Meanwhile its solutions and trees come as events. */
  planProblem: method({ ...draft, settings }, ({ access, planner, bench }, args) =>
    planner.plan({
      ...args.settings,
      ...(bench.isConnected && leavingACore({})),
      text: JSON.stringify(args.problem),
      workspace: access.root,
      besideArm: bench.isConnected,
    }),
  ),

  stopPlanning: method({}, ({ planner }) => planner.stop()),

  playTrajectory: method(
    { ...draft, trajectory: z.union([motion, path]) },
    async ({ access, planning }, { problem, trajectory }) =>
      planning.ask('playback', {
        problem,
        workspace: access.root,
        trajectory: typeof trajectory === 'string' ? await access.check(trajectory) : trajectory,
      }),
  ),

  listPrimitives: method(
    { ...draft, first: z.int().nonnegative(), count: z.int().min(1).max(200) },
    ({ access, planning }, args) => planning.ask('primitives', { ...args, workspace: access.root }),
  ),

  saveProblem: method(draft, async ({ access, planning, changed }, args) => {
    const file = await planning.ask('saveProblem', { ...args, workspace: access.root });
    changed('problems');
    return file;
  }),

  savePlan: method({ ...draft, motion }, ({ access, planning }, args) =>
    planning.ask('savePlan', { ...args, workspace: access.root }),
  ),
};
