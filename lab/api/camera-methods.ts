import * as z from 'zod';
import { badInput, failure } from '../../core/errors.ts';
import { touchCross } from '../../hardware/teach/virtual-hand.ts';
import { cameraFaultsSchema } from '../../hardware/virtual/virtual-camera.ts';
import { startJob } from '../jobs/job.ts';
import { method, shortName as name } from './method.ts';

const text = z.string().max(1_000);
/** A page cannot name a device for ffmpeg. */
const source = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('virtual') }),
  z.strictObject({ kind: z.literal('webcam'), label: text }),
]);

/** The camera of a connected arm. A page reads a webcam and sends its pictures here, where the markers are found. */
export const cameraMethods = {
  /** As SVG. */
  getMarkerSheet: method({}, () => startJob('markerSheet', undefined).result),

  chooseCamera: method({ name, source }, async ({ bench }, args) => {
    const connected = bench.named(args.name);
    connected.camera.endCalibration();
    await connected.claim().connection.camera.choose(args.source);
  }),

  /** The camera stays on while a page keeps asking. `height` is that of the objects. */
  watchCamera: method({ name, height: z.number().optional() }, ({ bench }, args) =>
    bench.named(args.name).camera.picture(args.height),
  ),

  /** A JPEG that was taken `age` milliseconds ago. */
  feedCamera: method(
    { name, base64: z.string().max(1.5 * 2 ** 20), age: z.number().min(0) },
    ({ bench }, { name: arm, base64, age }) =>
      bench.find(arm)?.arm.connection.camera.feed(Buffer.from(base64, 'base64'), Date.now() - age),
  ),

  /** The page cannot read the webcam, or no longer can. */
  loseCamera: method({ name, cause: text, remedy: text }, ({ bench }, { name: arm, cause, remedy }) =>
    bench.find(arm)?.arm.connection.camera.lose(failure(`the camera of ${arm}`, cause, remedy).problem),
  ),

  /** Finds the sheet in the picture. */
  beginCameraCalibration: method({ name }, ({ bench }, args) =>
    bench.named(args.name).camera.beginCalibration(),
  ),
  /** The tip is on the next cross. */
  touchCross: method({ name }, ({ bench }, args) => bench.named(args.name).camera.touch()),
  cancelCameraCalibration: method({ name }, ({ bench }, args) =>
    bench.named(args.name).camera.endCalibration(),
  ),

  /** A virtual hand puts the tip of a limp virtual arm on the next cross. */
  moveToCross: method({ name }, ({ bench }, args) => {
    const connected = bench.named(args.name);
    return touchCross(connected.claim().connection, connected.camera.view.cross ?? 1);
  }),

  setCameraFaults: method({ name, faults: cameraFaultsSchema }, ({ bench }, args) => {
    const { virtual } = bench.named(args.name).arm.connection.camera;
    if (!virtual) throw badInput(args.name, 'has no virtual camera', 'Add an arm on the port `virtual`.');
    virtual.faults = args.faults;
  }),
};
