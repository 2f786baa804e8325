import * as z from 'zod';
import { method, path } from './method.ts';

export const robotChoice = { file: path, skeleton: z.string().max(1_000).optional() };

const point = z.tuple([z.number(), z.number(), z.number()]).readonly();
const pullSchema = z.strictObject({
  grip: z.strictObject({ link: z.string().max(1_000), point }).optional(),
  target: point,
});

export const robotMethods = {
  listRobots: method({}, ({ access, index }) => index.ask('robotFiles', { places: access.robotPlaces() })),

  getRobot: method(robotChoice, async ({ access, reader }, { file, skeleton }) =>
    reader.ask('robot', { ...(await access.robot(file)), skeleton }),
  ),

  poseRobot: method(
    { ...robotChoice, q: z.array(z.number()).max(12_000), pull: pullSchema.optional() },
    async ({ access, reader }, { file, skeleton, q, pull }) =>
      reader.ask('posture', { ...(await access.robot(file)), skeleton, q, pull }),
  ),

  /** Takes a file or a folder that was opened from outside the workspace off the list. */
  closeRobot: method({ place: path }, async ({ access, changed }, { place }) => {
    await access.revoke(place);
    changed('robots');
  }),
};
