import type { Pose } from '../../core/math/pose.ts';
import type { Vector3 } from '../../core/math/rotations.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { Awaitable } from '../../core/scenario/plant.ts';
import type { Sensor } from '../../core/scenario/sensors.ts';
import type { CameraModel, Corners, MarkerView } from '../vision/camera-model.ts';

/** What an arm lends the sensors of its scenario. */
export interface ArmSurroundings {
  /** What its camera last saw of each marker. */
  markers(): Awaitable<MarkerView>;
}

/** The twin at one moment. */
export interface TwinMoment {
  joints: Readonly<Record<string, number>>;
  tip: Vector3;
  /** Of a link of the arm, or of one of the plant's `objects`. */
  poseOf(link: string): Pose;
}

export interface ArmSensor extends Sensor<ArmSurroundings> {
  /** Its values on the twin, where there is no device to read. */
  simulate?: ((twin: TwinMoment) => Vector) | undefined;
  /** For one that reads a marker: which, and its values for a sighting. */
  marker?: { id: number; valuesOf: (camera: CameraModel, corners: Corners) => Vector };
}
