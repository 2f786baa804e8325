import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, DroplabError, failure, problemOf, type Problem } from '../../core/errors.ts';
import { packageFile } from '../../core/package-files.ts';
import { ThreadPool } from '../../core/threads/pool.ts';
import type { VirtualCamera } from '../virtual/virtual-camera.ts';
import { onBoard, type BoardFit, type CameraCalibration } from './calibration.ts';
import {
  cameraFileOf,
  readCameraFile,
  writeCameraFile,
  type CameraSettings,
  type CameraSource,
} from './camera-file.ts';
import type { CameraModel, MarkerView } from './camera-model.ts';
import type { CameraService, Seen } from './camera-service.ts';
import { startFfmpeg } from './ffmpeg.ts';

export interface Frame extends Seen {
  /** When it arrived, by `Date.now()`. */
  time: number;
  /** A virtual camera makes one only if somebody wants it. */
  jpeg: Uint8Array | undefined;
}

interface Viewer {
  onFrame: (frame: Frame) => void;
  wantsPictures: boolean;
}

/** Seconds to wait for a first picture. A page may have to start the camera, and OpenCV has to load. */
const FIRST_PICTURE = 15;
/** So many pictures of the sheet are averaged. */
const BOARD_PICTURES = 8;

/** The camera that watches an arm. It runs only while somebody looks. */
export class ArmCamera {
  /** Whether a page of the lab reads a webcam, and calls `feed`. Otherwise ffmpeg does. */
  isFedByPage = false;
  /** Why there are no pictures. The next one clears it. */
  problem: Problem | undefined;
  private readonly viewers = new Set<Viewer>();
  private readonly latest = new Map<number, MarkerView['latest'][number]>();
  private pool: ThreadPool<CameraService> | undefined;
  private stopSource: (() => void) | undefined;
  private size: Pick<Seen, 'width' | 'height'> | undefined;
  private isBusy = false;

  private constructor(
    private readonly name: string,
    private readonly path: string,
    private stored: CameraSettings | undefined,
    readonly virtual: VirtualCamera | undefined,
    /** Why its file could not be read. That must not keep the arm from connecting. */
    private damage: Problem | undefined,
  ) {
    this.problem = damage;
  }

  static async of(name: string, armFile: string, virtual: VirtualCamera | undefined): Promise<ArmCamera> {
    const path = cameraFileOf(armFile);
    return readCameraFile(path).then(
      (stored) => new ArmCamera(name, path, stored, virtual, undefined),
      (error: unknown) => new ArmCamera(name, path, undefined, virtual, problemOf(error)),
    );
  }

  /** A virtual arm has a virtual camera from the start, which is as calibrated as it was built. */
  get settings(): CameraSettings | undefined {
    const { stored, virtual } = this;
    if (!virtual || stored?.source.kind === 'webcam' || stored?.calibration) return stored;
    return { source: { kind: 'virtual' }, calibration: { camera: virtual.model, error: null } };
  }

  get isVirtual(): boolean {
    return this.settings?.source.kind === 'virtual';
  }

  get isWatched(): boolean {
    return this.viewers.size > 0;
  }

  /** The calibration is kept if the camera is the same, or is only given its name for another way of reading it. */
  async choose(source: CameraSource): Promise<void> {
    if (source.kind === 'virtual' && !this.virtual)
      throw badInput(this.name, 'is not a virtual arm, so it has no virtual camera', 'Choose a webcam.');
    const { source: before, calibration } = this.stored ?? {};
    const names = (each: CameraSource | undefined): Record<string, string | undefined> => ({ ...each });
    const isSame = Object.entries(names(source)).every(
      ([key, name]) => (names(before)[key] ?? name) === name,
    );
    await this.save(isSame ? { source: { ...before, ...source }, calibration } : { source });
    this.stop();
    if (this.isWatched) this.start();
  }

  async saveCalibration(calibration: CameraCalibration): Promise<void> {
    await this.save({ source: this.requireSettings().source, calibration });
  }

  /** Returns the function that stops looking. */
  watch(onFrame: (frame: Frame) => void, { wantsPictures = false } = {}): () => void {
    const viewer = { onFrame, wantsPictures };
    this.requireSettings();
    this.viewers.add(viewer);
    if (!this.stopSource) this.start();
    return () => {
      this.viewers.delete(viewer);
      if (!this.isWatched) this.stop();
    };
  }

  /** The next pictures. It throws if the camera gives none. */
  async frames(count: number, options?: { wantsPictures: boolean }): Promise<Frame[]> {
    const frames: Frame[] = [];
    const began = Date.now();
    this.problem = this.damage;
    const stop = this.watch((frame) => frames.push(frame), options);
    try {
      while (frames.length < count) {
        this.requireWell();
        if (Date.now() - began > 1000 * FIRST_PICTURE)
          throw failure(
            `the camera of ${this.name}`,
            `gave no picture in ${FIRST_PICTURE} s`,
            'Check its cable, that the lab may use it, and that no other program does.',
          );
        await sleep(20);
      }
      return frames;
    } finally {
      stop();
    }
  }

