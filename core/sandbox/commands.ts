import * as z from 'zod';

const name = z.string().min(1).max(1_000);
const vector3 = z.tuple([z.number(), z.number(), z.number()]).readonly();
const seconds = z.number().positive().max(60);
const perAxis = z.union([z.number(), z.array(z.number()).max(6)]).optional();

/** What a user can do to any scene. */
export const commandSchema = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('action'), label: name }),
  z.strictObject({ type: z.literal('setting'), label: name, value: z.number() }),
  z.strictObject({ type: z.literal('push'), link: name, force: vector3, seconds }),
  /** On the joint above the link. */
  z.strictObject({ type: z.literal('torque'), link: name, torques: z.array(z.number()).max(6), seconds }),
  z.strictObject({
    type: z.literal('springs'),
    link: name,
    stiffness: perAxis,
    damping: perAxis,
    rest: perAxis,
  }),
  z.strictObject({
    type: z.literal('add'),
    kind: z.enum(['box', 'sphere', 'capsule']),
    size: z.number().min(0.005).max(10),
    position: vector3,
  }),
  /** The whole robot or object that has the link. */
  z.strictObject({ type: z.literal('remove'), link: name }),
  z.strictObject({
    type: z.literal('constrain'),
    kind: z.enum(['ball', 'weld']),
    link: name,
    to: name.optional(),
  }),
  z.strictObject({ type: z.literal('release'), index: z.int().nonnegative() }),
  /** Of one of the link's shapes, or of all. An opacity of 0 hides it. */
  z.strictObject({
    type: z.literal('look'),
    link: name,
    shape: z.int().nonnegative().optional(),
    color: z
      .string()
      .regex(/^#[0-9a-f]{6}$/i)
      .optional(),
    opacity: z.number().min(0).max(1).optional(),
  }),
]);

/** A point of a link, in its frame, that is pulled towards a place in the world. */
export const dragSchema = z.strictObject({ link: name, point: vector3, target: vector3 });

export type SandboxCommand = z.output<typeof commandSchema>;
export type Drag = z.output<typeof dragSchema>;
