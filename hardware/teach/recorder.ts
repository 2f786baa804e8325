import { setTimeout as sleep } from 'node:timers/promises';
import { describeProblem, failure, problemOf, type Problem } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { OpenSensor } from '../../core/scenario/sensors.ts';
import { rounded } from '../arms/lerobot.ts';
import { unawaited } from '../process/channel.ts';
import type { RemoteConnection } from '../process/remote-connection.ts';
import type { Sample } from '../safety/control-loop.ts';
import type { Frame } from '../vision/camera.ts';
import type { RecordedEpisode } from './recording.ts';

/** Seconds after which an episode ends by itself. Until then its pictures are held in memory. */
export const LONGEST_EPISODE = 120;
const POLL_MS = 20;

export interface RecorderOptions {
  /** Whether the camera's markers are recorded, and whether its pictures are too. */
  camera: boolean;
  video: boolean;
  sensors?: readonly OpenSensor[] | undefined;
  seconds?: number | undefined;
}

export interface Take {
  episode: RecordedEpisode;
  video: Uint8Array[];
  /** What cut it short. A stop by the user is an end like any other. */
  problem: Problem | undefined;
}

type Readings = Map<string, { times: number[]; values: number[] }>;

/** Records one episode of an arm that is led or moved by hand. It moves nothing itself. */
export class Recorder {
  readonly result: Promise<Take>;
  readonly began = Date.now();
  private readonly ending = new AbortController();
  private problem: Problem | undefined;

  /** A camera that is used has to be running already. */
  constructor(
    private readonly connection: RemoteConnection,
    private readonly options: RecorderOptions,
  ) {
    this.result = unawaited(this.record());
  }

  end(): void {
    this.ending.abort();
  }

  private fail(problem: Problem): void {
    if (!this.ending.signal.aborted && problem.kind !== 'interrupted') this.problem = problem;
    this.end();
  }

  private async record(): Promise<Take> {
    const { connection, options } = this;
    const { camera, supervisor, service } = connection;
    const model = options.camera ? (camera.settings?.calibration?.camera ?? null) : null;
    const frames: Frame[] = [];
    const readings: Readings = new Map();
    const stopWatching = options.camera
      ? camera.watch((frame) => frames.push(frame), { wantsPictures: options.video })
      : undefined;
    const unobserve = supervisor.observe({ onInterruption: (problem) => this.fail(problem) });
    const timer = setTimeout(() => this.end(), 1000 * Math.min(options.seconds ?? Infinity, LONGEST_EPISODE));
    try {
      const { began, samples } = await service.recordSamples(() => this.poll(readings));
      if (samples.length < 2)
        throw failure(supervisor.arm.name, 'was not read during the episode', 'Record for longer.');
      const since = (time: number): number => rounded((time - began) / 1000);
      const kept = options.video ? frames.filter(({ jpeg }) => jpeg) : frames;
      const episode: RecordedEpisode = {
        ...motionOf(samples),
        ...(this.problem && { cutShort: describeProblem({ ...this.problem, remedy: undefined }) }),
        camera: model,
        pictures: kept.map(({ time, detections, jpeg }) => ({
          time: since(time),
          markers: detections,
          bytes: options.video ? (jpeg?.length ?? 0) : 0,
        })),
        readings: Object.fromEntries(
          [...readings].map(([name, { times, values }]) => [name, { times: times.map(since), values }]),
        ),
      };
      return {
        episode,
        video: options.video ? kept.flatMap(({ jpeg }) => jpeg ?? []) : [],
        problem: this.problem,
      };
    } finally {
      this.end();
      clearTimeout(timer);
      unobserve();
      stopWatching?.();
    }
  }

  /** Reads the other sensors until the episode ends. A lost sensor or camera ends it. */
  private async poll(readings: Readings): Promise<void> {
    const { camera } = this.connection;
    while (!this.ending.signal.aborted) {
      if (this.options.camera && camera.problem) this.fail(camera.problem);
      for (const sensor of this.options.sensors ?? []) {
        const reading = await Promise.resolve(sensor.read()).catch((error: unknown) =>
          this.fail(problemOf(error)),
        );
        for (const [name, measured] of Object.entries(reading ?? {})) {
          const series = readings.get(name) ?? { times: [], values: [] };
          if (!measured || series.times.at(-1) === measured.time) continue;
          series.times.push(measured.time);
          series.values.push(measured.value);
          readings.set(name, series);
        }
      }
      await sleep(POLL_MS);
    }
  }
}

function motionOf(
  samples: readonly Sample[],
): Pick<RecordedEpisode, 'source' | 'times' | 'positions' | 'goals' | 'commands'> {
  const isDriven = samples.every(({ goal }) => goal);
  const all = (pick: (sample: Sample) => Vector | undefined): number[][] =>
    samples.map((sample) => (pick(sample) ?? []).map(rounded));
  return {
    source: isDriven ? 'leader' : 'hand',
    times: samples.map(({ time }) => rounded((time - samples[0].time) / 1000)),
    positions: all(({ pose }) => pose),
    goals: isDriven ? all(({ goal }) => goal) : null,
    commands: isDriven ? all(({ command }) => command) : null,
  };
}
