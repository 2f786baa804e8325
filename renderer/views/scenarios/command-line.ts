import type { SettingChoices, SettingField } from '../../../core/scenario/settings.ts';
import { quoted } from '../../../core/text.ts';

/** The choices that differ from what the scenario would use anyway. */
export function differences(choices: SettingChoices, recommended: Record<string, unknown>): SettingChoices {
  return Object.fromEntries(
    Object.entries<unknown>(choices).filter(
      ([key, value]) => value !== undefined && value !== recommended[key],
    ),
  );
}

/** The command that starts the same run from a terminal. */
export function commandLine(
  reference: string,
  changes: SettingChoices,
  fields: readonly SettingField[],
  named: Record<string, string | undefined> = {},
): string {
  const flags = fields.flatMap(({ key, flag }) => {
    const value = changes[key];
    if (value === undefined || value === null) return [];
    if (typeof value === 'boolean') return [value ? flag : flag.replace('--', '--no-')];
    return [flag, String(value)];
  });
  return [
    'droplab',
    'run',
    quoted(reference),
    ...Object.entries(named).flatMap(([flag, value]) => (value ? [`--${flag}`, quoted(value)] : [])),
    ...flags,
  ].join(' ');
}
