import type { SettingField } from '../../../core/scenario/settings.ts';

/** One value fixes the setting, and several vary it. */
export interface SettingRow {
  field: SettingField;
  text: string;
}

export function valuesOf({ text }: SettingRow): (string | number | null)[] {
  return text
    .split(/[,;\s]+/)
    .filter(Boolean)
    .map((word) => (word === 'auto' ? null : Number.isNaN(Number(word)) ? word.toLowerCase() : Number(word)));
}

/** What a row starts with when its setting is chosen. */
export function suggestion(
  { type, choices }: SettingField,
  recommended: string | number | boolean | null | undefined,
): string {
  if (type === 'boolean') return 'true, false';
  return type === 'choice'
    ? choices.filter((choice) => choice !== 'custom').join(', ')
    : String(recommended ?? 'auto');
}

export function settingsOf(
  rows: readonly SettingRow[],
): Record<'settings' | 'vary', Record<string, unknown>> {
  const named = rows.map((row) => [row.field.flag.slice(2), valuesOf(row)] as const);
  return {
    settings: Object.fromEntries(
      named.flatMap(([name, values]) => (values.length === 1 ? [[name, values[0]]] : [])),
    ),
    vary: Object.fromEntries(named.filter(([, values]) => values.length !== 1)),
  };
}
