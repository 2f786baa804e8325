import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const onPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.DROPLAB_CHROMIUM ?? onPath.find((path) => existsSync(path));

/** Browser tests are skipped without Chromium, unless DROPLAB_CONFORMANCE demands them. */
export const withoutBrowser = executablePath === undefined && process.env.DROPLAB_CONFORMANCE !== '1';

export function launchBrowser({ webGl = true } = {}): Promise<Browser> {
  if (executablePath === undefined)
    throw new Error('Chromium is not on PATH; install it, or set DROPLAB_CHROMIUM.');
  const graphics = webGl ? ['--use-angle=swiftshader', '--enable-unsafe-swiftshader'] : ['--disable-3d-apis'];
  return chromium.launch({ executablePath, args: [...graphics, '--disable-quic'] });
}