  /** A picture of a webcam. One that comes while the last is still being searched is dropped. */
  async feed(jpeg: Uint8Array, time: number): Promise<void> {
    if (this.isBusy || !this.isWatched || this.settings?.source.kind !== 'webcam') return;
    this.isBusy = true;
    try {
      this.show({ ...(await this.thread().run('detect', jpeg)), time, jpeg });
    } finally {
      this.isBusy = false;
    }
  }

  readonly lose = (problem: Problem): void => {
    this.problem = problem;
  };

  requireCalibration(): CameraModel {
    const camera = this.requireSettings().calibration?.camera;
    const { width, height } = this.size ?? camera ?? {};
    if (camera && camera.width === width && camera.height === height) return camera;
    throw badInput(
      `the camera of ${this.name}`,
      camera
        ? `gives pictures of ${width}×${height}, and was calibrated at ${camera.width}×${camera.height}`
        : 'is not calibrated',
      `Calibrate it under Teach, or with \`droplab arm camera ${this.name}\`.`,
    );
  }

  markers(): MarkerView {
    this.requireWell();
    return { camera: this.requireCalibration(), latest: [...this.latest.values()] };
  }

  /** Where the camera is above the sheet that it now sees. */
  async fitBoard(): Promise<BoardFit> {
    const frames = await this.frames(BOARD_PICTURES);
    const { width, height } = frames[0];
    // The first may have been taken before the sheet was in its place.
    const detections = frames.slice(2).flatMap((frame) => onBoard(frame.detections));
    return this.thread().run('fitBoard', { width, height, detections });
  }

  async close(): Promise<void> {
    this.viewers.clear();
    this.stop();
    await this.pool?.close();
  }

  private async save(settings: CameraSettings): Promise<void> {
    await writeCameraFile(this.path, settings);
    this.stored = settings;
    this.problem = this.damage = undefined;
  }

  private requireWell(): void {
    if (this.problem) throw new DroplabError(this.problem);
  }

  private requireSettings(): CameraSettings {
    if (this.damage) throw new DroplabError(this.damage);
    if (this.settings) return this.settings;
    throw badInput(
      this.name,
      'has no camera',
      `Set one up under Teach, or with \`droplab arm camera ${this.name} --device …\`.`,
    );
  }

  private thread(): ThreadPool<CameraService> {
    if (!this.pool || this.pool.isBroken)
      this.pool = new ThreadPool(['reserved'], packageFile('dist', 'camera-thread.js'), null);
    return this.pool;
  }

  private start(): void {
    const { source } = this.requireSettings();
    const { virtual } = this;
    this.problem = undefined;
    this.stopSource = () => undefined;
    if (source.kind === 'virtual' && virtual) this.stopSource = this.startVirtual(virtual);
    else if (source.kind === 'webcam' && this.isFedByPage) return;
    else if (source.kind === 'webcam' && source.device !== undefined) {
      const onPicture = (jpeg: Uint8Array): void =>
        void this.feed(jpeg, Date.now()).catch((error: unknown) => this.lose(problemOf(error)));
      this.stopSource = startFfmpeg(source.device, onPicture, this.lose);
    } else
      this.lose(
        badInput(
          `the camera of ${this.name}`,
          source.kind === 'virtual' ? 'is virtual, and the arm is not' : 'has no device for ffmpeg to read',
          `Name it, as in \`droplab arm camera ${this.name} --device /dev/video0\`, or use the lab.`,
        ).problem,
      );
  }

  private startVirtual(virtual: VirtualCamera): () => void {
    let isOn = true;
    const stop = virtual.start(async (scene, time) => {
      const wantsPicture = [...this.viewers].some(({ wantsPictures }) => wantsPictures);
      if (!isOn) return;
      const seen = await this.thread().run('draw', { camera: virtual.model, scene, wantsPicture });
      setTimeout(
        () => isOn && !virtual.faults.unplugged && this.show({ ...seen, time }),
        Math.max(0, time - Date.now()),
      );
    }, this.lose);
    return () => {
      isOn = false;
      stop();
    };
  }

  private stop(): void {
    this.stopSource?.();
    this.stopSource = undefined;
    this.latest.clear();
    this.size = undefined;
  }

  private show(frame: Frame): void {
    this.problem = undefined;
    this.size = frame;
    for (const detection of frame.detections)
      this.latest.set(detection.id, { ...detection, time: frame.time });
    for (const { onFrame } of this.viewers) onFrame(frame);
  }
}
