// A camera is calibrated in two steps. The board's markers give its lens and its pose above the sheet. Touching the
// sheet's crosses with the tip gives the sheet's place in the arm's frame.
import { failure } from '../../core/errors.ts';
import { compose, invert, poseOf, transformPoint, type Pose } from '../../core/math/pose.ts';
import { rootMeanSquare } from '../../core/math/regression.ts';
import { quaternionFromVector, vector3, type Vector3 } from '../../core/math/rotations.ts';
import { mean, sum } from '../../core/math/statistics.ts';
import { column, dot, norm, range, subtract, type Vector } from '../../core/math/vectors.ts';
import { count } from '../../core/text.ts';
import { minimise, Series } from '../identify/least-squares.ts';
import { onPlane, project, type CameraModel, type Detection, type Pixel } from './camera-model.ts';
import { loadOpenCv } from './opencv.ts';
import { BOARD_MARKERS, cornersAround, CROSSES } from './sheet.ts';

export const LEAST_BOARD_MARKERS = 6;
/**
 * What a webcam's lens is usually like: its focal length in widths of the picture, the logarithm of how much that
 * varies, and how much its distortion does. A camera that looks straight down at the sheet tells nothing better.
 */
const LENS = { focal: 0.95, focalSpread: 0.25, distortionSpread: 0.1 };
/** Pixels. No detector finds a corner more exactly. */
const LEAST_NOISE = 0.15;
/** Metres. A larger error is a mistake, and not an inaccuracy. */
const MOST_ERROR = { board: 0.003, touches: 0.01, height: 0.025 };
/** By this share the crosses may seem nearer together or further apart than they are meant to be printed. */
const MOST_SCALE_ERROR = 0.06;

/** A camera in the sheet's frame, and the root mean square of its error on the sheet, in metres. */
export interface BoardFit {
  camera: CameraModel;
  error: number;
}

export interface CameraCalibration {
  camera: CameraModel;
  /** Metres by which the camera and the arm disagree about a point of the table, as a root mean square. */
  error: number;
}

/** The detections that belong to the board. */
export function onBoard(detections: readonly Detection[]): Detection[] {
  return detections.filter(({ id }) => BOARD_MARKERS.some((marker) => marker.id === id));
}

/** The sheet's rotation vector and position in the camera's frame, for a lens without distortion. */
async function firstPose(
  points: readonly Vector3[],
  pixels: readonly Pixel[],
  lens: Vector,
): Promise<number[]> {
  const { cv } = await loadOpenCv();
  const [rotation, position] = [new cv.Mat(), new cv.Mat()];
  const given = [
    cv.matFromArray(points.length, 3, cv.CV_64F, points.flat()),
    cv.matFromArray(pixels.length, 2, cv.CV_64F, pixels.flat()),
    cv.matFromArray(3, 3, cv.CV_64F, lens),
    new cv.Mat(),
  ] as const;
  cv.solvePnP(...given, rotation, position, false, cv.SOLVEPNP_IPPE);
  const found = [...rotation.data64F, ...position.data64F];
  for (const each of [...given, rotation, position]) each.delete();
  return found;
}

