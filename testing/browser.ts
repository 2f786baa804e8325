import { chromium, type Browser } from 'playwright-core';
import { findOnPath, skipsWithout } from './programs.ts';

const executablePath =
  process.env.DROPLAB_CHROMIUM ?? findOnPath('chromium', 'chromium-browser', 'google-chrome');

export const withoutBrowser = skipsWithout(executablePath);

export interface BrowserOptions {
  webGl?: boolean;
  /** An MJPEG file, which Chromium's fake webcam shows. */
  webcam?: string;
}

export function launchBrowser({ webGl = true, webcam }: BrowserOptions = {}): Promise<Browser> {
  if (executablePath === undefined)
    throw new Error('Chromium is not on PATH; install it, or set DROPLAB_CHROMIUM.');
  // `swiftshader` alone would also compose every page through emulated GL, at half as much CPU time again.
  const graphics = webGl
    ? ['--use-angle=swiftshader-webgl', '--enable-unsafe-swiftshader']
    : ['--disable-3d-apis'];
  const camera = webcam
    ? [
        '--use-fake-device-for-media-stream',
        '--use-fake-ui-for-media-stream',
        `--use-file-for-fake-video-capture=${webcam}`,
      ]
    : [];
  return chromium.launch({ executablePath, args: [...graphics, ...camera, '--disable-quic'] });
}
