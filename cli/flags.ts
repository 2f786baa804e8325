import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseNumber } from '../core/io/numbers.ts';
import {
  DEFAULT_SETTINGS,
  defaultModel,
  isBlackdropsPolicy,
  POLICY_KINDS,
  SETTING_FIELDS,
  type SettingChoices,
  type SettingField,
  type Settings,
} from '../core/scenario/settings.ts';

/** Black-DROPS spells its long flags with underscores. */
export function normaliseFlags(args: readonly string[]): string[] {
  return args.map((arg) => arg.replace(/^--\w[\w-]*/, (flag) => flag.replaceAll('_', '-')));
}

export function numberArgument(text: string): number {
  const value = text.includes(',') ? undefined : parseNumber(text.trim(), '.');
  if (value === undefined)
    throw new InvalidArgumentError('It must be a number, with a decimal point if any.');
  return value;
}

export function countArgument(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text.trim()))
    throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return Number(text);
}

/** For a flag that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export const MODELS = [
  '--models <dir>',
  'a folder of Dynobench model files, or systems of your own',
] as const;

export function addColumnFlag(
  command: Command,
  help = 'which column of a log holds a state, an action, or its episode, step, time or reward; repeatable',
): Command {
  return command.option('--column <name=column>', help, (text: string, earlier?: Record<string, string>) => {
    const at = text.indexOf('=');
    if (at < 1)
      throw new InvalidArgumentError('It must be a name, =, and the name or the number of a column.');
    return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
  });
}

/** The model has no one default, since that follows the policy. */
function defaultOf(key: keyof Settings): string | number | boolean | null {
  if (key === 'seed') return null;
  if (key !== 'model') return DEFAULT_SETTINGS[key] ?? null;
  const policies = POLICY_KINDS.filter(isBlackdropsPolicy);
  return `${defaultModel(policies[0])} under --policy ${policies.join(', ')}; else ${defaultModel('auto')}`;
}

function optionsFor({ key, flag, short, type, choices, description }: SettingField): Option[] {
  const flags = short ? `-${short}, ${flag}` : flag;
  const fallback = defaultOf(key);
  if (type === 'boolean') {
    const negation = new Option(flag.replace('--', '--no-'), `turn ${flag} off`).hideHelp(!fallback);
    return [new Option(flags, `${description}${fallback ? ' [on]' : ''}`), negation];
  }
  const help = fallback === null ? description : `${description} [${fallback}]`;
  if (type === 'choice') return [new Option(`${flags} <kind>`, help).choices(choices)];
  return [new Option(`${flags} <${type === 'integer' ? 'n' : 'x'}>`, help).argParser(numberArgument)];
}

/** Adds a flag for each setting, or for those named. */
export function addSettingFlags(command: Command, keys?: readonly (keyof Settings)[]): Command {
  for (const field of SETTING_FIELDS.filter(({ key }) => keys?.includes(key) ?? true)) {
    for (const option of optionsFor(field))
      command.addOption(keys ? option : option.helpGroup(`${field.group}:`));
  }
  return command;
}

/** The settings among a command's parsed options. */
export function settingsOf(command: Command): SettingChoices {
  const options = command.opts<SettingChoices>();
  return Object.fromEntries(
    SETTING_FIELDS.filter(({ key }) => key in options).map(({ key }) => [key, options[key]]),
  );
}
