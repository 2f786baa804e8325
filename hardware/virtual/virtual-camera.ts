import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { failure, problemOf, type Problem } from '../../core/errors.ts';
import type { Arm } from '../arms/arm.ts';
import type { CameraModel } from '../vision/camera-model.ts';
import { rodsOf, virtualCameraOf, virtualSheetOf, type TableScene } from './table-scene.ts';
import type { TableMoment } from './virtual-arm.ts';

/** Milliseconds between its pictures, and from taking one to handing it over. */
const PERIOD = 60;
export const VIRTUAL_DELAY = 70;

export const cameraFaultsSchema = z.strictObject({ covered: z.boolean(), unplugged: z.boolean() });
export type CameraFaults = z.output<typeof cameraFaultsSchema>;

/** The camera that watches a virtual arm. Its pictures are drawn and searched by whoever is given their scenes. */
export class VirtualCamera {
  faults: CameraFaults = { covered: false, unplugged: false };
  /** Whether the calibration sheet lies on the table, in place of any object. */
  showsSheet = false;
  readonly model: CameraModel;

  constructor(
    private readonly arm: Arm,
    private readonly look: () => Promise<TableMoment>,
  ) {
    this.model = virtualCameraOf(arm);
  }

  /** `onScene` is awaited, so a busy computer gets fewer pictures. Returns the function that stops it. */
  start(
    onScene: (scene: TableScene, time: number) => Promise<void>,
    onLost: (problem: Problem) => void,
  ): () => void {
    const stopping = new AbortController();
    const rodsAt = rodsOf(this.arm);
    const take = async (): Promise<void> => {
      if (this.faults.unplugged) throw failure('the virtual camera', 'is unplugged', 'Plug it in again.');
      const { pose, object } = await this.look();
      const { showsSheet, faults } = this;
      const scene = {
        rods: rodsAt(pose),
        sheet: showsSheet ? virtualSheetOf(this.arm) : undefined,
        object: object && !showsSheet ? { ...object, isCovered: faults.covered } : undefined,
      };
      await onScene(scene, Date.now() + VIRTUAL_DELAY);
    };
    void (async () => {
      while (!stopping.signal.aborted)
        await Promise.all([
          sleep(PERIOD),
          take().catch((error: unknown) => stopping.signal.aborted || onLost(problemOf(error))),
        ]);
    })();
    return () => stopping.abort();
  }
}
