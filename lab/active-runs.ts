import { DroplabError, failure, problemOf, type Problem } from '../core/errors.ts';
import type { Phase } from '../core/learn/events.ts';
import type { RunSummary } from '../core/runs/summary.ts';
import type { JobEvent } from './jobs/handlers.ts';
import type { Job } from './jobs/job.ts';

/** A run that this lab is working on. */
export interface ActiveRun {
  folder: string;
  scenario: string;
  /** The episode under way, and how many there will be. */
  episode: number;
  episodes: number;
  phase: Phase | 'stopping';
  /** Of the phase, from 0 to 1. */
  progress: number;
  /** Null until a learning episode has been timed. */
  secondsLeft: number | null;
}

export interface RunEnding {
  folder: string;
  scenario: string;
  summary: RunSummary | null;
  problem: Problem | null;
}

export interface ActiveRunListeners {
  /** Every event of every job, as it came. */
  onEvent(folder: string, event: JobEvent): void;
  onChange(): void;
  onEnd(ending: RunEnding): void;
}

const MAX_ACTIVE = 8;

export class ActiveRuns {
  private readonly jobs = new Map<Job<RunSummary>, { state?: ActiveRun; ended: Promise<unknown> }>();

  constructor(private readonly listeners: ActiveRunListeners) {}

  get list(): ActiveRun[] {
    return [...this.jobs.values()].flatMap(({ state }) => state ?? []);
  }

  /** Resolves with the run's folder once it has begun, and rejects if it fails before that. */
  start(launch: (onEvent: (event: JobEvent) => void) => Job<RunSummary>): Promise<string> {
    if (this.jobs.size >= MAX_ACTIVE)
      throw failure(
        'the lab',
        `already has ${MAX_ACTIVE} runs under way`,
        'Wait for one to end, or stop one.',
      );
    return new Promise((resolve, reject) => {
      const tracker = new Tracker();
      const early: JobEvent[] = [];
      const job = launch((event) => {
        entry.state = tracker.update(event);
        early.push(event);
        if (!entry.state) return;
        resolve(entry.state.folder);
        for (const waiting of early.splice(0)) this.listeners.onEvent(entry.state.folder, waiting);
        this.listeners.onChange();
      });
      const end = (summary: RunSummary | null, problem: Problem | null): void => {
        this.jobs.delete(job);
        this.listeners.onChange();
        if (entry.state)
          this.listeners.onEnd({
            folder: entry.state.folder,
            scenario: entry.state.scenario,
            summary,
            problem,
          });
      };
      const ended = job.result.then(
        (summary) => end(summary, null),
        (error: unknown) => {
          const problem = problemOf(error);
          reject(new DroplabError(problem));
          end(null, problem);
        },
      );
      const entry: { state?: ActiveRun; ended: Promise<unknown> } = { ended };
      this.jobs.set(job, entry);
    });
  }

  /** Stops one run, or all, and waits until they have let go of their folders. */
  async stop(folder?: string): Promise<void> {
    const chosen = [...this.jobs].filter(([, { state }]) => folder === undefined || state?.folder === folder);
    for (const [job, { state }] of chosen) {
      if (state) state.phase = 'stopping';
      job.stop();
    }
    this.listeners.onChange();
    await Promise.all(chosen.map(([, { ended }]) => ended));
  }
}

/** Turns a job's events into its state. */
class Tracker {
  private state: ActiveRun | undefined;
  private episodeSeconds: number | undefined;

  update(event: JobEvent): ActiveRun | undefined {
    if (event.type === 'started') {
      const { scenario, settings, returns } = event.manifest;
      const episodes = settings.randomEpisodes + settings.episodes;
      this.state = {
        folder: event.folder ?? '',
        scenario: scenario.name,
        episode: Math.min(episodes, returns.length + 1),
        episodes,
        phase: 'trial',
        progress: 0,
        secondsLeft: null,
      };
    }
    if (event.type === 'episode' && event.episode.kind === 'learning')
      this.episodeSeconds = event.episode.timing.total;
    if (event.type === 'progress' && this.state && this.state.phase !== 'stopping') {
      const { episode, phase, progress } = event;
      const left = this.state.episodes - episode + 1 - (phase === 'trial' ? 1 : progress);
      Object.assign(this.state, {
        episode,
        phase,
        progress,
        secondsLeft: this.episodeSeconds === undefined ? null : left * this.episodeSeconds,
      });
    }
    return this.state;
  }
}
