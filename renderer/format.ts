import { SIMULATED_PLANTS } from '../core/text.ts';
import type { ActiveRun } from '../lab/api/protocol.ts';

const PHASES: Record<ActiveRun['phase'], string> = {
  fit: 'Fitting the model',
  search: 'Searching for a policy',
  trial: 'Trying it',
  stopping: 'Stopping',
};
const PLANTS = new Map([
  ...SIMULATED_PLANTS.map((kind) => [kind, 'Simulated'] as const),
  ['gym', 'Gymnasium'],
  ['arm', 'Real'],
  ['virtual-arm', 'Virtual arm'],
]);

export const ARM_TONES = {
  disconnected: 'bad',
  released: undefined,
  holding: 'good',
  moving: 'warn',
  fault: 'bad',
} as const;

export function phaseLabel({ phase }: ActiveRun): string {
  return PHASES[phase];
}

/** From 0 to 1, over the whole run. */
export function overallProgress({ episode, episodes, phase, progress }: ActiveRun): number {
  return (episode - 1 + (phase === 'trial' ? 1 : progress)) / episodes;
}

/** A scenario's own plant may be anything, so it is not called simulated. */
export function plantLabel(kind: string | null | undefined): string {
  return PLANTS.get(kind ?? 'ode') ?? "Scenario's own";
}

export function isOnArm(kind: string | null | undefined): boolean {
  return kind === 'arm' || kind === 'virtual-arm';
}

export function formatNumber(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-4 || size >= 1e7)
    ? value.toExponential(Math.min(digits, 4) - 1)
    : String(Number(value.toPrecision(digits)));
}

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function formatDate(milliseconds: number): string {
  return DATE.format(milliseconds);
}
