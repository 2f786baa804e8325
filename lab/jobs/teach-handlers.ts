import { basename, resolve } from 'node:path';
import type { Problem } from '../../core/errors.ts';
import { makeFolder, publish, requireNew } from '../../core/io/files.ts';
import type { LerobotUnits } from '../../core/scenario/plant.ts';
import { readPreset } from '../../hardware/arms/arm-file.ts';
import { presetOfDataset, readLerobotArm } from '../../hardware/lerobot/read.ts';
import { armOfChoice, type TwinChoice } from '../../hardware/plant/arm-scenario.ts';
import { episodesFor } from '../../hardware/teach/demonstrations.ts';
import { Recording } from '../../hardware/teach/recording.ts';
import { replayOnTwin, type Replayed } from '../../hardware/teach/replay.ts';
import { MarkerDetector } from '../../hardware/vision/detector.ts';
import { sheetSvg } from '../../hardware/vision/sheet.ts';

export interface ImportedRecording {
  folder: string;
  arm: string;
  units: LerobotUnits;
  episodes: number;
  warnings: Problem[];
}

/** The jobs of recordings and cameras. */
export const teachHandlers = {
  /** As SVG. */
  async markerSheet(): Promise<string> {
    return sheetSvg((await MarkerDetector.create()).cellsOf);
  },

  /** Keeps a LeRobot data set as a recording, by default of the preset that it says it is of. It appears whole, or not at all. */
  async importDataset(input: {
    path: string;
    out: string;
    twin?: TwinChoice | undefined;
    units?: LerobotUnits | undefined;
  }): Promise<ImportedRecording> {
    const { path, out } = input;
    await requireNew(out);
    const arm = await armOfChoice(input.twin ?? (await readPreset((await presetOfDataset(path)) ?? 'so101')));
    const { episodes, units, warnings } = await readLerobotArm(path, arm, input.units);
    await makeFolder(resolve(out, '..'));
    await publish(out, async (temporary) => {
      const recording = await Recording.of(temporary, arm, basename(resolve(path)));
      for (const episode of episodes) await recording.add(episode);
    });
    return { folder: out, arm: arm.name, units, episodes: episodes.length, warnings };
  },

  /** By default on the twin that the recording has stored. */
  async replayOnTwin(input: {
    folder: string;
    number: number;
    twin?: TwinChoice | undefined;
  }): Promise<Replayed> {
    const { folder, number, twin } = input;
    const recording = await Recording.open(folder);
    const arm = await (twin ? armOfChoice(twin) : recording.arm());
    const [episode] = (await episodesFor(arm, recording, [number])).values();
    return replayOnTwin(arm, episode);
  },
};
