import * as z from 'zod';
import { gymOptionsSchema } from '../../core/gym/options.ts';
import type { Queue } from '../../core/queue.ts';
import { LEROBOT_UNITS } from '../../core/scenario/plant.ts';
import type { Access, Shelf } from '../access.ts';
import type { ActiveRuns } from '../active-runs.ts';
import type { Bench } from '../arms/bench.ts';
import type { Desktop } from '../desktop.ts';
import type { Exports } from '../exports.ts';
import type { ServiceClient } from '../jobs/service-client.ts';
import type { LabPlanner } from '../planning/lab-planner.ts';
import type { PlanningService } from '../planning/service.ts';
import type { Reader } from '../reading/reader.ts';
import type { SandboxService } from '../sandbox/service.ts';
import type { ScenarioShelf } from '../scenario-shelf.ts';
import type { LabSweeps } from '../sweeps/lab-sweeps.ts';
import type { Trash } from '../trash.ts';
import type { Uploads } from '../uploads.ts';
import type { Workspace } from '../workspace.ts';

/** The lists that pages keep current. */
export type Changeable = Shelf | 'arms' | 'recordings';

/** The parts of a lab that its methods work with. */
export interface Services {
  workspace: Workspace;
  access: Access;
  shelf: ScenarioShelf;
  bench: Bench;
  sweeps: LabSweeps;
  exports: Exports;
  active: ActiveRuns;
  /** Two threads, so that drawing a model never holds up the list of runs. */
  index: ServiceClient<Reader>;
  reader: ServiceClient<Reader>;
  sandbox: ServiceClient<SandboxService>;
  planning: ServiceClient<PlanningService>;
  planner: LabPlanner;
  /** Changes to runs take effect in the order asked, or an older save could replace a newer. */
  edits: Queue;
  trash: Trash;
  uploads: Uploads;
  desktop: Desktop;
  /** Tells the pages now what the next look at the disk would find. */
  changed: (what: Changeable) => void;
}

export interface Method<Arguments, Result> {
  schema: z.ZodType<Arguments>;
  handle: (services: Services, args: Arguments) => Result;
}

/** An API method. `Lab.call` checks its arguments against the shape, and allows no others. */
export function method<Shape extends z.ZodRawShape, Result>(
  shape: Shape,
  handle: (services: Services, args: z.output<z.ZodObject<Shape>>) => Result,
): Method<z.output<z.ZodObject<Shape>>, Result> {
  return { schema: z.strictObject(shape), handle };
}

export const path = z
  .string()
  .min(1)
  .max(4_096)
  .regex(/^[^\0]*$/, 'must not hold a null character');
export const episodeNumber = z.int().min(1);
export const shortName = z.string().min(1).max(255);
export const envArgs = gymOptionsSchema.shape.args;
export const logsShape = {
  paths: z.array(path).min(1).max(1_000),
  columns: z.record(shortName, z.string().max(1_000)).optional(),
  units: z.enum(LEROBOT_UNITS).optional(),
};