/** `detections` may be of several pictures, as long as neither the sheet nor the camera has moved. */
export async function fitBoard(
  width: number,
  height: number,
  detections: readonly Detection[],
): Promise<BoardFit> {
  const seen = BOARD_MARKERS.flatMap((marker) => {
    const all = detections.filter(({ id }) => id === marker.id).map(({ corners }) => corners);
    return cornersAround(marker.centre, marker.size).flatMap((corner, k) => {
      const [u, v] = [0, 1].map((axis) => mean(all.map((corners) => corners[k][axis])));
      return all.length > 0 ? [{ point: vector3([...corner, 0]), pixel: [u, v] as Pixel }] : [];
    });
  });
  if (seen.length < 4 * LEAST_BOARD_MARKERS)
    throw failure(
      'the camera',
      `sees ${count(seen.length / 4, 'marker')} of the sheet's ${BOARD_MARKERS.length}, and needs ${LEAST_BOARD_MARKERS}`,
      'Lay the sheet flat in the middle of the picture, in good light, and move the arm out of the way.',
    );
  const focal = LENS.focal * Math.max(width, height);
  const cameraAt = (x: Vector): CameraModel => ({
    ...{ width, height, focal: focal * Math.exp(x[6]), distortion: x[7] },
    pose: invert({ rotation: quaternionFromVector(vector3(x)), position: vector3(x, 3) }),
  });
  const free = range(8);
  const series = new Series({
    ...{ samples: 2 * seen.length, unknowns: free, telling: range(2 * seen.length) },
    ...{ leastNoise: LEAST_NOISE, memory: 1 },
    residuals(x, out) {
      const camera = cameraAt(x);
      seen.forEach(({ point, pixel }, k) => out.set(subtract(project(camera, point), pixel), 2 * k));
    },
  });
  const objective = {
    unknowns: free.map((k) => ({
      lower: k < 6 ? -Infinity : -1.5,
      upper: k < 6 ? Infinity : 1.5,
      step: 1e-6,
    })),
    beliefs: [
      { unknowns: [6], mean: 0, spread: LENS.focalSpread },
      { unknowns: [7], mean: 0, spread: LENS.distortionSpread },
    ],
    series: [series],
  };
  const lens = [focal, 0, (width - 1) / 2, 0, focal, (height - 1) / 2, 0, 0, 1];
  const [points, pixels] = [seen.map(({ point }) => point), seen.map(({ pixel }) => pixel)];
  let x: Vector = [...(await firstPose(points, pixels, lens)), 0, 0];
  for (let round = 0; round < 4; round++) {
    series.reweigh(x);
    x = minimise(objective, x, free, 50);
  }
  const camera = cameraAt(x);
  const error = rootMeanSquare(
    seen.map(({ point, pixel }) => norm(subtract(onPlane(camera, pixel, 0), point))),
  );
  if (!(error < MOST_ERROR.board))
    throw failure(
      'the sheet',
      `is ${(1000 * error).toFixed(1)} mm from flat in the picture`,
      'Tape it down, hold everything still, and try again.',
    );
  return { camera, error };
}

/** The level pose of the sheet that best puts its crosses on the touches, by Procrustes' method, and their ratio of sizes. */
function placeSheet(touches: readonly Vector[], table: number): { pose: Pose; scale: number } {
  const middle = [0, 1].map((axis) => mean(column(touches, axis)));
  const around = touches.map((touch) => subtract(touch.slice(0, 2), middle));
  const along = sum(CROSSES.map((cross, k) => dot(cross, around[k])));
  const across = sum(CROSSES.map(([x, y], k) => x * around[k][1] - y * around[k][0]));
  return {
    pose: poseOf({ position: [middle[0], middle[1], table], rotation: [0, 0, Math.atan2(across, along)] }),
    scale: Math.hypot(along, across) / sum(CROSSES.map((cross) => dot(cross, cross))),
  };
}

/** `touches` are where the tip was on each cross, and `table` is the height of the table. */
export function calibrateCamera(
  board: BoardFit,
  touches: readonly Vector[],
  table: number,
): CameraCalibration {
  const { pose, scale } = placeSheet(touches, table);
  const misses = CROSSES.map(([x, y], k) =>
    norm(subtract(transformPoint(pose, [x, y, 0]), touches[k]).slice(0, 2)),
  );
  // The fit has used up 3 of the 8 coordinates, which makes its own misses smaller than the true ones.
  const error = rootMeanSquare(misses) * Math.sqrt(8 / 5);
  const height = mean(column(touches, 2)) - table;
  const again = 'Then calibrate the camera again.';
  if (Math.abs(height) > MOST_ERROR.height)
    throw failure(
      'the tip',
      `was ${Math.abs(100 * height).toFixed(1)} cm ${height > 0 ? 'above' : 'below'} the table on the crosses`,
      `Let it touch the sheet. If it did, check the arm's calibration, and that limits.floor is 5 mm above the table. ${again}`,
    );
  if (scale > 0.5 && Math.abs(scale - 1) > MOST_SCALE_ERROR)
    throw failure(
      'the sheet',
      `is ${Math.round(100 * scale)}% of its size, as the arm measures it`,
      `Check that its line is 100 mm long, and print it without scaling if not. ${again}`,
    );
  if (!(error < MOST_ERROR.touches))
    throw failure(
      'the crosses',
      `were touched ${(1000 * error).toFixed(0)} mm from where they lie`,
      `Touch them in the order of their numbers, without moving the sheet. ${again}`,
    );
  return {
    camera: { ...board.camera, pose: compose(pose, board.camera.pose) },
    error: Math.hypot(error, board.error),
  };
}
