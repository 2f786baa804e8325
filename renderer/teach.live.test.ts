import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { armOf } from '../testing/arms.ts';
import { withoutBrowser } from '../testing/browser.ts';
import { droplabJson } from '../testing/cli.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { tablePicture } from '../testing/marker-pictures.ts';
import { scratchFolder } from '../testing/scratch.ts';

const LONG = { timeout: 90_000 };

describe.skipIf(withoutBrowser)('the Teach view', () => {
  const webcam = join(tmpdir(), `droplab-webcam-${process.pid}.mjpeg`);
  const openLabPage = useBrowser({ webGl: false, webcam });

  test('goes from the webcam through a demonstration and the editor to a run, and Stop', async () => {
    await writeFile(webcam, await tablePicture(await armOf('so101')));
    onTestFinished(() => rm(webcam));
    const home = await scratchFolder();
    await droplabJson(home, 'arm', 'add', 'bench', '--preset', 'so101', '--port', 'virtual');
    const { page, go, button } = await openLabPage(home);
    const inDialog = (name) => page.getByRole('dialog').getByRole('button', { name, exact: true });
    const status = (name) => page.getByRole('status', { name, exact: true }).textContent();
    const finish = async (label) => {
      await button(label).click();
      await page.locator('button[aria-busy=false]', { hasText: label }).waitFor();
    };

    await go('Teach');
    await button('Connect bench').click();
    await button('Find webcams').click();
    await expect.poll(() => status('Calibration'), LONG).toContain('not calibrated');
    await page.locator('[data-marker="0"]').waitFor();
    await button('Find the sheet').click();
    for (const cross of [1, 2, 3, 4]) {
      await button(`It is on cross ${cross}`).waitFor();
      await finish('Move it there');
      await button(`It is on cross ${cross}`).click();
    }
    await expect.poll(() => status('Calibration'), LONG).toMatch(/agree to [0-3]\.\d mm/);

    await page.getByRole('link', { name: 'Go on: show the move' }).click();
    await button('Record an episode').click();
    await page.getByRole('button', { name: /End the episode \(1 s/ }).click();
    await button('Delete episode 1').click();
    await finish('Let a virtual hand show a push');
    await button('Review episode 2').click();
    expect(await readdir(join(home, 'recordings', 'bench', 'deleted'))).toEqual(['0001.json']);

    await page.getByRole('link', { name: 'Go on: set the task' }).click();
    await page.getByLabel('Name').fill('my-push');
    await page.getByLabel('Its mark y').fill('0.1');
    await page.keyboard.press('Tab');
    await expect.poll(() => status('The task in words'), LONG).toBe('Push cube 16 cm to its mark.');
    await page.getByRole('radio', { name: 'Real' }).click();
    await button('Practise').click();
    await inDialog('Start practising').click();
    await page.getByText(/Episode 2 of \d+: trying it/).waitFor();
    await page.getByText('bench (virtual): moving').waitFor();
    await button('Stop the arm').click();
    await button('Resume').waitFor();
    await page.getByText('bench (virtual): holding').waitFor();
    expect(await readFile(join(home, 'scenarios', 'my-push.yaml'), 'utf8')).toContain('mark: [0.24, 0.1]');
    const [folder] = await readdir(join(home, 'runs'));
    expect(await droplabJson(home, 'show', folder)).toMatchObject({
      ...{ scenario: 'my-push', status: 'stopped', arm: 'bench' },
      episodes: [{ kind: 'imported' }],
    });
  });
});
