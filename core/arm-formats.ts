// Some files and exports only make sense with an arm, which core knows nothing of. The hardware layer implements this
// interface, and is loaded when one of them is asked for.
import type { ExportOptions, Exported } from './runs/export/export.ts';
import { importBuilt } from './scenario/evaluate.ts';
import type { ScenarioFamily } from './scenario/family.ts';

export interface ArmFormats {
  /** The scenario of a task file, which has that text. */
  taskFamily(text: string, path: string): ScenarioFamily;
  /** Writes runs and recordings into the folder `root`, as LeRobot's recorder would. */
  writeLerobotArm(
    paths: readonly string[],
    root: string,
    options: ExportOptions,
  ): Promise<Omit<Exported, 'format' | 'files'>>;
}

export async function armFormats(): Promise<ArmFormats> {
  return ((await importBuilt('arm-formats.js')) as { formats: ArmFormats }).formats;
}

/** Tells an arm's task from a planning problem, which is YAML too. */
export function isTaskText(text: string): boolean {
  return /(^|[{,])\s*["']?task["']?\s*:/m.test(text) && !/\brobots["']?\s*:/.test(text);
}
