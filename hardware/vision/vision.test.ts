import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { poseOf, transformPoint } from '../../core/math/pose.ts';
import { Random } from '../../core/math/random.ts';
import { armOf } from '../../testing/arms.ts';
import { drawMarkers, markerErrors, tablePicture } from '../../testing/marker-pictures.ts';
import { expectClose } from '../../testing/numeric.ts';
import { findOnPath, skipsWithout } from '../../testing/programs.ts';
import { OPENCV_PYTHON } from '../../testing/python.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { virtualCameraOf } from '../virtual/table-scene.ts';
import { calibrateCamera, fitBoard } from './calibration.ts';
import { locateByHeight, locateBySize, onPlane, project } from './camera-model.ts';
import { CameraService } from './camera-service.ts';
import { MarkerDetector } from './detector.ts';
import { startFfmpeg } from './ffmpeg.ts';
import { cornersAround, CROSSES } from './sheet.ts';

const service = new CameraService(await MarkerDetector.create());
const arm = await armOf('so101');
const camera = virtualCameraOf(arm);

test.skipIf(skipsWithout(OPENCV_PYTHON))(
  'an object is found within 3 mm in pictures that OpenCV drew',
  async () => {
    for (const seed of [1, 2])
      for (const { distance, angle } of await markerErrors(service, drawMarkers(seed, 3))) {
        expect(distance).toBeLessThan(0.003);
        expect(angle).toBeLessThan(0.03);
      }
  },
);

test('a marker is located where its corners were projected from', () => {
  const random = new Random(1);
  for (let trial = 0; trial < 50; trial++) {
    const position = [random.uniform(0.1, 0.3), random.uniform(-0.12, 0.12), random.uniform(0, 0.1)];
    const yaw = random.uniform(-3, 3);
    const pose = poseOf({ position, rotation: [0, 0, yaw] });
    const corners = cornersAround([0, 0], 0.035).map((corner) =>
      project(camera, transformPoint(pose, [...corner, 0])),
    );
    expectClose(onPlane(camera, project(camera, position), position[2]), position, 0, 1e-7);
    expectClose(locateByHeight(camera, corners, position[2]), [...position, yaw], 0, 1e-6);
    expectClose(locateBySize(camera, corners, 0.035), [...position, yaw], 0, 0.001);
  }
});

describe('a calibration is refused, with its cause,', () => {
  const touches = CROSSES.map(([x, y]) => [0.2 + x, y, 0]);
  test.each([
    ['touched', [touches[0], touches[2], touches[1], touches[3]]],
    ['is 90% of its size', touches.map((touch) => touch.map((value) => 0.9 * value))],
    ['5.0 cm above the table', touches.map(([x, y]) => [x, y, 0.05])],
  ])('for crosses: %s', (cause, given) => {
    expect(() => calibrateCamera({ camera, error: 0 }, given, 0)).toThrow(cause);
  });

  test('without the sheet', () => expect(fitBoard(640, 480, [])).rejects.toThrow('sees 0 markers'));
});

test('what is no whole JPEG is refused', async () => {
  await expect(service.detect(Buffer.from('<html>No camera</html>'))).rejects.toThrow('is not a JPEG');
});

test.skipIf(skipsWithout(findOnPath('ffmpeg')))(
  'ffmpeg gives whole pictures, and its failure is told',
  async () => {
    const file = await scratchFile('table.mjpeg', await tablePicture(arm));
    const [pictures, problems] = [[], []];
    const read = (device) =>
      onTestFinished(
        startFfmpeg(
          device,
          (jpeg) => pictures.push(jpeg),
          (problem) => problems.push(problem),
        ),
      );
    read(file);
    read(await scratchFile('empty.mp4', 'no video'));
    await vi.waitFor(() => expect(pictures.length > 0 && problems.length > 0).toBe(true), {
      timeout: 60_000,
    });
    expect((await service.detect(pictures[0])).detections.map(({ id }) => id)).toContain(0);
    expect(problems).toContainEqual(
      expect.objectContaining({
        place: expect.stringContaining('empty.mp4'),
        cause: expect.stringContaining('no more pictures'),
      }),
    );
  },
);
