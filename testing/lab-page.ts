import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launchBrowser, type BrowserOptions } from './browser.ts';
import { startDroplab, type Started } from './cli.ts';

export interface LabPage {
  page: Page;
  backend: Started;
  url: URL;
  /** Console errors, which fail the test when it ends. */
  errors: string[];
  go: (view: string) => Promise<void>;
  button: (name: string | RegExp) => Locator;
  /** The 3D picture, once it is up to date. */
  picture: () => Promise<Buffer>;
}

/** Opens `droplab serve`, with `home` as its workspace, in a page of its own. */
export type OpenLabPage = (home: string, ...paths: string[]) => Promise<LabPage>;

/** The tests of a suite share a browser, which starts with the first of them. */
export function useBrowser(options: BrowserOptions = {}): OpenLabPage {
  let launching: Promise<Browser> | undefined;
  afterAll(async () => (await launching)?.close());
  return async (home, ...paths) => {
    const backend = startDroplab(home, 'serve', '--port', 0, ...paths);
    return openPage(await (launching ??= launchBrowser(options)), backend);
  };
}

async function openPage(browser: Browser, backend: Started): Promise<LabPage> {
  const url = new URL((await backend.saying(/http:\S+/))[0]);
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, reducedMotion: 'reduce' });
  page.setDefaultTimeout(90_000);
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(String(error)));
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') console.error(`The page read:\n${await page.innerText('body')}`);
    await page.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url.href);
  return {
    page,
    backend,
    url,
    errors,
    go: (view) =>
      page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name: view, exact: true }).click(),
    button: (name) => page.getByRole('button', { name, exact: true }),
    picture: () => page.locator('[role=img][aria-busy=false]').screenshot(),
  };
}
