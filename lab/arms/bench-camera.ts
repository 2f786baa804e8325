import { badInput, type Problem } from '../../core/errors.ts';
import { tableHeight } from '../../hardware/plant/table.ts';
import type { RemoteConnection } from '../../hardware/process/remote-connection.ts';
import type { CameraFaults } from '../../hardware/virtual/virtual-camera.ts';
import type { CameraSource } from '../../hardware/vision/camera-file.ts';
import { locateByHeight, locateBySize, type Detection } from '../../hardware/vision/camera-model.ts';
import type { Frame } from '../../hardware/vision/camera.ts';
import { CameraGuide } from '../../hardware/vision/guide.ts';
import { LAST_OBJECT_MARKER, OBJECT_MARKER_SIZE } from '../../hardware/vision/sheet.ts';

export interface CameraView {
  source: CameraSource | null;
  isCalibrated: boolean;
  /** Of its calibration, in metres. Null for a virtual camera that is as it was built. */
  error: number | null;
  /** Whether anything looks through it, so that a page has to read its webcam. */
  isWatched: boolean;
  /** While it is being calibrated: the number of the cross to touch. */
  cross: number | null;
  problem: Problem | null;
  /** Of a virtual camera. */
  faults: CameraFaults | null;
}

export interface CameraPicture {
  width: number;
  height: number;
  /** A JPEG, in base64. */
  jpeg: string;
  /** `place` is x, y, z and yaw in the arm's frame, for an object's marker under a calibrated camera. */
  markers: (Detection & { place: number[] | null })[];
}

/** Milliseconds for which the camera stays on after a page has last asked for its picture. */
const LINGER = 2_000;
/** Milliseconds after which a picture is no longer shown. */
const OUTDATED = 1_500;

/** An arm's camera, as the lab's pages see and calibrate it. */
export class BenchCamera {
  private guide: CameraGuide | undefined;
  private latest: Frame | undefined;
  private stopWatching: (() => void) | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly connection: RemoteConnection) {
    connection.camera.isFedByPage = true;
  }

  get view(): CameraView {
    const { settings, isWatched, problem = null, isVirtual, virtual } = this.connection.camera;
    return {
      source: settings?.source ?? null,
      isCalibrated: settings?.calibration !== undefined,
      error: settings?.calibration?.error ?? null,
      ...{ isWatched, problem, cross: this.guide?.cross ?? null },
      faults: isVirtual && virtual ? virtual.faults : null,
    };
  }

  /** The latest picture, if there is one yet. `height` is that of the objects, if it is known. */
  picture(height: number | undefined): CameraPicture | null {
    const { camera, supervisor } = this.connection;
    this.stopWatching ??= camera.watch((frame) => (this.latest = frame), { wantsPictures: true });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rest(), LINGER);
    const frame = this.latest;
    if (!frame?.jpeg || Date.now() - frame.time > OUTDATED) return null;
    const model = camera.settings?.calibration?.camera;
    const placeOf = ({ id, corners }: Detection): number[] | null => {
      if (model?.width !== frame.width || id > LAST_OBJECT_MARKER) return null;
      return height === undefined
        ? locateBySize(model, corners, OBJECT_MARKER_SIZE)
        : locateByHeight(model, corners, tableHeight(supervisor.arm) + height);
    };
    return {
      ...{ width: frame.width, height: frame.height, jpeg: Buffer.from(frame.jpeg).toString('base64') },
      markers: frame.detections.map((detection) => ({ ...detection, place: placeOf(detection) })),
    };
  }

  async beginCalibration(): Promise<void> {
    this.endCalibration();
    this.guide = await CameraGuide.begin(this.connection);
  }

  /** After the last cross, the calibration is over, whether or not it is good. */
  async touch(): Promise<void> {
    const { guide } = this;
    if (!guide) throw badInput('the camera', 'is not being calibrated', 'Start its calibration first.');
    await guide.touch().finally(() => guide.isOver && this.endCalibration());
  }

  endCalibration(): void {
    this.guide?.end();
    this.guide = undefined;
  }

  close(): void {
    this.endCalibration();
    this.rest();
  }

  private rest(): void {
    clearTimeout(this.timer);
    this.stopWatching?.();
    this.stopWatching = this.latest = undefined;
  }
}
