import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Random } from '../../core/math/random.ts';
import { maximum, median, minimum } from '../../core/math/statistics.ts';
import { range, subtract } from '../../core/math/vectors.ts';
import type { RunSummary } from '../../core/runs/summary.ts';
import { startsWith, type Bytes } from '../../hardware/protocols/bytes.ts';
import { FEETECH } from '../../hardware/protocols/servo-registers.ts';
import { INSTRUCTION } from '../../hardware/protocols/servo-requests.ts';
import type { ArgumentsOf } from '../../lab/api/protocol.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { atLeast, atMost, plain, type Figure, type Part } from '../figure.ts';
import { withServedLab, type ServedLab } from '../lab-client.ts';

const ON_ARM = { arm: 'bench', confirmed: true };
const STOPS = 30;
const ENDURANCE_MINUTES = 30;
/** The first runs compile code and fill caches. */
const WARM_UP_MINUTES = 4;
const LOOKS = 70;
/** Out of step with the loop's 10 ms. */
const LOOK_EVERY_MS = 7;

interface Rig extends ServedLab {
  /** Is told when goals are put on the wire. */
  wire: { onGoal?: ((time: number) => void) | undefined };
  learn: (request: Omit<ArgumentsOf<'startRun'>, 'scenario'>) => Promise<RunSummary>;
}

/** A lab with a virtual SO-101 on the in-memory link. */
function withRig(work: (rig: Rig) => Promise<Figure[]>): Promise<Figure[]> {
  return withTemporaryFolder((home) =>
    withServedLab(home, async ({ lab, call }) => {
      await call('addArm', { name: 'bench', preset: 'so101', port: 'virtual' });
      await call('connectArm', { name: 'bench' });
      const wire: Rig['wire'] = {};
      const { packets } = lab.bench.arm.connection;
      const add = packets.add.bind(packets);
      packets.add = (direction, message) => {
        if (direction === 'out' && startsWith(message as Bytes, [INSTRUCTION.syncWrite, FEETECH.goal[0]], 4))
          wire.onGoal?.(performance.now());
        add(direction, message);
      };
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
      return work({ lab, call, wire, learn });
    }),
  );
}

/** Milliseconds from the page's request to the first goal that is sent after the arm has been stopped. */
async function stopLatencies({ lab, call, wire }: Rig): Promise<number[]> {
  const random = new Random(1);
  const latencies: number[] = [];
  for (const trial of range(STOPS)) {
    await call('confirmArm', {});
    const jogging = call('jogArm', { joint: 'shoulder_pan', by: trial % 2 ? -1 : 1 }).catch(() => undefined);
    await sleep(random.uniform(150, 250));
    const asked = performance.now();
    const sent = new Promise<number>((resolve) => {
      wire.onGoal = (time) => {
        if (!lab.bench.arm.supervisor.mayMove) resolve(time);
      };
    });
    await Promise.all([call('stopArm', {}), jogging]);
    latencies.push((await sent) - asked);
  }
  return latencies;
}

export const armTiming: Part = () =>
  withRig(async (rig) => {
    const { call, wire, learn } = rig;
    const times: number[] = [];
    wire.onGoal = (time) => times.push(time);
    await learn({ ...ON_ARM, settings: { seed: 1 } });
    // The first goal is that of enabling, and the last that of the stop at the end.
    const periods = subtract(times.slice(2, -1), times.slice(1));
    const onTime = periods.filter((period) => Math.abs(period - 10) <= 2).length / periods.length;

    const idle = await stopLatencies(rig);
    await call('startRun', { scenario: 'cartpole', settings: { seed: 1, effort: 50 } });
    await sleep(2_000);
    const searching = await stopLatencies(rig);
    return [
      atLeast(`100 Hz periods within 2 ms, of ${periods.length} in a run`, 100 * onTime, 99, '%'),
      plain('longest period', maximum(periods), 'ms'),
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

/** The loop holds one timer between ticks and two while it awaits a reply, so a single look is off by one at random. */
async function lastingHandles(): Promise<number> {
  const counts: number[] = [];
  while (counts.length < LOOKS) {
    await sleep(LOOK_EVERY_MS);
    counts.push(process.getActiveResourcesInfo().filter((kind) => !/Req|Immediate/.test(kind)).length);
  }
  return minimum(counts);
}

export const armEndurance: Part = () =>
  withRig(async ({ learn }) => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc') as () => void;
    const began = performance.now();
    const samples: { minutes: number; heap: number; resident: number; handles: number }[] = [];
    let episodes = 0;
    for (let minutes = 0; minutes < ENDURANCE_MINUTES;) {
      episodes += (await learn({ ...ON_ARM, settings: { seed: samples.length } })).returns.length;
      const handles = await lastingHandles();
      collect();
      const { heapUsed, external, rss } = process.memoryUsage();
      minutes = (performance.now() - began) / 60_000;
      samples.push({ minutes, heap: (heapUsed + external) / 2 ** 20, resident: rss / 2 ** 20, handles });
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
    ];
  });
