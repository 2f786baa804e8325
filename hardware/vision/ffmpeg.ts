// Outside the lab there is no page to read a webcam, so ffmpeg does.
import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { codeOf, failure, type Problem } from '../../core/errors.ts';

const SIZE = ['-video_size', '640x480'];
const END_OF_IMAGE = Buffer.of(0xff, 0xd9);
/** Characters of ffmpeg's complaints that are kept. */
const KEPT_OUTPUT = 2_000;

/** A video file stands in for a camera, and plays in a loop. */
function inputOf(device: string): string[] {
  if (statSync(device, { throwIfNoEntry: false })?.isFile())
    return ['-re', '-stream_loop', '-1', '-protocol_whitelist', 'file', '-i', `file:${device}`];
  if (process.platform === 'darwin') return ['-f', 'avfoundation', '-framerate', '30', ...SIZE, '-i', device];
  if (process.platform === 'win32') return ['-f', 'dshow', ...SIZE, '-i', `video=${device}`];
  return ['-f', 'v4l2', ...SIZE, '-i', device];
}

/** Returns the function that stops it. */
export function startFfmpeg(
  device: string,
  onPicture: (jpeg: Uint8Array) => void,
  onLost: (problem: Problem) => void,
): () => void {
  const output = ['-an', '-f', 'image2pipe', '-c:v', 'mjpeg', '-q:v', '4', '-flush_packets', '1', 'pipe:1'];
  const child = spawn('ffmpeg', ['-nostdin', '-loglevel', 'error', ...inputOf(device), ...output], {
    stdio: ['ignore', 'pipe', 'pipe'],
    windowsHide: true,
  });
  let unread = Buffer.alloc(0);
  let complaints = '';
  let isOver = false;
  const lose = (cause: string, remedy: string): void => {
    if (!isOver) onLost(failure(`the camera ${device}`, cause, remedy).problem);
    isOver = true;
  };
  child.stdout.on('data', (chunk: Buffer) => {
    unread = Buffer.concat([unread, chunk]);
    for (let end = unread.indexOf(END_OF_IMAGE); end >= 0; end = unread.indexOf(END_OF_IMAGE)) {
      if (!isOver) onPicture(Uint8Array.from(unread.subarray(0, end + 2)));
      unread = unread.subarray(end + 2);
    }
  });
  child.stderr
    .setEncoding('utf8')
    .on('data', (text: string) => (complaints = (complaints + text).slice(-KEPT_OUTPUT)));
  child.on('error', (error) =>
    lose(
      `is read by ffmpeg, which ${codeOf(error) === 'ENOENT' ? 'is not on the PATH' : `did not start: ${error.message}`}`,
      'Install ffmpeg, or use the lab, which needs none.',
    ),
  );
  child.on('close', () =>
    lose(
      `gives no more pictures: ${complaints.trim().split('\n').at(-1) || 'ffmpeg has ended'}`,
      'Check its cable and its name, and that no other program uses it.',
    ),
  );
  return () => {
    isOver = true;
    child.kill('SIGKILL');
  };
}
