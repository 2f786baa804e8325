import { describeProblem } from '../../core/errors.ts';
import type { LabEvent } from '../api/protocol.ts';
import type { JobEvent } from '../jobs/handlers.ts';
import { formatOutcome } from './run-report.ts';
import { say } from './output.ts';
import { RunProgress } from './progress.ts';

/** Reports a lab's runs in the terminal that it was started from, in lines only, since several may be under way. */
export class LabLog {
  private readonly runs = new Map<string, RunProgress>();

  readonly onRunEvent = (folder: string, event: JobEvent): void => {
    if (event.type === 'progress') return;
    const progress = this.runs.get(folder) ?? new RunProgress();
    this.runs.set(folder, progress);
    progress.onEvent(event);
  };

  readonly onLabEvent = (event: LabEvent): void => {
    if (event.type !== 'ended') return;
    const { folder, scenario, summary, problem } = event.ending;
    this.runs.delete(folder);
    if (summary) say(`${scenario}: ${formatOutcome(summary)}`);
    if (problem) say(`${scenario}: ${describeProblem(problem)}`);
  };
}
