import { compareRuns, type CompareOptions, type Comparison } from '../../core/compare/compare.ts';
import type { Measure } from '../../core/compare/curves.ts';
import type { ComparisonFile } from '../../core/compare/files.ts';
import { exportRuns, type Exported, type ExportOptions } from '../../core/runs/export/export.ts';
import { previewLogs, type LogChoice, type LogPreview } from '../../core/runs/import/import.ts';
import { toScenario } from '../../core/scenario/input.ts';
import type { SweepSpec } from '../sweeps/spec.ts';
import { surveySweep, type Survey } from '../sweeps/survey.ts';
import type { JobContext } from './handlers.ts';
import { plantChoice, type PlantInput } from './plant-input.ts';

/** The jobs of experiments and data sets. */
export const dataHandlers = {
  surveySweep(
    { folder, spec, twin }: { folder: string; spec: SweepSpec } & PlantInput,
    { callHost }: JobContext,
  ): Promise<Survey> {
    return surveySweep(folder, spec, plantChoice({ twin }, callHost));
  },

  /** With the contents of each kind of file that is asked for. */
  async compare({
    paths,
    files,
    measure,
    ...options
  }: CompareOptions & { paths: string[]; files: ComparisonFile[]; measure?: Measure | undefined }): Promise<{
    comparison: Comparison;
    contents: Uint8Array[];
  }> {
    const comparison = await compareRuns(paths, options);
    const contents = files.map(async (kind) =>
      (await import('../../core/compare/files.ts')).comparisonFile(comparison, kind, measure),
    );
    return { comparison, contents: await Promise.all(contents) };
  },

  exportRuns(
    {
      paths,
      ...options
    }: { paths: string[]; scenario?: string | undefined } & Pick<
      ExportOptions,
      'out' | 'format' | 'episode' | 'gym' | 'units'
    >,
    { signal, onEvent }: JobContext,
  ): Promise<Exported> {
    let percent = -1;
    const onProgress = (share: number): void => {
      if (Math.floor(100 * share) > percent)
        onEvent({ type: 'work', progress: (percent = Math.floor(100 * share)) / 100 });
    };
    return exportRuns(paths, { ...options, signal, onProgress });
  },

  async unpackRuns({ zip, out }: { zip: string; out: string }, { signal }: JobContext): Promise<string[]> {
    return (await import('../../core/runs/import/unzip.ts')).unpackRuns(zip, out, signal);
  },

  async previewLogs(
    { logs, scenario, twin }: { logs: LogChoice; scenario: string } & PlantInput,
    { callHost }: JobContext,
  ): Promise<LogPreview> {
    return previewLogs(logs, await toScenario(scenario, plantChoice({ twin }, callHost)));
  },
};
