import { badInput } from '../../core/errors.ts';
import type { PlanEvent } from '../../core/plan/plan.ts';
import type { JobInput } from '../jobs/handlers.ts';
import { startJob, type Job } from '../jobs/job.ts';

/** A page cannot show trees more often than this. */
const TREE_MS = 250;

/** The lab plans one problem at a time, since a planner takes all the cores. */
export class LabPlanner {
  private job: Job<null> | undefined;

  constructor(private readonly onEvent: (event: PlanEvent) => void) {}

  async plan(input: JobInput<'planDraft'>): Promise<void> {
    if (this.job) throw badInput('the planner', 'is already at work', 'Stop it, or wait for it.');
    let lastTree = -Infinity;
    this.job = startJob('planDraft', input, (event) => {
      if (event.type === 'solution') this.onEvent(event);
      if (event.type !== 'tree' || performance.now() - lastTree < TREE_MS) return;
      lastTree = performance.now();
      this.onEvent(event);
    });
    await this.job.result.finally(() => (this.job = undefined));
  }

  async stop(): Promise<void> {
    this.job?.stop();
    await this.job?.result.catch(() => undefined);
  }
}
