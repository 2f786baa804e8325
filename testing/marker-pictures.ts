// Pictures of markers on a table. OpenCV draws most of them, with its own markers, projection and lens distortion.
import { transformPoint, poseOf } from '../core/math/pose.ts';
import { norm, subtract, type Vector } from '../core/math/vectors.ts';
import type { Arm } from '../hardware/arms/arm.ts';
import { objectSchema, tableHeight } from '../hardware/plant/table.ts';
import { virtualCameraOf, virtualSheetOf } from '../hardware/virtual/table-scene.ts';
import { calibrateCamera, fitBoard, onBoard } from '../hardware/vision/calibration.ts';
import { locateByHeight } from '../hardware/vision/camera-model.ts';
import { CameraService } from '../hardware/vision/camera-service.ts';
import { MarkerDetector } from '../hardware/vision/detector.ts';
import { BOARD_MARKERS, CROSSES, OBJECT_MARKER_SIZE } from '../hardware/vision/sheet.ts';
import { OPENCV_PYTHON, runPython } from './python.ts';

/** The sheet's x, y and yaw in the arm's frame, and the height of an object. */
const SHEET = [0.21, 0.004, 1.62];
const HEIGHT = 0.04;

const DRAW = `
import base64, cv2, numpy as np
job = json.loads(sys.argv[1])
random = np.random.default_rng(job['seed'])
FINE = 3
focal, away = random.uniform(520, 760), random.uniform(0.42, 0.55)
up, around = random.uniform(0.85, 1.35), random.uniform(-0.5, 0.5)
centre = np.array([319.5, 239.5]) + random.uniform(-8, 8, 2)
lens = np.array([[focal, 0, centre[0]], [0, focal, centre[1]], [0, 0, 1]])
distortion = np.array([random.uniform(-0.12, 0.08), random.uniform(-0.03, 0.03), 0, 0])
back = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
right = np.array([-np.sin(around), np.cos(around), 0])
turn = np.array([right, np.cross(-back, right), -back])
eye = np.array([0.21, 0, 0]) + away * back
u, v = np.meshgrid((np.arange(640 * FINE) - 1) / FINE, (np.arange(480 * FINE) - 1) / FINE)
rays = cv2.undistortPoints(np.stack([u, v], -1).reshape(-1, 1, 2), lens, distortion).reshape(*u.shape, 2)
rays = np.dstack([rays, np.ones_like(u)]) @ turn
dictionary = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)

def picture(markers, place, height):
    table = eye[:2] + rays[..., :2] * ((height - eye[2]) / rays[..., 2:]) - place[:2]
    cos, sin = np.cos(place[2]), np.sin(place[2])
    x, y = cos * table[..., 0] + sin * table[..., 1], cos * table[..., 1] - sin * table[..., 0]
    image = np.full(u.shape, 150, np.uint8)
    for marker in markers:
        cells = cv2.copyMakeBorder(cv2.aruco.generateImageMarker(dictionary, marker['id'], 120), *[24] * 4, cv2.BORDER_CONSTANT, value=255)
        scale = 120 / marker['size']
        at = [np.float32(83.5 + scale * offset) for offset in (x - marker['centre'][0], marker['centre'][1] - y)]
        cv2.remap(cells, *at, cv2.INTER_LINEAR, image, cv2.BORDER_TRANSPARENT)
    image = cv2.GaussianBlur(cv2.resize(image, (640, 480), interpolation=cv2.INTER_AREA), (0, 0), 0.7)
    image = 25 + image * np.linspace(0.6, 0.85, 640) + random.normal(0, 3, image.shape)
    jpeg = cv2.imencode('.jpg', np.uint8(image.clip(0, 255)), [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
    return base64.b64encode(jpeg).decode()

places = [random.uniform([0.13, -0.11, -3], [0.29, 0.11, 3]) for _ in range(job['count'])]
result = {
    'board': picture(job['board'], job['sheet'], 0),
    'objects': [{'place': list(place), 'jpeg': picture([job['marker']], place, job['height'])} for place in places],
}
`;

export interface MarkerPictures {
  board: Uint8Array;
  /** `place` is x, y and yaw. */
  objects: { place: Vector; jpeg: Uint8Array }[];
}

/** Of the calibration sheet, and of an object in `count` places. The seed fixes the camera and its lens. */
export function drawMarkers(seed: number, count: number): MarkerPictures {
  const marker = { id: seed % 3, centre: [0, 0], size: OBJECT_MARKER_SIZE };
  const job = { seed, count, marker, board: BOARD_MARKERS, sheet: SHEET, height: HEIGHT };
  const drawn = runPython(OPENCV_PYTHON, DRAW, JSON.stringify(job)) as {
    board: string;
    objects: { place: Vector; jpeg: string }[];
  };
  return {
    board: Buffer.from(drawn.board, 'base64'),
    objects: drawn.objects.map(({ place, jpeg }) => ({ place, jpeg: Buffer.from(jpeg, 'base64') })),
  };
}

/** Calibrates by the picture of the sheet, with exact touches. Per object: how far off it is found, and by what angle. */
export async function markerErrors(
  service: CameraService,
  { board, objects }: MarkerPictures,
): Promise<{ distance: number; angle: number }[]> {
  const { width, height, detections } = await service.detect(board);
  const sheet = poseOf({ position: [SHEET[0], SHEET[1], 0], rotation: [0, 0, SHEET[2]] });
  const touches = CROSSES.map(([x, y]) => transformPoint(sheet, [x, y, 0]));
  const { camera } = calibrateCamera(await fitBoard(width, height, onBoard(detections)), touches, 0);
  const errors = [];
  for (const { place, jpeg } of objects) {
    const seen = (await service.detect(jpeg)).detections.at(0);
    const [x, y, , yaw] = seen
      ? locateByHeight(camera, seen.corners, HEIGHT)
      : Array<number>(4).fill(Infinity);
    errors.push({ distance: norm(subtract([x, y], place.slice(0, 2))), angle: Math.abs(yaw - place[2]) });
  }
  return errors;
}

/** A JPEG of a virtual arm's table, with the sheet, and on that the cube of arm-push at its start. */
export async function tablePicture(arm: Arm): Promise<Uint8Array> {
  const shape = objectSchema.parse({ name: 'cube', marker: 0, size: [0.05, 0.05, HEIGHT], at: [0.2, -0.05] });
  const pose = poseOf({ position: [...shape.at, tableHeight(arm) + HEIGHT / 2] });
  const scene = { rods: [], sheet: virtualSheetOf(arm), object: { shape, pose, isCovered: false } };
  const service = new CameraService(await MarkerDetector.create());
  const { jpeg } = await service.draw({ camera: virtualCameraOf(arm), scene, wantsPicture: true });
  return jpeg ?? new Uint8Array();
}
