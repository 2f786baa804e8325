import type { Problem } from '../errors.ts';
import type { Choice } from '../learn/choice.ts';
import { scoredReturns, solvedEpisode } from '../learn/episode.ts';
import { summariseEpisode, type EpisodeSummary } from '../learn/events.ts';
import { sum } from '../math/statistics.ts';
import { orderDescending } from '../math/vectors.ts';
import type { ScenarioDescription } from '../scenario/description.ts';
import type { Settings } from '../scenario/settings.ts';
import type { Manifest } from './manifest.ts';
import type { Run, RunStatus } from './open-run.ts';

/** What `run`, `resume` and `show` print with --json. Null is unknown, or does not apply. */
export interface RunSummary {
  folder: string | null;
  origin: 'droplab' | 'blackdrops';
  scenario: string | null;
  status: RunStatus;
  problem: Problem | null;
  seed: number | null;
  settings: Settings | null;
  plant: string | null;
  /** The arm, or the twin, that it ran on. */
  arm: string | null;
  /** The run that it began from. */
  prior: string | null;
  returns: number[];
  bestReturn: number | null;
  /** Episodes count from 1, the random ones included. */
  bestEpisode: number | null;
  solvedAt: number | null;
  solved: boolean;
  solvedEpisode: number | null;
  /** Seconds for which the robot moved. */
  interactionSeconds: number | null;
  /** The latest model and policy, and why those. A run that keeps to Black-DROPS chooses nothing. */
  choice: Choice | null;
  episodes: EpisodeSummary[];
  /** Those that a fault or a stop cut short on hardware. */
  partialEpisodes: NonNullable<Manifest['partial']>;
  warnings: Problem[];
}

/** `scenario` stands in for the one that a folder of the original does not name. */
export function summariseRun(
  run: Run,
  scenario: ScenarioDescription | undefined = run.manifest?.scenario,
): RunSummary {
  const { folder, manifest, status, episodes, warnings } = run;
  const returns = episodes.map((episode) => episode.return);
  const scored = scoredReturns(returns, manifest?.imported?.episodes);
  const best = orderDescending(scored).find((i) => scored[i] > -Infinity);
  const solved = solvedEpisode(scored, scenario?.solvedAt);
  return {
    folder,
    origin: manifest ? 'droplab' : 'blackdrops',
    scenario: scenario?.name ?? null,
    status,
    problem: manifest?.problem ?? null,
    seed: manifest?.seed ?? null,
    settings: manifest?.settings ?? null,
    plant: manifest?.plant.kind ?? null,
    arm: manifest?.plant.arm ?? null,
    prior: manifest?.prior?.run ?? null,
    returns,
    bestReturn: best === undefined ? null : returns[best],
    bestEpisode: best === undefined ? null : best + 1,
    solvedAt: scenario?.solvedAt ?? null,
    solved: solved !== null,
    solvedEpisode: solved,
    interactionSeconds: scenario ? scenario.dt * sum(episodes.map(({ rewards }) => rewards.length)) : null,
    choice: episodes.at(-1)?.plan?.choice ?? null,
    episodes: episodes.map(summariseEpisode),
    partialEpisodes: manifest?.partial ?? [],
    warnings,
  };
}
