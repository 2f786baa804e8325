import type { Browser, Locator, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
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
export async function openLabPage(browser: Browser, home: string, ...paths: string[]): Promise<LabPage> {
  const backend = startDroplab(home, 'serve', '--port', 0, ...paths);
  const url = new URL((await backend.saying(/http:\S+/))[0]);
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, reducedMotion: 'reduce' });
  page.setDefaultTimeout(90_000);
  const errors: string[] = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(String(error)));
  onTestFinished(async () => {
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
