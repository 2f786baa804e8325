import type { SettingField } from '../../../core/scenario/settings.ts';

/** One value fixes the setting, and several vary it. */
export interface SettingRow {
  field: SettingField;
  text: string;
}

/** They work only with some scenarios or policies, and one cell that cannot run refuses the whole sweep. */
const NOT_SUGGESTED = ['custom', 'ilqr'];

export function valuesOf({ field, text }: SettingRow): (string | number | null)[] {
  const words = text.split(/[,;\s]+/).filter(Boolean);
  // Among choices `auto` is a name. For a number it stands for none.
  if (field.type === 'choice') return words.map((word) => word.toLowerCase());
  return words.map((word) =>
    word === 'auto' ? null : Number.isNaN(Number(word)) ? word.toLowerCase() : Number(word),
  );
}

/** What a row starts with when its setting is chosen. */
export function suggestion(
  { type, choices }: SettingField,
  recommended: string | number | boolean | null | undefined,
): string {
  if (type === 'boolean') return 'true, false';
  return type === 'choice'
    ? choices.filter((choice) => !NOT_SUGGESTED.includes(choice)).join(', ')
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
