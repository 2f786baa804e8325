// An arm's episodes as LeRobot's own recorder writes them: 30 frames a second, in the arm's own units.
import type { ArmFormats } from '../../core/arm-formats.ts';
import { badInput, throwIfStopped, type Problem } from '../../core/errors.ts';
import { range, type Vector } from '../../core/math/vectors.ts';
import { VERSION } from '../../core/package-files.ts';
import { LerobotDataset, scalarFeature, vectorFeature } from '../../core/runs/export/lerobot-dataset.ts';
import { listed } from '../../core/text.ts';
import { tipOf } from '../plant/tip-kinematics.ts';
import { valueAt } from '../safety/tracking.ts';
import { heldAt } from '../teach/series.ts';
import { decodeJpeg, type ColourImage } from '../vision/jpeg.ts';
import { ENVIRONMENT, STALE } from './read.ts';
import { armSources, type ArmEpisode, type ArmSource } from './sources.ts';
import { isLerobotArm, lerobotKindOf, toLerobot } from './units.ts';
import { VideoWriter } from './video.ts';

const FPS = 30;
const CAMERA = 'observation.images.front';

/** The picture that had last arrived at each time. */
async function* imagesAt(
  video: NonNullable<ArmEpisode['video']>,
  times: Vector,
): AsyncGenerator<ColourImage> {
  let last: { index: number; image: ColourImage } | undefined;
  for (const time of times) {
    const index = Math.max(
      0,
      video.times.findLastIndex((each) => each <= time),
    );
    if (last?.index !== index) last = { index, image: await decodeJpeg(await video.picture(index)) };
    yield last.image;
  }
}

function requireOneKind(sources: readonly ArmSource[]): void {
  const kindOf = ({ arm }: ArmSource): string =>
    [arm.config.bus.protocol, ...arm.joints.map(({ name }) => name)].join();
  const other = sources.find((source) => kindOf(source) !== kindOf(sources[0]));
  if (other)
    throw badInput(other.folder, `is of another kind of arm than ${sources[0].folder}`, 'Export them apart.');
}

export const writeLerobotArm: ArmFormats['writeLerobotArm'] = async (paths, root, options) => {
  const sources = await armSources(paths);
  const all = sources.flatMap(({ episodes }) => episodes);
  const warnings: Problem[] = [];
  const warn = (cause: string, place = options.out): void =>
    void warnings.push({ kind: 'input', place, cause });
  if (all.length === 0)
    throw badInput(
      paths[0],
      `has no episode to export${sources[0].omissions.length > 0 ? `: ${sources[0].omissions[0]}` : ''}`,
      'Record or learn one first.',
    );
  requireOneKind(sources);
  for (const { folder, omissions } of sources)
    if (omissions.length > 0)
      warn(`${omissions.slice(0, 5).join(', ')}, and such episodes are left out`, folder);

  const [{ arm }] = sources;
  const { robot, units: usual } = lerobotKindOf(arm);
  const { units = usual } = options;
  if (!isLerobotArm(arm)) warn(`has the twin's own zeros, since LeRobot has no calibration for ${arm.name}`);
  const seen = [...new Set(all.flatMap(({ environment }) => [...environment.keys()]))];
  const names = seen.filter((name) => all.every(({ environment }) => environment.has(name)));
  if (names.length < seen.length)
    warn(`leaves out ${listed(seen.filter((name) => !names.includes(name)))}, which some episodes lack`);
  const video = all.every((episode) => episode.video) ? new VideoWriter(FPS) : undefined;
  if (!video && all.some((episode) => episode.video))
    warn('has no video, since some episodes were recorded without one');
  // LeRobot's policies refuse a data set that has neither pictures nor an environment.
  const hasTip = names.length === 0 && !video;

  const joints = arm.joints.map(({ name }) => `${name}.pos`);
  const dataset = new LerobotDataset(root, {
    ...{ robot, fps: FPS, tasks: [...new Set(sources.map(({ task }) => task))], video: video && CAMERA },
    features: [
      vectorFeature('action', joints),
      vectorFeature('observation.state', joints),
      ...(hasTip ? [vectorFeature(ENVIRONMENT, ['tip x', 'tip y', 'tip z'])] : []),
      ...(names.length > 0 ? [vectorFeature(ENVIRONMENT, names), scalarFeature(STALE, 'bool')] : []),
    ],
  });
  const listedSources = [];
  for (const source of sources) {
    const convert = toLerobot(source.arm, units);
    listedSources.push({
      arm: source.arm.name,
      firstEpisodeIndex: dataset.episodes,
      episodes: source.episodes.length,
    });
    for (const episode of source.episodes) {
      throwIfStopped(options.signal);
      const { times: sampled, commands, positions, environment, staleAfter } = episode;
      const times = range(1 + Math.floor(sampled[sampled.length - 1] * FPS + 1e-3)).map(
        (frame) => frame / FPS,
      );
      const [sent, measured] = [commands, positions].map((poses) =>
        times.map((time) => valueAt({ times: sampled, poses }, time)),
      );
      const series = names.flatMap((name) => environment.get(name) ?? []);
      const sensed = times.map((time) => series.map((each) => heldAt(each, time, staleAfter)));
      if (episode.video) await video?.write(dataset.videoPath, imagesAt(episode.video, times));
      await dataset.add(source.task, [
        sent.map(convert),
        measured.map(convert),
        ...(hasTip ? [measured.map((pose) => tipOf(source.arm, pose))] : []),
        ...(names.length > 0
          ? [
              sensed.map((row) => row.flatMap(({ values }) => values)),
              sensed.map((row) => [Number(row.some(({ stale }) => stale))]),
            ]
          : []),
      ]);
      options.onProgress?.(dataset.episodes / all.length);
    }
  }
  await dataset.close({ units, sources: listedSources, exporter: VERSION }, video?.describe());
  return { runs: sources.length, episodes: dataset.episodes, steps: dataset.frames, warnings };
};
