import { badInput } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';
import { foldName } from '../../core/text.ts';

export const DRIVEN_PRESETS = ['so101', 'so100', 'koch', 'open-manipulator-x', 'yam'] as const;
export const PRESETS = [...DRIVEN_PRESETS, 'so101-leader', 'so100-leader', 'koch-leader'] as const;
export type Preset = (typeof PRESETS)[number];

/** Marks a robot file that ships with Droplab, so that what is stored names no installation's path. */
const SHIPPED = 'preset:';

export function findPreset(name: string): Preset | undefined {
  return PRESETS.find((preset) => foldName(preset) === foldName(name));
}

export function presetNamed(name: string, place = name): Preset {
  const preset = findPreset(name);
  if (!preset) throw badInput(place, 'is not a preset', `Choose from: ${PRESETS.join(', ')}.`);
  return preset;
}

export function presetFile(preset: Preset): string {
  return packageFile('dist', 'presets', `${preset}.yaml`);
}

export function isShipped(robot: string): boolean {
  return robot.startsWith(SHIPPED);
}

export function robotFileOf(robot: string): string {
  return isShipped(robot)
    ? packageFile('dist', 'presets', `${presetNamed(robot.slice(SHIPPED.length))}.urdf.xacro`)
    : robot;
}
