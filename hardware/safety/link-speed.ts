import type { Problem } from '../../core/errors.ts';
import { quantile } from '../../core/math/statistics.ts';
import { UNHURRIED, type MotorBus, type Patience } from '../buses/motor-bus.ts';

/** What a link can carry. */
export interface LinkSpeed {
  /** Milliseconds for one reading of all motors. */
  roundTrip: number;
  rate: number;
  patience: Patience;
  /** Why the arm may not be enabled at this rate, or why it is lower than usual. */
  refusal?: Problem;
  warning?: Problem;
}

/** Hz. Unless the arm's file fixes one, the first that fits is used. */
const RATES = [100, 50, 25];
/** Of a period. */
const BUSIEST = 0.85;
const SAMPLES = 12;
const LATENCY_TIMER = 16; // ms

/** It only reads. */
export async function measureLink(
  bus: MotorBus,
  fixedRate: number | undefined,
  place: string,
): Promise<LinkSpeed> {
  const times: number[] = [];
  for (let i = 0; i < SAMPLES; i++) {
    const began = performance.now();
    await bus.exchange([], UNHURRIED);
    times.push(performance.now() - began);
  }
  // A low quantile, so that lost replies and a busy computer are not blamed on the link.
  const roundTrip = quantile(times, 0.2);
  const fits = (rate: number): boolean => roundTrip <= (BUSIEST * 1000) / rate;
  const rate = fixedRate ?? RATES.find(fits) ?? RATES[RATES.length - 1];
  const speed = { roundTrip, rate, patience: { reply: Math.max(8, 2 * roundTrip), cycle: 1000 / rate } };
  const problem = (cause: string): Problem => ({
    kind: 'failed',
    place,
    cause: `reading the motors takes ${roundTrip.toFixed(1)} ms, ${cause}`,
    remedy: [
      roundTrip > 0.8 * LATENCY_TIMER &&
        `An FTDI adapter holds bytes for ${LATENCY_TIMER} ms: set its latency timer to 1, on Linux in /sys/bus/usb-serial/devices/ttyUSBn/latency_timer, after each replug.`,
      `A higher baud rate helps, and bus.rate in the arm's file can be up to ${Math.floor((BUSIEST * 1000) / roundTrip)}.`,
    ]
      .filter(Boolean)
      .join(' '),
  });
  if (!fits(rate)) return { ...speed, refusal: problem(`which is too long for ${rate} Hz`) };
  return fixedRate === undefined && rate < RATES[0]
    ? { ...speed, warning: problem(`so the loop runs at ${rate} Hz`) }
    : speed;
}
