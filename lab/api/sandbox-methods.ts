import { join } from 'node:path';
import * as z from 'zod';
import { commandSchema, dragSchema } from '../../core/sandbox/commands.ts';
import { method, shortName } from './method.ts';
import { robotChoice } from './robot-methods.ts';

const SCENES_FOLDER = 'scenes';

export const sandboxMethods = {
  listScenes: method({}, ({ access, sandbox }) =>
    sandbox.ask('list', { folder: join(access.root, SCENES_FOLDER) }),
  ),

  /** Also resets it. */
  openScene: method(
    { scene: shortName.optional(), robot: z.strictObject(robotChoice).optional() },
    async ({ access, sandbox }, { scene, robot }) =>
      sandbox.ask('open', {
        folder: join(access.root, SCENES_FOLDER),
        scene,
        robot: robot && { ...robot, ...(await access.robot(robot.file)) },
      }),
  ),

  advanceScene: method(
    { seconds: z.number().min(0).max(1), drag: dragSchema.optional() },
    ({ sandbox }, args) => sandbox.ask('advance', args),
  ),

  commandScene: method({ command: commandSchema }, ({ sandbox }, { command }) =>
    sandbox.ask('obey', command),
  ),

  closeScene: method({}, ({ sandbox }) => sandbox.rest()),
};
