// An arm's task as plain data. Lengths are in metres, in the arm's frame. docs/arm-tasks.md explains each key.
import * as z from 'zod';
import { RESET_KINDS } from '../plant/put-back.ts';
import { objectSchema, pointSchema } from '../plant/table.ts';
import { ACTION_KINDS } from '../plant/task.ts';

export const TASK_FORMAT = 1;
export const TASK_KINDS = ['reach', 'follow', 'push'] as const;
export const TASK_REMEDY = 'docs/arm-tasks.md describes every key of a task.';

const number = z.number();
const position = z.tuple([number, number, number], { error: 'must be [x, y, z], in metres' });
const pose = z.record(z.string(), number);

const common = {
  format: z.literal(TASK_FORMAT).optional(),
  name: z.string().trim().min(1).max(100).optional(),
  description: z.string().max(2_000).optional(),
  joints: z.array(z.string()).min(1).max(32).optional(),
  tolerance: number.min(0.001).max(0.5).default(0.015),
  duration: number.min(1).max(30).optional(),
};

const free = {
  ...common,
  actions: z.enum(ACTION_KINDS).default('tip'),
  start: z
    .union([position, pose], { error: "must be the tip's [x, y, z], or positions by joint" })
    .optional(),
  /** What a person is asked to do before each episode. */
  reset: z.string().trim().min(1).max(500).optional(),
};

const reachSchema = z.strictObject({
  task: z.literal('reach'),
  ...free,
  goal: z.union([position, z.strictObject({ between: z.tuple([position, position]) })], {
    error: ({ input }) =>
      input === undefined ? 'is missing' : 'must be [x, y, z], or { between: [[x, y, z], [x, y, z]] }',
  }),
});

const followSchema = z.strictObject({
  task: z.literal('follow'),
  ...free,
  path: z.array(position).min(2).max(200),
});

const pushSchema = z.strictObject({
  task: z.literal('push'),
  ...common,
  actions: z
    .literal('tip', { error: 'must be tip, which keeps the hand level with the table' })
    .default('tip'),
  start: z
    .union([pointSchema, pose], { error: "must be the tip's [x, y], or positions by joint" })
    .optional(),
  object: objectSchema,
  mark: pointSchema,
  reset: z.enum(RESET_KINDS).default('push'),
});

export const taskSchema = z.discriminatedUnion('task', [reachSchema, followSchema, pushSchema], {
  error: `must be one of ${TASK_KINDS.join(', ')}`,
});

/** As it is written, and with its defaults. */
export type TaskInput = z.input<typeof taskSchema>;
export type Task = z.output<typeof taskSchema>;
export type TaskOf<Kind extends Task['task']> = Extract<Task, { task: Kind }>;

/** Names the place of a key in an error. */
export type PlaceOf = (keys: string[]) => string;
