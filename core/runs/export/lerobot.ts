// Runs as a LeRobotDataset v3.0, in their scenario's own states and actions.
import { badInput } from '../../errors.ts';
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import { namesOf } from '../../scenario/description.ts';
import { LerobotDataset, scalarFeature, vectorFeature, type Feature } from './lerobot-dataset.ts';
import { requireAlike, type ExportedEpisode, type Feed, type RunMetadata, type Source } from './source.ts';

interface Frame {
  episode: ExportedEpisode;
  step: number;
  isSolved: boolean;
}

type Column = Feature & { values(frame: Frame): Vector };

function columnsOf({ state, actions }: RunMetadata, sources: readonly Source[]): Column[] {
  const vector = (name: string, names: string[], values: Column['values']): Column => ({
    ...vectorFeature(name, names),
    values,
  });
  const scalar = (
    name: string,
    type: Feature['type'],
    value: (frame: Frame) => number | boolean,
  ): Column => ({
    ...scalarFeature(name, type),
    values: (frame) => [Number(value(frame))],
  });
  const isLast = ({ episode, step }: Frame): boolean => step === episode.rewards.length - 1;
  return [
    vector('observation.state', namesOf(state), ({ episode, step }) => episode.states[step]),
    vector('action', namesOf(actions), ({ episode, step }) => episode.actions[step]),
    vector('next.state', namesOf(state), ({ episode, step }) => episode.states[step + 1]),
    scalar('next.reward', 'float32', ({ episode, step }) => episode.rewards[step]),
    scalar('next.done', 'bool', isLast),
    ...(sources.some(({ canTerminate }) => canTerminate)
      ? [scalar('next.terminated', 'bool', (frame) => isLast(frame) && frame.episode.terminated)]
      : []),
    scalar('next.success', 'bool', (frame) => isLast(frame) && frame.isSolved),
    ...(sources.some(({ hasGaps }) => hasGaps)
      ? ['stale', 'next.stale'].map((name, later) =>
          scalar(name, 'bool', ({ episode, step }) => episode.gaps.includes(step + later)),
        )
      : []),
  ];
}

function rateOf({ dt, run }: RunMetadata, feed: Feed): number {
  if (dt === null)
    throw badInput(
      run,
      'does not say how long a step is, and LeRobot needs its rate',
      'Export it as CSV or Parquet.',
    );
  if (Math.abs(1 / dt - Math.round(1 / dt)) < 1e-9) return Math.round(1 / dt);
  feed.warn(
    `a step of ${dt} s is no whole number of frames a second, which LeRobot expects; the true rate is written`,
  );
  return 1 / dt;
}

export async function writeLerobot(root: string, feed: Feed): Promise<void> {
  const shared = requireAlike(feed.sources, ['state', 'actions', 'dt']);
  const columns = columnsOf(shared, feed.sources);
  const taskOf = ({ description, scenario }: RunMetadata): string => description || (scenario ?? '');
  const dataset = new LerobotDataset(root, {
    robot: shared.plant?.arm ?? shared.scenario,
    fps: rateOf(shared, feed),
    features: columns,
    tasks: [...new Set(feed.sources.map(({ metadata }) => taskOf(metadata)))],
  });
  const runs = [];
  for (const source of feed.sources) {
    const { metadata } = source;
    runs.push({ ...metadata, firstEpisodeIndex: dataset.episodes, episodes: source.episodeCount });
    for await (const episode of feed.episodesOf(source)) {
      const isSolved =
        episode.number > (metadata.imported?.episodes ?? 0) &&
        sum(episode.rewards) >= (metadata.solvedAt ?? Infinity);
      await dataset.add(
        taskOf(metadata),
        columns.map((column) => episode.rewards.map((_, step) => column.values({ episode, step, isSolved }))),
      );
    }
  }
  await dataset.close({ runs });
}
