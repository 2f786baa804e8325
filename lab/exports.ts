import { basename, join } from 'node:path';
import { freePath } from '../core/io/files.ts';
import { Queue } from '../core/queue.ts';
import type { Exported } from '../core/runs/export/export.ts';
import { EXPORT_FORMATS, type ExportFormat } from '../core/runs/export/formats.ts';
import type { JobInput } from './jobs/handlers.ts';
import { startJob, type Job } from './jobs/job.ts';

/** The lab's exports. They go into the workspace under a name that is free, one after another. */
export class Exports {
  private readonly turns = new Queue();
  private job: Job<Exported> | undefined;

  /** `onProgress` is told null when one has ended. */
  constructor(
    readonly folder: string,
    private readonly onProgress: (share: number | null) => void,
  ) {}

  make(
    paths: string[],
    format: ExportFormat,
    choice: Pick<JobInput<'exportRuns'>, 'episode' | 'scenario' | 'gym'>,
  ): Promise<Exported> {
    return this.turns.run(async () => {
      const name = paths.length === 1 ? basename(paths[0]) : `${paths.length}-runs`;
      const out = await freePath(
        join(this.folder, format.startsWith('lerobot') ? `${name}-${format}` : name),
        EXPORT_FORMATS[format].extension,
      );
      this.job = startJob(
        'exportRuns',
        { paths, format, out, ...choice },
        (event) => event.type === 'work' && this.onProgress(event.progress),
      );
      return this.job.result.finally(() => this.onProgress(null));
    });
  }

  async stop(): Promise<void> {
    this.job?.stop();
    await this.job?.result.catch(() => undefined);
  }
}
