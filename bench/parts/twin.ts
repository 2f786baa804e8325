// How well identification predicts a recording and virtual arms with hidden parameters, and whether a policy carries over.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { maximum, median, minimum } from '../../core/math/statistics.ts';
import { range } from '../../core/math/vectors.ts';
import { learnOn } from '../../core/runs/learn.ts';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import { readPreset } from '../../hardware/arms/arm-file.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import { connectOver } from '../../hardware/connection.ts';
import { EXCITATION_SECONDS, planExcitation } from '../../hardware/identify/excitation.ts';
import { identify } from '../../hardware/identify/identify.ts';
import { recordExcitation } from '../../hardware/identify/recording.ts';
import type { Identification } from '../../hardware/identify/types.ts';
import { ArmEpisodes } from '../../hardware/plant/episodes.ts';
import { onArm } from '../../hardware/plant/real-plant.ts';
import type { Supervisor } from '../../hardware/safety/supervisor.ts';
import { calibratedByDesign } from '../../hardware/virtual/mounting.ts';
import { VirtualArm } from '../../hardware/virtual/virtual-arm.ts';
import { randomVariation } from '../../hardware/virtual/variation.ts';
import { referencePath } from '../../testing/reference.ts';
import { atLeast, atMost, plain, type Figure, type Part } from '../figure.ts';
import { measureCommand } from '../measured-run.ts';
import { inSimulatedTime } from '../simulated-time.ts';

const OTHER_PRESETS = ['koch', 'yam'];
const OTHER_SEEDS = 3;
const POLICIES: Record<string, SettingChoices> = {
  'default policy': {},
  '--policy auto': { policy: 'auto' },
};

interface Identified {
  arm: Arm;
  found: Identification;
  /** From the first motion to the last. */
  seconds: number;
}

function onHiddenArm<Result>(
  arm: Arm,
  seed: number,
  work: (supervisor: Supervisor) => Promise<Result>,
): Promise<Result> {
  return inSimulatedTime(async () => {
    const virtual = await VirtualArm.create(arm, randomVariation(arm, seed));
    const connection = await connectOver(arm, { serial: virtual.link() }, 'virtual', {
      afterClose: () => virtual.close(),
    });
    return work(connection.supervisor).finally(() => connection.close());
  });
}

async function identified(preset: string, seed: number): Promise<Identified> {
  const { name, config } = await readPreset(preset);
  const arm = calibratedByDesign(await Arm.load(name, config));
  const still = arm.joints.map(() => false);
  const plan = planExcitation(arm, arm.poseOf(config.home), EXCITATION_SECONDS.usual, still);
  const { episodes, seconds } = await onHiddenArm(arm, seed, async (supervisor) => {
    await supervisor.confirm();
    const began = performance.now();
    return {
      episodes: await recordExcitation(supervisor, plan),
      seconds: (performance.now() - began) / 1000,
    };
  });
  const found = identify(arm, episodes, { holdOut: 1 });
  return { arm: new Arm(name, { ...arm.config, fit: found.fit }, arm.robot), found, seconds };
}

/** Learns `arm-reach` on the arm's twin, and tries that run's best policy once on the arm. */
async function solvesAtOnce(arm: Arm, seed: number, choices: SettingChoices): Promise<boolean> {
  const folder = await mkdtemp(join(tmpdir(), 'droplab-twin-'));
  const twin = { name: arm.name, config: arm.config };
  const settings = { ...choices, seed, threads: 1 };
  try {
    await learnOn({ twin }, 'arm-reach', { ...settings, out: folder });
    const { manifest, episodes: tried } = await onHiddenArm(arm, seed, async (supervisor) => {
      const episodes = new ArmEpisodes(supervisor, () => Promise.resolve());
      const noCamera = (): never => {
        throw new Error('arm-reach has no object to look at');
      };
      const port = Object.assign(episodes, { markers: noCamera, putBack: noCamera });
      const details = {
        arm: arm.name,
        protocol: arm.config.bus.protocol,
        port: 'virtual',
        rate: supervisor.rate,
        virtual: true,
      };
      const plant = {
        twin,
        swap: (scenario: Parameters<typeof onArm>[0]) => onArm(scenario, port, details),
      };
      return learnOn(plant, 'arm-reach', { ...settings, prior: folder, episodes: 0 }).finally(episodes.close);
    });
    return tried[0].return >= (manifest?.scenario.solvedAt ?? Infinity);
  } finally {
    await rm(folder, { recursive: true });
  }
}

function errorFigures(preset: string, results: readonly Identified[]): Figure[] {
  const tips = results.map(({ found }) => found.tip);
  const cuts = tips.map(({ errorBefore, errorAfter }) => errorBefore / errorAfter);
  return [
    plain(
      `${preset}: the tip's held-out error before, median of ${tips.length}`,
      1000 * median(tips.map((tip) => tip.errorBefore)),
      'mm',
    ),
    plain('after', 1000 * median(tips.map((tip) => tip.errorAfter)), 'mm'),
    atLeast(`the least cut, of ${cuts.map((cut) => cut.toFixed(1)).join(' ')}`, minimum(cuts), 4, '×'),
    atMost('the longest motion', maximum(results.map(({ seconds }) => seconds)), 120, 's'),
  ];
}

export const fittedTwin: Part = async ({ seeds: count = 10, firstSeed }) => {
  const seeds = range(count).map((i) => firstSeed + i);
  const identifyEach = async (preset: string, among: readonly number[]): Promise<Identified[]> => {
    const results: Identified[] = [];
    for (const seed of among) results.push(await identified(preset, seed));
    return results;
  };
  const so101 = await identifyEach('so101', seeds);
  const figures = errorFigures('so101', so101);
  for (const [title, choices] of Object.entries(POLICIES)) {
    let solved = 0;
    for (const [i, { arm }] of so101.entries()) solved += Number(await solvesAtOnce(arm, seeds[i], choices));
    figures.push(
      atLeast(`${title}: first real episodes solved, of ${count}`, solved, Math.ceil(0.9 * count)),
    );
  }
  for (const preset of OTHER_PRESETS)
    figures.push(...errorFigures(preset, await identifyEach(preset, seeds.slice(0, OTHER_SEEDS))));
  return figures;
};

/** The joints that bear weight. */
const LOADED = ['shoulder_lift', 'elbow_flex', 'wrist_flex'];

export const recordedTwin: Part = async () => {
  const args = ['identify', referencePath('so101-recording'), '--preset', 'so101', '--hold-out', 2];
  const { summary, cpuSeconds } = await measureCommand<Identification>(args);
  return [
    ...summary.joints.flatMap(({ name, unit, errorIdeal, errorBefore, errorAfter }) => [
      atMost(`${name}: the unfitted twin, against an ideal servo`, errorBefore, errorIdeal, unit),
      LOADED.includes(name) ? atMost('fitted', errorAfter, 1.2, unit) : plain('fitted', errorAfter, unit),
    ]),
    atMost('CPU time', cpuSeconds, 30, 's'),
  ];
};
