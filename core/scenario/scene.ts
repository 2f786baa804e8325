import * as z from 'zod';

// A scene is plain data, so a run folder can be played back without running its scenario. Metres, z up.

const vector3 = z.tuple([z.number(), z.number(), z.number()]).readonly();
const quaternion = z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly();
const length = z.number().positive();

const placement = {
  position: vector3.optional(),
  /** Roll, pitch and yaw about the fixed axes, as in URDF, or a quaternion w, x, y, z. */
  rotation: z.union([vector3, quaternion]).optional(),
};
const appearance = {
  ...placement,
  color: z
    .string()
    .regex(/^#[0-9a-f]{6}$/i, 'must be a colour such as "#3b82f6"')
    .optional(),
  opacity: z.number().min(0).max(1).optional(),
};

/** Cylinders and capsules lie along z; a capsule's length is that between the centres of its caps. */
const shapeSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('box'), size: vector3, ...appearance }),
  z.strictObject({ kind: z.literal('sphere'), radius: length, ...appearance }),
  z.strictObject({ kind: z.literal('cylinder'), radius: length, length, ...appearance }),
  z.strictObject({
    kind: z.literal('capsule'),
    radius: length,
    length: z.number().nonnegative(),
    ...appearance,
  }),
  z.strictObject({ kind: z.literal('ellipsoid'), size: vector3, ...appearance }),
  /** `mesh` is a key of the view's meshes. `outline` has a few of its outermost points, for sizing and sketching. */
  z.strictObject({
    kind: z.literal('mesh'),
    mesh: z.string(),
    outline: z.array(vector3).min(1).max(64).readonly(),
    ...appearance,
  }),
]);

const bodySchema = z.strictObject({
  name: z.string(),
  /** An earlier body, in whose frame this one is placed. */
  parent: z.string().optional(),
  ...placement,
  shapes: z.array(shapeSchema).max(1_000).readonly(),
  /** `tip` draws a trail. `goal` and `scenery` are drawn once, not again for each ghost. */
  role: z.enum(['tip', 'goal', 'scenery']).optional(),
});

export const sceneSchema = z.strictObject({
  bodies: z.array(bodySchema).max(2_000).readonly(),
  /** Surfaces that stretch between the origins of bodies: three indices of `bodies` per triangle. */
  skins: z
    .array(
      z.strictObject({
        triangles: z.array(z.int().nonnegative()).readonly(),
        color: appearance.color,
        opacity: appearance.opacity,
      }),
    )
    .readonly()
    .optional(),
  camera: z.strictObject({ position: vector3, target: vector3 }).optional(),
});

/** Kept apart from the scene, which stays small. In base64: float32 x, y, z per vertex; three uint32 per triangle. */
export const meshesSchema = z.record(z.string(), z.object({ positions: z.string(), triangles: z.string() }));

export const placementsSchema = z.record(z.string(), z.strictObject(placement));

export type Shape = z.output<typeof shapeSchema>;
export type Meshes = z.output<typeof meshesSchema>;
export type Body = z.output<typeof bodySchema>;
export type Scene = z.output<typeof sceneSchema>;
export type Placement = Pick<Body, 'position' | 'rotation'>;
