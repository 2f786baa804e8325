import { range } from '../../core/math/vectors.ts';
import type { Corners, Detection, Pixel } from './camera-model.ts';
import { loadOpenCv, type OpenCv } from './opencv.ts';
import { CELLS, type MarkerCells } from './sheet.ts';

/** A byte to a pixel, row by row. */
export interface GreyImage {
  width: number;
  height: number;
  pixels: Uint8Array;
}

/** OpenCV's CORNER_REFINE_SUBPIX. */
const TO_SUBPIXELS = 1;

/** Finds ArUco markers of the dictionary DICT_4X4_50, with OpenCV. */
export class MarkerDetector {
  private readonly dictionary;
  private readonly detector;
  private readonly cells = new Map<number, Uint8Array>();

  private constructor(private readonly cv: OpenCv) {
    this.dictionary = cv.getPredefinedDictionary(cv.DICT_4X4_50);
    const parameters = new cv.aruco_DetectorParameters();
    parameters.cornerRefinementMethod = TO_SUBPIXELS;
    this.detector = new cv.aruco_ArucoDetector(
      this.dictionary,
      parameters,
      new cv.aruco_RefineParameters(10, 3, true),
    );
  }

  static async create(): Promise<MarkerDetector> {
    return new MarkerDetector((await loadOpenCv()).cv);
  }

  /** A marker that is in the picture twice is left out, since nothing tells which one is meant. */
  detect({ width, height, pixels }: GreyImage): Detection[] {
    const { cv } = this;
    const [image, corners, ids] = [new cv.Mat(height, width, cv.CV_8UC1), new cv.MatVector(), new cv.Mat()];
    try {
      image.data.set(pixels);
      this.detector.detectMarkers(image, corners, ids);
      const found = Array.from(ids.data32S, (id, index): Detection => {
        const points = corners.get(index);
        const coordinates = Array.from(points.data32F, (value) => Math.round(100 * value) / 100);
        points.delete();
        const [a, b, c, d] = range(4).map((k): Pixel => [coordinates[2 * k], coordinates[2 * k + 1]]);
        return { id, corners: [a, b, c, d] satisfies Corners };
      });
      return found.filter(({ id }) => found.filter((other) => other.id === id).length === 1);
    } finally {
      for (const each of [image, corners, ids]) each.delete();
    }
  }

  readonly cellsOf: MarkerCells = (id) => {
    const known = this.cells.get(id);
    if (known) return known;
    const image = new this.cv.Mat();
    this.cv.generateImageMarker(this.dictionary, id, CELLS, image, 1);
    const cells = Uint8Array.from(image.data, (shade) => Number(shade > 0));
    image.delete();
    this.cells.set(id, cells);
    return cells;
  };
}
