import type { Command } from 'commander';
import { readArmFile } from '../hardware/arms/arm-file.ts';
import type { TwinChoice } from '../hardware/plant/arm-scenario.ts';
import { shelfOf } from './arm-terminal.ts';

/** An arm of the workspace, a preset, or the path of an arm file. */
export async function twinNamed(command: Command, name: string): Promise<TwinChoice> {
  if (!/\.ya?ml$/i.test(name)) return shelfOf(command).twin(name);
  const record = await readArmFile(name);
  return { name: record.name, config: record.config };
}
