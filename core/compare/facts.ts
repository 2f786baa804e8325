import { join } from 'node:path';
import { pathKind } from '../io/files.ts';
import { readText } from '../io/text.ts';
import { scoredReturns } from '../learn/episode.ts';
import type { Vector } from '../math/vectors.ts';
import type { FoundRun } from '../runs/find-runs.ts';
import { MANIFEST_FILE, readManifest, type Manifest } from '../runs/manifest.ts';
import { openRun } from '../runs/open-run.ts';
import { recogniseScenario } from '../runs/scenario-of-run.ts';
import { flagOf } from '../scenario/settings.ts';

export type SettingValue = string | number | boolean | null;

/** All that a comparison needs of a run. */
export interface RunFacts extends FoundRun {
  /** Named as the flags are, with `scenario`, `plant`, `arm`, `prior` and `origin`. */
  settings: Record<string, SettingValue>;
  isFinished: boolean;
  solvedAt: number | null;
  /** Per episode. An imported one has −Infinity, since it is no result of the run. */
  returns: Vector;
  /** Seconds. Null for a folder of the original whose scenario is not known. */
  interaction: Vector | null;
  computing: Vector;
}

/** The words of each line. */
async function linesOf(folder: string, file: string): Promise<string[][]> {
  const text = await readText(join(folder, file)).catch(() => '');
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => line.trim().split(' '));
}

/** From the run's small summary files, which are a hundredth the size of its episodes. */
async function ownFacts(
  run: FoundRun,
  { format, scenario, settings, source, plant, prior, imported, returns, status }: Manifest,
): Promise<RunFacts> {
  const [searches, fits, rewards] = await Promise.all([
    linesOf(run.folder, 'times.dat'),
    linesOf(run.folder, 'times_model.dat'),
    imported || format > 1 ? linesOf(run.folder, 'real.dat') : [],
  ]);
  const secondsOf = (lines: string[][], episode: number): number =>
    episode < settings.randomEpisodes ? 0 : Number(lines.at(episode - settings.randomEpisodes)?.[0]) || 0;
  return {
    ...run,
    settings: {
      ...{
        scenario: scenario.name,
        origin: 'droplab',
        plant: plant.kind,
        arm: plant.arm ?? null,
        prior: prior !== undefined,
        ...Object.fromEntries(
          Object.entries(source?.gym?.args ?? {}).map(([key, value]) => [
            `env-arg ${key}`,
            JSON.stringify(value),
          ]),
        ),
      },
      ...Object.fromEntries(Object.entries(settings).map(([key, value]) => [flagOf(key).slice(2), value])),
    },
    isFinished: status === 'finished',
    solvedAt: scenario.solvedAt,
    returns: scoredReturns(returns, imported?.episodes),
    interaction: returns.map((_, i) => scenario.dt * (rewards.at(i)?.length ?? scenario.steps)),
    computing: returns.map((_, i) => secondsOf(searches, i) + secondsOf(fits, i)),
  };
}

async function originalFacts(run: FoundRun): Promise<RunFacts> {
  const { episodes, status } = await openRun(run.folder);
  const scenario = (await recogniseScenario(episodes))?.description;
  return {
    ...run,
    settings: { scenario: scenario?.name ?? null, origin: 'blackdrops' },
    isFinished: status === 'finished',
    solvedAt: scenario?.solvedAt ?? null,
    returns: episodes.map((episode) => episode.return),
    interaction: scenario ? episodes.map(({ rewards }) => scenario.dt * rewards.length) : null,
    computing: episodes.map(({ timing }) => timing.fit + timing.search),
  };
}

export async function factsOf(run: FoundRun): Promise<RunFacts> {
  return (await pathKind(join(run.folder, MANIFEST_FILE)))
    ? ownFacts(run, await readManifest(run.folder))
    : originalFacts(run);
}
