import type { LogChoice } from '../../../core/runs/import/import.ts';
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

export function logFlags(logs: LogChoice | undefined): (readonly [string, string])[] {
  return [
    ...(logs?.paths ?? []).map((path) => ['import', path] as const),
    ...Object.entries(logs?.columns ?? {}).map((pair) => ['column', pair.join('=')] as const),
    ...(logs?.units ? [['units', logs.units] as const] : []),
  ];
}

export function envArgFlags(args: Record<string, unknown> = {}): (readonly [string, string])[] {
  return Object.entries(args).map(([key, value]) => ['env-arg', `${key}=${JSON.stringify(value)}`]);
}

/** The command that starts the same run from a terminal. */
export function commandLine(
  reference: string,
  changes: SettingChoices,
  fields: readonly SettingField[],
  named: readonly (readonly [flag: string, value: string | undefined])[] = [],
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
    ...named.flatMap(([flag, value]) => (value ? [`--${flag}`, quoted(value)] : [])),
    ...flags,
  ].join(' ');
}
