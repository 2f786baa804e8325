import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { withoutBrowser } from '../testing/browser.ts';
import { droplabJson } from '../testing/cli.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { scratchFolder } from '../testing/scratch.ts';

describe.skipIf(withoutBrowser)('in a browser', () => {
  const openLabPage = useBrowser();

  async function open() {
    const home = await scratchFolder();
    await mkdir(join(home, 'runs', 'keeps-the-welcome-away'), { recursive: true });
    const lab = await openLabPage(home);
    await lab.go('Planning');
    return { ...lab, home, part: (name) => lab.page.locator(`[data-part=${name}]`) };
  }

  test('a problem is drawn, planned, played and saved', async () => {
    const { page, button, part, home } = await open();
    await part('goal').waitFor();
    /** In metres of the blank workspace, which is 6 by 4. */
    async function drag(...points) {
      const { x, y, width, height } = await part('workspace').boundingBox();
      const [from, to] = points.map(([across, up]) => [x + (width * across) / 6, y + height * (1 - up / 4)]);
      await page.mouse.move(...from);
      await page.mouse.down();
      await page.mouse.move(...to, { steps: 3 });
      await page.mouse.up();
    }
    await drag([2.7, 3], [3.3, 0]);
    await drag([5, 2], [3, 2]);
    await page.getByText('the goal is in collision').waitFor();
    expect(await button('Plan').isDisabled()).toBe(true);
    await drag([3, 2], [5, 1]);

    await page.getByLabel('with').selectOption({ label: 'iDb-A*' });
    await page.getByLabel('Settings seconds').fill('200');
    await button('Plan').click();
    await page.getByRole('table', { name: 'Solutions' }).waitFor();
    await button('Stop planning').click();
    await button('Plan').waitFor();
    expect((await part('search').getAttribute('d')).split('M').length).toBeGreaterThan(10);

    await page.getByText(/^Feasible/).waitFor();
    await button('Play').click();
    await expect
      .poll(async () => Number(await page.getByLabel('Time', { exact: true }).inputValue()), {
        timeout: 30_000,
      })
      .toBeGreaterThan(0.5);
    await button('Save problem').click();
    await button('Save plan').click();
    await page.getByText(/Saved as .*plans/).waitFor();
    const [problem, plan] = ['problems', 'plans'].map((folder) => join(home, folder, 'untitled.yaml'));
    const { environment, robots } = parse(await readFile(problem, 'utf8'));
    expect([...environment.obstacles[0].center, ...robots[0].goal]).toEqual(
      [3, 1.5, 5, 1, 0].map((value) => expect.closeTo(value, 1)),
    );
    expect(await droplabJson(home, 'check', problem, plan)).toMatchObject({ feasible: true });

    const [download] = await Promise.all([page.waitForEvent('download'), button('PNG').click()]);
    expect((await readFile(await download.path())).toString('latin1', 1, 4)).toBe('PNG');

    // The plan stays on show, and is checked against the wall that now closes its way.
    await drag([2.5, 3.95], [3.5, 3.02]);
    await button(/^collides at/)
      .first()
      .waitFor();
    expect(await part('violations').getAttribute('d')).not.toBe('');
    await button('Undo').click();
    await page.getByText(/^Feasible/).waitFor();
  });

  test('a problem in 3D is opened, its primitives are browsed, and a file is checked', async () => {
    const { page, button, part, picture, home } = await open();
    await page.getByLabel('Problem', { exact: true }).selectOption({ label: 'integrator2_3d_v0/hop' });
    await page.getByLabel('View', { exact: true }).selectOption({ label: 'From the side' });
    await page.getByLabel('Primitives').check();
    await page.getByLabel('Play primitive').selectOption({ index: 3 });
    await page.getByRole('figure', { name: /^Controls/ }).waitFor();
    expect((await part('search').getAttribute('d')).split('M')).toHaveLength(25);

    await page.getByLabel('View', { exact: true }).selectOption({ label: '3D' });
    const before = await picture();
    const file = join(home, 'mine.yaml');
    await writeFile(
      file,
      'states: [[0.7, 1.5, 0.7, 0, 0, 0], [3.3, 1.5, 0.7, 0, 0, 0]]\nactions: [[0, 0, 0]]',
    );
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Check a file…').click()]);
    await chooser.setFiles(file);
    await button('breaks the dynamics at 0.00 s').waitFor();
    expect((await picture()).equals(before)).toBe(false);
    expect(await readdir(join(home, 'plans'))).toEqual(['mine.yaml']);
  });
});
