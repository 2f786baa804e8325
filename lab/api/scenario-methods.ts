import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { isScenarioFile } from '../../core/scenario/load.ts';
import { startJob } from '../jobs/job.ts';
import { TEMPLATES } from '../templates.ts';
import { isTaskFile } from '../workspace.ts';
import { method, path } from './method.ts';
import { robotChoice } from './robot-methods.ts';

/** A name and never a path, so that the file lands in the workspace. */
export const bareName = z
  .string()
  .max(80)
  .refine(
    (name) => !/[\\/]/.test(name) && !isScenarioFile(name),
    'must be a name, without a folder or an extension',
  );

export const scenarioMethods = {
  listScenarios: method({}, ({ shelf }) => shelf.list()),

  newScenario: method(
    {
      name: bareName,
      template: z.enum(TEMPLATES),
      robot: z.strictObject({ ...robotChoice, tip: z.string().max(1_000).optional() }).optional(),
    },
    async ({ workspace, access, changed }, { name, template, robot }) => {
      const file = await startJob('newScenario', {
        workspace: workspace.root,
        name,
        template,
        robot: robot && { ...robot, ...(await access.robot(robot.file)) },
      }).result;
      changed('scenarios');
      return file;
    },
  ),

  editScenario: method({ file: path }, async ({ access, desktop }, { file }) => {
    const real = await access.check(file);
    if (!isScenarioFile(real) && !isTaskFile(real))
      throw badInput(file, 'is not a scenario file', 'Choose a .ts, .js or .yaml file.');
    await desktop.edit(real);
  }),

  /** Takes a file that was opened from outside the workspace off the list. */
  closeScenario: method({ file: path }, async ({ access, changed }, { file }) => {
    await access.revoke(file);
    changed('scenarios');
  }),
};
