import { Painter } from '../virtual/painter.ts';
import { facesOf, type TableScene } from '../virtual/table-scene.ts';
import { fitBoard, type BoardFit } from './calibration.ts';
import type { CameraModel, Detection } from './camera-model.ts';
import type { MarkerDetector } from './detector.ts';
import { decodeJpeg, encodeJpeg, toGrey } from './jpeg.ts';

/** What was found in a picture. */
export interface Seen {
  width: number;
  height: number;
  detections: Detection[];
}

/** All the work on pictures. It runs on a thread of its own, and a virtual camera's go through the same detector. */
export class CameraService {
  private painter: Painter | undefined;

  constructor(private readonly detector: MarkerDetector) {}

  async detect(jpeg: Uint8Array): Promise<Seen> {
    const image = toGrey(await decodeJpeg(jpeg));
    return { width: image.width, height: image.height, detections: this.detector.detect(image) };
  }

  /** The camera is the same in every call. */
  async draw(request: {
    camera: CameraModel;
    scene: TableScene;
    wantsPicture: boolean;
  }): Promise<Seen & { jpeg: Uint8Array | undefined }> {
    const { camera, scene, wantsPicture } = request;
    this.painter ??= new Painter(camera);
    const image = this.painter.paint(facesOf(scene, this.detector.cellsOf), scene.rods);
    const detections = this.detector.detect(toGrey(image));
    const jpeg = wantsPicture ? await encodeJpeg(image) : undefined;
    return { width: image.width, height: image.height, detections, jpeg };
  }

  fitBoard({ width, height, detections }: Seen): Promise<BoardFit> {
    return fitBoard(width, height, detections);
  }
}
