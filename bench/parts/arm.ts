import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Random } from '../../core/math/random.ts';
import { maximum, median, minimum } from '../../core/math/statistics.ts';
import { range, subtract } from '../../core/math/vectors.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import { systemTime, type SentPacket } from '../../hardware/process/arm-service.ts';
import { FEETECH } from '../../hardware/protocols/servo-registers.ts';
import { INSTRUCTION } from '../../hardware/protocols/servo-requests.ts';
import type { ArgumentsOf } from '../../lab/api/protocol.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { atLeast, atMost, plain, type Figure, type Part } from '../figure.ts';
import { withServedLab, type ServedLab } from '../lab-client.ts';

const ON_ARM = { arm: 'bench', confirmed: true };
const STOPS = 30;
/** Long enough for several goals to follow. */
const AFTER_STOP_MS = 100;
const BLOCKED_SECONDS = 5;
/** A Feetech packet begins with two header bytes, an id and a length. */
const INSTRUCTION_OFFSET = 4;
const ENDURANCE_MINUTES = 30;
/** The first runs compile code and fill caches. */
const WARM_UP_MINUTES = 4;
const LOOKS = 70;
/** Out of step with the loop's 10 ms. */
const LOOK_EVERY_MS = 7;

interface Rig extends ServedLab {
  learn: (request: Omit<ArgumentsOf<'startRun'>, 'scenario'>) => Promise<RunSummary>;
}

/** A lab with a virtual SO-101 on the in-memory link. */
function withRig(work: (rig: Rig) => Promise<Figure[]>): Promise<Figure[]> {
  return withTemporaryFolder((home) =>
    withServedLab(home, async ({ lab, call }) => {
      await call('addArm', { name: 'bench', preset: 'so101', port: 'virtual' });
      await call('connectArm', { name: 'bench' });
      const learn: Rig['learn'] = async (request) => {
        await call('startRun', { scenario: 'arm-reach', ...request });
        return new Promise((resolve, reject) => {
          const unsubscribe = lab.subscribe((event) => {
            if (event.type !== 'ended') return;
            unsubscribe();
            if (event.ending.summary) resolve(event.ending.summary);
            else reject(new Error(event.ending.problem?.cause));
          });
        });
      };
      return work({ lab, call, learn });
    }),
  );
}

/** The goals that the arm's process puts on the wire during some work, timed there. */
export function goalsDuring({ lab }: ServedLab, work: () => Promise<unknown>): Promise<SentPacket[]> {
  const { service } = lab.bench.arm.connection;
  return service.timePackets([INSTRUCTION.syncWrite, FEETECH.goal[0]], INSTRUCTION_OFFSET, async () => {
    await work();
  });
}

/** Milliseconds from the page's request to the first goal that is sent after the arm has been stopped. */
async function stopLatencies(rig: Rig): Promise<number[]> {
  const { call } = rig;
  const random = new Random(1);
  const latencies: number[] = [];
  for (const trial of range(STOPS)) {
    await call('confirmArm', {});
    const jogging = call('jogArm', { joint: 'shoulder_pan', by: trial % 2 ? -1 : 1 }).catch(() => undefined);
    let asked = 0;
    const goals = await goalsDuring(rig, async () => {
      await sleep(random.uniform(150, 250));
      asked = systemTime();
      await Promise.all([call('stopArm', {}), jogging]);
      await sleep(AFTER_STOP_MS);
    });
    const stopped = goals.find(({ mayMove }) => !mayMove)?.time ?? Infinity;
    if (stopped < asked) throw new Error('the arm had stopped before it was asked to');
    latencies.push(stopped - asked);
  }
  return latencies;
}

function periodsOf(goals: readonly SentPacket[]): number[] {
  const times = goals.map(({ time }) => time);
  return subtract(times.slice(1), times);
}

function percentOnTime(periods: readonly number[]): number {
  return (100 * periods.filter((period) => Math.abs(period - 10) <= 2).length) / periods.length;
}

/** Keeps this thread, which owns the arm, computing. */
function blockMainThread(): Promise<void> {
  const end = performance.now() + 1000 * BLOCKED_SECONDS;
  while (performance.now() < end);
  return Promise.resolve();
}

