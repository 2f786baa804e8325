import { badInput, failure } from '../../core/errors.ts';

const FORMAT = { width: { ideal: 640 }, height: { ideal: 480 }, frameRate: { ideal: 30 } };
const PLACE = 'the webcam';

/** Chromium's. Unlike a video element, it goes on while the page is hidden. */
type TrackProcessor = new (init: { track: MediaStreamTrack; maxBufferSize: number }) => {
  readable: ReadableStream<VideoFrame>;
};

function explained(error: unknown): Error {
  const name = error instanceof DOMException ? error.name : '';
  if (name === 'NotAllowedError')
    return failure(
      PLACE,
      'may not be used by this page',
      "Allow the camera, in the browser's address bar or the system's privacy settings.",
    );
  if (name === 'NotReadableError')
    return failure(PLACE, 'cannot be read', 'Close any other program that uses it.');
  return failure(PLACE, 'is not there', 'Plug it in, or choose another one.');
}

async function open(deviceId?: string): Promise<MediaStreamTrack> {
  try {
    const video = { ...FORMAT, ...(deviceId && { deviceId: { exact: deviceId } }) };
    return (await navigator.mediaDevices.getUserMedia({ video })).getVideoTracks()[0];
  } catch (error) {
    throw explained(error);
  }
}

/** A browser names the cameras only once it may use one, so this may ask the user. */
export async function listWebcams(): Promise<MediaDeviceInfo[]> {
  const list = async (): Promise<MediaDeviceInfo[]> =>
    (await navigator.mediaDevices.enumerateDevices()).filter(
      ({ kind, label }) => kind === 'videoinput' && label,
    );
  const known = await list();
  if (known.length > 0) return known;
  const track = await open();
  return list().finally(() => track.stop());
}

async function* fromProcessor(
  track: MediaStreamTrack,
  Processor: TrackProcessor,
): AsyncGenerator<ImageBitmap> {
  const reader = new Processor({ track, maxBufferSize: 1 }).readable.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const frame = next.value;
    yield await createImageBitmap(frame).finally(() => frame.close());
  }
}

async function* fromVideo(track: MediaStreamTrack): AsyncGenerator<ImageBitmap> {
  const video = Object.assign(document.createElement('video'), {
    muted: true,
    srcObject: new MediaStream([track]),
  });
  const ended = new Promise((resolve) => track.addEventListener('ended', resolve));
  await video.play();
  while (track.readyState === 'live') {
    await Promise.race([ended, new Promise((resolve) => video.requestVideoFrameCallback(resolve))]);
    yield await createImageBitmap(video);
  }
}

/**
 * Reads a webcam until the signal, and throws if it is lost before. `onPicture` is given each JPEG and its time by
 * `performance.now()`. It is awaited, so frames are dropped and never queued.
 */
export async function readWebcam(
  label: string | undefined,
  signal: AbortSignal,
  onPicture: (jpeg: Blob, takenAt: number) => Promise<unknown>,
): Promise<void> {
  const device = (await listWebcams()).find((each) => label === undefined || each.label === label);
  if (!device)
    throw badInput(label ?? PLACE, 'is not there', 'Plug it in, or choose another camera under Teach.');
  const track = await open(device.deviceId);
  const worker = new Worker(new URL('jpeg-worker.ts', import.meta.url), { type: 'module' });
  const stop = (): void => track.stop();
  signal.addEventListener('abort', stop);
  try {
    const { MediaStreamTrackProcessor: Processor } = window as { MediaStreamTrackProcessor?: TrackProcessor };
    for await (const image of Processor ? fromProcessor(track, Processor) : fromVideo(track)) {
      const takenAt = performance.now();
      const jpeg = await new Promise<Blob | null>((resolve) => {
        worker.onmessage = ({ data }: MessageEvent<Blob | null>) => resolve(data);
        worker.postMessage(image, [image]);
      });
      if (signal.aborted) return;
      if (jpeg) await onPicture(jpeg, takenAt);
    }
    if (!signal.aborted) throw failure(device.label, 'was unplugged', 'Plug it in again, in the same place.');
  } finally {
    signal.removeEventListener('abort', stop);
    stop();
    worker.terminate();
  }
}
