import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../../core/math/random.ts';
import { maximum, mean, median, minimum } from '../../core/math/statistics.ts';
import { norm, range, subtract, type Vector } from '../../core/math/vectors.ts';
import { openRun } from '../../core/runs/open-run.ts';
import { systemTime, type SentPacket } from '../../hardware/process/arm-service.ts';
import type { RemoteConnection } from '../../hardware/process/remote-connection.ts';
import { exampleTask } from '../../hardware/tasks/examples.ts';
import { taskSchema, type TaskOf } from '../../hardware/tasks/schema.ts';
import { samplePush } from '../../hardware/teach/sample-push.ts';
import { preparePush, showPush, virtualOf } from '../../hardware/teach/virtual-hand.ts';
import { CameraService } from '../../hardware/vision/camera-service.ts';
import { MarkerDetector } from '../../hardware/vision/detector.ts';
import { CROSSES } from '../../hardware/vision/sheet.ts';
import { withTemporaryFolder } from '../../testing/folders.ts';
import { drawMarkers, markerErrors } from '../../testing/marker-pictures.ts';
import { atLeast, atMost, plain, type Figure, type Part } from '../figure.ts';
import { withServedLab, type ServedLab } from '../lab-client.ts';
import { forSeeds } from '../measured-run.ts';
import { goalsDuring } from './arm.ts';

const EPISODES = 10;
/** Metres: by which a demonstration's replay has to miss, and by which a push has to move the object. */
const LEAST = { miss: 0.03, way: 0.1 };
/** The leader turns by so many radians in so many seconds, so many times. */
const STROKE = { angle: 0.3, seconds: 0.75, count: 20 };
/** Where the first motor's goal stands in a Feetech sync write. */
const GOAL_OFFSET = 8;
const PICTURES = 20;

interface Rig extends ServedLab {
  name: string;
  arm: RemoteConnection;
  /** Resolves to the leader, once the arm follows it. */
  follow(): Promise<RemoteConnection>;
}

/** A lab with a virtual SO-101 and its leader. The arm's name fixes how its object differs from the task's. */
function withRig<Result>(name: string, work: (rig: Rig) => Promise<Result>): Promise<Result> {
  return withTemporaryFolder((home) =>
    withServedLab(home, async ({ lab, call }) => {
      await call('addArm', { name: 'lead', preset: 'so101-leader', port: 'virtual' });
      await call('addArm', { name, preset: 'so101', port: 'virtual' });
      await call('connectArm', { name });
      const { arm, teaching } = lab.bench.named(name);
      const follow = async (): Promise<RemoteConnection> => {
        await call('startTeleoperation', { name, leader: 'lead', confirmed: true });
        while (teaching.view.leader && !teaching.view.hasCaughtUp) await sleep(50);
        return teaching.handled;
      };
      return work({ lab, call, name, arm: arm.connection, follow });
    }),
  );
}

/** When a series first passes the middle between its two ends, by interpolation. */
function halfWay(series: readonly { time: number; value: number }[]): number {
  const middle = mean([series[0].value, series[series.length - 1].value]);
  const k = series.findIndex(({ value }) => (value - middle) * (series[0].value - middle) <= 0);
  const [before, after] = [series[k - 1], series[k]];
  return before.time + ((after.time - before.time) * (middle - before.value)) / (after.value - before.value);
}

function panGoal({ time, bytes }: SentPacket): { time: number; value: number } {
  return { time, value: bytes[GOAL_OFFSET] + 256 * bytes[GOAL_OFFSET + 1] };
}

export const teleoperation: Part = () =>
  withRig('bench', async (rig) => {
    const leader = virtualOf(await rig.follow());
    const [onsets, lags]: number[][] = [[], []];
    for (const stroke of range(STROKE.count)) {
      const { pose } = await leader.table();
      const poses = [pose, pose.with(0, pose[0] + (stroke % 2 ? -1 : 1) * STROKE.angle)];
      const [led, followed]: { time: number; value: number }[][] = [[], []];
      const packets = await goalsDuring(rig, async () => {
        await sleep(100);
        void leader.guideByHand({ times: [0, STROKE.seconds], poses });
        for (const end = systemTime() + 2000 * STROKE.seconds; systemTime() < end;) {
          await sleep(2);
          led.push({ time: systemTime(), value: (await leader.table()).pose[0] });
          followed.push({ time: systemTime(), value: (await virtualOf(rig.arm).table()).pose[0] });
        }
      });
      const goals = packets.map(panGoal);
      const tick = (2 * Math.PI) / 4096;
      const moved = led.find(({ value }) => Math.abs(value - pose[0]) > tick)?.time ?? NaN;
      onsets.push((goals.find(({ value }) => value !== goals[0].value)?.time ?? Infinity) - moved);
      lags.push(halfWay(followed) - halfWay(led));
    }
    return [
      atMost(
        `the leader's first tick to the follower's wire, median of ${STROKE.count}`,
        median(onsets),
        30,
        'ms',
      ),
      atMost('the worst of them', maximum(onsets), 30, 'ms'),
      plain("the follower behind a moving leader, with its servo's own lag", median(lags), 'ms'),
    ];
  });

