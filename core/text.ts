/** "1 episode", "3 episodes" */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString('en')} ${amount === 1 ? noun : plural}`;
}

/** Names to choose from, cut short if there are very many. */
export function listed(names: readonly string[]): string {
  return `${names.slice(0, 40).join(', ') || 'none'}${names.length > 40 ? ', …' : ''}`;
}

/** A value as it should appear in a message: short, and with NaN and undefined spelt out. */
export function shown(value: unknown): string {
  if (value instanceof Promise) return 'a promise';
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) {
    const items = value.slice(0, 12).map((item) => (typeof item === 'object' ? '…' : shown(item)));
    return `[${items.join(', ')}${value.length > 12 ? ', …' : ''}]`;
  }
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value === 'number') return String(Number(value.toPrecision(6)));
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  return String(value);
}

/** Two decimals, or more for a small return. */
export function formatReturn(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e7 || (size < 1e-3 && size > 0)) return value.toExponential(2);
  return value.toFixed(size >= 1 || size === 0 ? 2 : 4);
}

/** A share to two digits, such as "1.5%". */
export function formatPercent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** An argument as it would be typed in a terminal. In single quotes, no shell expands anything. */
export function quoted(argument: string): string {
  if (/^[\w./:-]+$/.test(argument)) return argument;
  return /[$`"!]/.test(argument) ? singleQuoted(argument) : `"${argument}"`;
}

/** For a POSIX shell, whatever it holds. */
export function singleQuoted(argument: string): string {
  return `'${argument.replaceAll("'", "'\\''")}'`;
}

/** The kinds of plant whose steps take exactly dt. */
export const SIMULATED_PLANTS: readonly string[] = ['ode', 'mujoco', 'dynobench', 'twin'];

/** "the twin of so101", "the virtual arm bench" */
export function plantName(kind: string, arm: string | null | undefined): string {
  if (!arm) return `plant ${kind}`;
  return kind === 'twin' ? `the twin of ${arm}` : `the ${kind.replace('-', ' ')} ${arm}`;
}

/** Without the minus that rounding leaves on a zero. */
export function formatFixed(value: number, digits: number): string {
  return (Number(value.toFixed(digits)) || 0).toFixed(digits);
}

/** A name without the letter case, dashes, underscores and spaces in which users' spellings differ. */
export function foldName(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** The cause of a refusal that the lab answers by asking the user. */
export const AMBIGUOUS_UNITS = 'does not show whether its joints are in degrees or normalised';

/** A user's text as the name of a folder. */
export function plainName(text: string): string {
  return text.replace(/[^\p{L}\p{N}_-]+/gu, '-').slice(0, 40);
}