export const armTiming: Part = () =>
  withRig(async (rig) => {
    const { call, learn } = rig;
    const inRun = await goalsDuring(rig, () => learn({ ...ON_ARM, settings: { seed: 1 } }));
    // The first goal is that of enabling, and the stop at the end sends one off the grid.
    const end = inRun.findLastIndex(({ mayMove }) => mayMove) + 1;
    const periods = periodsOf(
      inRun.slice(
        inRun.findIndex(({ mayMove }) => mayMove),
        end,
      ),
    );
    const blocked = periodsOf(await goalsDuring(rig, () => sleep(AFTER_STOP_MS).then(blockMainThread)));

    const idle = await stopLatencies(rig);
    await call('startRun', { scenario: 'cartpole', settings: { seed: 1, effort: 50 } });
    await sleep(2_000);
    const searching = await stopLatencies(rig);
    return [
      atLeast(`100 Hz periods within 2 ms, of ${periods.length} in a run`, percentOnTime(periods), 99, '%'),
      plain('longest period', maximum(periods), 'ms'),
      atLeast(
        `the same, of ${blocked.length} with the main thread blocked for ${BLOCKED_SECONDS} s`,
        percentOnTime(blocked),
        99,
        '%',
      ),
      plain('longest period then', maximum(blocked), 'ms'),
      atMost(`Stop to the wire, worst of ${STOPS}`, maximum(idle), 20, 'ms'),
      atMost('the same during a search', maximum(searching), 20, 'ms'),
      plain('its median', median(searching), 'ms'),
    ];
  });

export const armPrior: Part = ({ seeds = 10, firstSeed }) =>
  withRig(async ({ learn }) => {
    const episodes = { alone: [] as number[], primed: [] as number[] };
    for (const seed of range(seeds).map((i) => firstSeed + i)) {
      const settings = { seed, untilSolved: true };
      const { folder } = await learn({ twin: 'bench', settings: { seed } });
      episodes.alone.push((await learn({ ...ON_ARM, settings })).solvedEpisode ?? Infinity);
      episodes.primed.push(
        (await learn({ ...ON_ARM, settings, prior: folder ?? '' })).solvedEpisode ?? Infinity,
      );
    }
    const [alone, primed] = [median(episodes.alone), median(episodes.primed)];
    return [
      plain(`episodes on the arm, median of ${episodes.alone.join(' ')}`, alone),
      atMost(`with a prior, median of ${episodes.primed.join(' ')}`, primed, alone / 2),
    ];
  });

/** Timers come and go, so a single look may count one too many. */
async function lastingHandles(): Promise<number> {
  const counts: number[] = [];
  while (counts.length < LOOKS) {
    await sleep(LOOK_EVERY_MS);
    counts.push(process.getActiveResourcesInfo().filter((kind) => !/Req|Immediate/.test(kind)).length);
  }
  return minimum(counts);
}

export const armEndurance: Part = () =>
  withRig(async ({ lab, learn }) => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc') as () => void;
    const began = performance.now();
    const samples: { minutes: number; heap: number; resident: number; loop: number; handles: number }[] = [];
    let episodes = 0;
    for (let minutes = 0; minutes < ENDURANCE_MINUTES;) {
      episodes += (await learn({ ...ON_ARM, settings: { seed: samples.length } })).returns.length;
      const handles = await lastingHandles();
      collect();
      const { heapUsed, external, rss } = process.memoryUsage();
      const loop = (await lab.bench.arm.connection.service.memoryUsage()).rss / 2 ** 20;
      minutes = (performance.now() - began) / 60_000;
      samples.push({
        minutes,
        heap: (heapUsed + external) / 2 ** 20,
        resident: rss / 2 ** 20,
        loop,
        handles,
      });
    }
    const warm = samples.filter(({ minutes }) => minutes > WARM_UP_MINUTES);
    const growth = (key: keyof (typeof samples)[number]): number =>
      median(warm.slice(-5).map((sample) => sample[key])) -
      median(warm.slice(0, 5).map((sample) => sample[key]));
    return [
      plain(`episodes in ${ENDURANCE_MINUTES} minutes, over ${samples.length} runs`, episodes),
      atMost("growth of the main thread's heap and buffers", growth('heap'), 2, 'MB'),
      atMost('growth of open handles and timers', growth('handles'), 0),
      plain('growth of resident memory', growth('resident'), 'MB'),
      plain("the same of the arm's process", growth('loop'), 'MB'),
    ];
  });