export const markers: Part = async ({ seeds = 10, firstSeed }) => {
  const service = new CameraService(await MarkerDetector.create());
  const [distances, times]: number[][] = [[], []];
  for (const seed of range(seeds)) {
    const pictures = drawMarkers(firstSeed + seed, PICTURES);
    distances.push(...(await markerErrors(service, pictures)).map(({ distance }) => 1000 * distance));
    const before = process.cpuUsage();
    for (const { jpeg } of pictures.objects) await service.detect(jpeg);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000 / PICTURES);
  }
  return [
    atMost('CPU time to decode and search a 640×480 picture', median(times), 30, 'ms'),
    atMost(`error of an object's place, worst of ${distances.length}`, maximum(distances), 3, 'mm'),
    plain('its median', median(distances), 'mm'),
  ];
};

/** Where the object truly is, whatever the camera says. */
async function objectOf({ arm }: Rig): Promise<Vector> {
  return (await virtualOf(arm).table()).object?.pose.position.slice(0, 2) ?? [NaN, NaN];
}

async function calibrateCamera({ call, name }: Rig): Promise<void> {
  await call('beginCameraCalibration', { name });
  for (let left = CROSSES.length; left > 0; left--) {
    await call('moveToCross', { name });
    await call('touchCross', { name });
  }
}

/** Records a push with the leader, and replays it. One that comes too near the mark is deleted, and shown again. */
async function demonstrate(
  rig: Rig,
  task: TaskOf<'push'>,
  seed: number,
): Promise<{ folder: string; miss: number }> {
  const { call, name, arm } = rig;
  for (const random = new Random(seed); ;) {
    const sample = samplePush(arm.supervisor.arm, task, random);
    const leader = await rig.follow();
    await preparePush(arm, leader, sample);
    await call('startRecording', { name, recording: 'push', task: 'A push.', video: false });
    await showPush(leader, sample);
    const number = (await call('endRecording', { name })) ?? 0;
    await preparePush(arm, leader, sample);
    await call('endTeleoperation', { name });
    const [{ folder }] = await call('listRecordings', {});
    await call('replayRecordedEpisode', { name, folder, number, confirmed: true });
    const miss = norm(subtract(await objectOf(rig), task.mark));
    if (miss >= LEAST.miss) return { folder, miss };
    await call('deleteRecordedEpisode', { folder, number });
  }
}

interface Practised {
  /** The episode of practice that is the second success in a row. */
  episode: number;
  /** The longest that it thought before an episode, in seconds. */
  thinking: number;
  /** By how much the demonstration's replay missed. */
  miss: number | undefined;
}

async function practise(rig: Rig, seed: number, isShown: boolean): Promise<Practised> {
  const { lab, call, name, arm } = rig;
  const task = taskSchema.parse(exampleTask(arm.supervisor.arm, 'push')) as TaskOf<'push'>;
  await calibrateCamera(rig);
  const shown = isShown ? await demonstrate(rig, task, seed) : undefined;
  const folder = await call('startRun', {
    ...{
      scenario: 'arm-push',
      arm: name,
      confirmed: true,
      settings: { seed, episodes: EPISODES, threads: 1 },
    },
    ...(shown && { logs: { paths: [shown.folder] } }),
  });
  let ending: string | undefined;
  lab.subscribe((event) => event.type === 'ended' && (ending = event.ending.problem?.cause ?? 'it finished'));
  const successes: boolean[] = [];
  let thinking = 0;
  const isLearned = (): boolean => successes.length > 1 && successes.slice(-2).every(Boolean);
  // The learner thinks for longer than this waits, so the object still lies where the episode left it.
  while (!isLearned() && successes.length < EPISODES && ending === undefined) {
    await sleep(300);
    const episode = (await openRun(folder)).episodes.filter(({ imported }) => !imported).at(successes.length);
    if (!episode) continue;
    const place = await objectOf(rig);
    const way = norm(subtract(place, episode.states[0].slice(-3, -1)));
    successes.push(way >= LEAST.way && norm(subtract(place, task.mark)) <= task.tolerance);
    thinking = Math.max(thinking, episode.timing.fit + episode.timing.search);
  }
  if (ending !== undefined) console.error(`Seed ${seed} ended early: ${ending}.`);
  await call('stopRun', {});
  return { episode: isLearned() ? successes.length : Infinity, thinking, miss: shown?.miss };
}

function pushPart(isShown: boolean): Part {
  return async ({ seeds = 10, firstSeed }) => {
    const runs = await forSeeds(firstSeed, seeds, (seed) =>
      withRig(`bench${seed}`, (rig) => practise(rig, seed, isShown)),
    );
    const episodes = runs.map(({ episode }) => episode);
    const learned = episodes.filter(Number.isFinite).length;
    const title = `seeds on the mark twice running within ${EPISODES} episodes`;
    const misses = runs.flatMap(({ miss }) => (miss === undefined ? [] : 100 * miss));
    const figures: Figure[] = [
      isShown ? atLeast(title, learned, 0.8 * seeds) : plain(title, learned),
      plain(`the second of those episodes, median of ${episodes.join(' ')}`, median(episodes)),
      atMost('longest thinking between episodes', maximum(runs.map(({ thinking }) => thinking)), 10, 's'),
    ];
    return isShown
      ? [
          ...figures,
          plain("least miss of a demonstration's replay", minimum(misses), 'cm'),
          plain('its median', median(misses), 'cm'),
        ]
      : figures;
  };
}

export const armPush = pushPart(true);
export const armPushUnshown = pushPart(false);
