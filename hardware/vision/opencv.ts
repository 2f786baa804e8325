// The little of OpenCV.js that is used here. Its own types leave out the ArUco classes.
import { createRequire } from 'node:module';

interface Owned {
  /** Frees its memory, which is not collected. */
  delete(): void;
}

export interface Mat extends Owned {
  data: Uint8Array;
  data32S: Int32Array;
  data32F: Float32Array;
  data64F: Float64Array;
}

interface MatVector extends Owned {
  get(index: number): Mat;
}

export interface OpenCv {
  CV_8UC1: number;
  CV_64F: number;
  DICT_4X4_50: number;
  SOLVEPNP_IPPE: number;
  Mat: new (rows?: number, columns?: number, type?: number) => Mat;
  MatVector: new () => MatVector;
  aruco_DetectorParameters: new () => { cornerRefinementMethod: number; adaptiveThreshWinSizeStep: number };
  aruco_RefineParameters: new (distance: number, correction: number, checksAllOrders: boolean) => Owned;
  aruco_ArucoDetector: new (
    dictionary: Owned,
    parameters: object,
    refinement: Owned,
  ) => { detectMarkers(image: Mat, corners: MatVector, ids: Mat): void };
  getPredefinedDictionary(name: number): Owned;
  generateImageMarker(dictionary: Owned, id: number, side: number, image: Mat, border: number): void;
  matFromArray(rows: number, columns: number, type: number, values: readonly number[]): Mat;
  solvePnP(...args: [Mat, Mat, Mat, Mat, Mat, Mat, boolean, number]): boolean;
}

/** The module has a `then` that passes the module itself, so no promise may resolve to it. */
let loading: Promise<{ cv: OpenCv }> | undefined;

function load(): Promise<{ cv: OpenCv }> {
  const events: NodeJS.EventEmitter = process;
  const ours = ['uncaughtException', 'unhandledRejection'].map(
    (name) => [name, events.listeners(name)] as const,
  );
  const cv = createRequire(import.meta.url)('@techstark/opencv-js') as OpenCv & {
    then(ready: () => void): void;
  };
  // It would take every error of this thread for one of its own.
  for (const [name, listeners] of ours)
    for (const added of events.listeners(name).filter((each) => !listeners.includes(each)))
      events.off(name, added as () => void);
  return new Promise((resolve) => cv.then(() => resolve({ cv })));
}

/** It takes half a second to start, so a thread loads it when it first needs it. */
export function loadOpenCv(): Promise<{ cv: OpenCv }> {
  return (loading ??= load());
}
