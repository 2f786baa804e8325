import { failure } from '../../core/errors.ts';
import type { Vector } from '../../core/math/vectors.ts';
import { tableHeight } from '../plant/table.ts';
import { tipOf } from '../plant/tip-kinematics.ts';
import type { RemoteConnection } from '../process/remote-connection.ts';
import { requireCalibrated, requireChecked } from '../safety/preflight.ts';
import { calibrateCamera, type BoardFit, type CameraCalibration } from './calibration.ts';
import { CROSSES } from './sheet.ts';

/** A camera's calibration, step by step: first the sheet is found in the picture, then the tip touches each cross. */
export class CameraGuide {
  private readonly touches: Vector[] = [];

  private constructor(
    private readonly connection: RemoteConnection,
    private readonly board: BoardFit,
  ) {}

  static async begin(connection: RemoteConnection): Promise<CameraGuide> {
    const { camera, supervisor } = connection;
    requireCalibrated(supervisor.arm);
    requireChecked(supervisor.arm);
    if (camera.virtual) camera.virtual.showsSheet = true;
    try {
      return new CameraGuide(connection, await camera.fitBoard());
    } catch (error) {
      if (camera.virtual) camera.virtual.showsSheet = false;
      throw error;
    }
  }

  /** The number of the cross that is to be touched next, from 1. */
  get cross(): number {
    return this.touches.length + 1;
  }

  get isOver(): boolean {
    return this.touches.length >= CROSSES.length;
  }

  /** The tip is on that cross. After the last, the calibration is saved and returned, and the guide is over. */
  async touch(): Promise<CameraCalibration | undefined> {
    const { supervisor, camera } = this.connection;
    const { joints } = supervisor.status();
    const unread = joints.find(({ stale, position }) => stale || position === null);
    if (unread) throw failure(unread.name, 'does not answer', 'Check its cable and its power.');
    this.touches.push(
      tipOf(
        supervisor.arm,
        joints.map(({ position }) => position ?? 0),
      ),
    );
    if (!this.isOver) return undefined;
    this.end();
    const calibration = calibrateCamera(this.board, this.touches, tableHeight(supervisor.arm));
    await camera.saveCalibration(calibration);
    return calibration;
  }

  end(): void {
    const { virtual } = this.connection.camera;
    if (virtual) virtual.showsSheet = false;
  }
}
