import * as z from 'zod';
import { pathKind, writeAtomically } from '../../core/io/files.ts';
import { checkStored, readJson, requireKnownFormat } from '../../core/io/text.ts';
import { cameraModelSchema } from './camera-model.ts';

const CAMERA_FORMAT = 1;
const text = z.string().max(1_000);

export const cameraSourceSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('virtual') }),
  /** The lab's page finds it by its `label`, and ffmpeg by its `device`. */
  z.strictObject({ kind: z.literal('webcam'), label: text.optional(), device: text.optional() }),
]);

const settingsSchema = z.object({
  source: cameraSourceSchema,
  /** `error` is in metres. */
  calibration: z.object({ camera: cameraModelSchema, error: z.number().nullable() }).optional(),
});

export type CameraSource = z.output<typeof cameraSourceSchema>;
export type CameraSettings = z.output<typeof settingsSchema>;

/** An arm's camera is stored beside the arm's own file. */
export function cameraFileOf(armFile: string): string {
  return `${armFile.replace(/\.ya?ml$/i, '')}.camera.json`;
}

export async function readCameraFile(path: string): Promise<CameraSettings | undefined> {
  if (!(await pathKind(path))) return undefined;
  const stored = await readJson(path);
  requireKnownFormat(path, stored, CAMERA_FORMAT);
  return checkStored(path, settingsSchema, stored, 'Remove the file, and calibrate the camera again.');
}

export function writeCameraFile(path: string, settings: CameraSettings): Promise<void> {
  const stored = { format: CAMERA_FORMAT, ...settings };
  return writeAtomically(path, `${JSON.stringify(stored, null, 2)}\n`, { durable: true });
}
