import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withoutBrowser } from '../testing/browser.ts';
import { sql } from '../testing/duckdb.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

describe.skipIf(withoutBrowser)('in a browser', () => {
  const openLabPage = useBrowser();

  async function openWithSlider() {
    const home = await scratchFolder();
    await mkdir(join(home, 'scenarios'));
    await writeSlider(join(home, 'scenarios'));
    return { home, ...(await openLabPage(home)) };
  }

  test('a sweep is set up, its groups are compared, and it is exported', async () => {
    const { home, page, go, button } = await openWithSlider();
    await go('Experiments');
    await button('New sweep…').click();
    await page.getByLabel('Scenario', { exact: true }).selectOption({ label: 'slider' });
    await page.getByLabel('Seeds').fill('2');
    await page.getByLabel('Add a setting').selectOption({ label: 'Hidden neurons' });
    await page.getByRole('textbox', { name: 'Hidden neurons' }).fill('2, lots');
    await button('Start 4 runs').click();
    await page
      .getByRole('dialog')
      .getByText(/hidden-neurons.*must be/)
      .waitFor();
    await page.getByRole('textbox', { name: 'Hidden neurons' }).fill('2, 3');
    await button('Start 4 runs').click();
    await page.getByRole('article', { name: 'slider' }).getByText('4 of 4').waitFor();

    const groups = page.getByRole('table', { name: 'Groups' }).getByRole('rowheader');
    await expect
      .poll(() => groups.allTextContents(), { timeout: 60_000 })
      .toEqual(['hidden-neurons=2', 'hidden-neurons=3']);
    await page.getByText(/Mann–Whitney test of "hidden-neurons=2"/).waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), button('SVG').click()]);
    expect(await readFile(await download.path(), 'utf8')).toContain('hidden-neurons=3 (n = 2)');
    await page.getByLabel('Group by hidden-neurons').click();
    await page.getByText('a group mixes runs that differ in hidden-neurons').waitFor();

    await button('Export…').click();
    await page.getByLabel('Format').selectOption({ label: 'Parquet' });
    await button('Export').click();
    await page.getByText(/Saved .*slider.parquet/).waitFor();
    expect(
      await sql(
        'select count(*) as steps, count(distinct run) as runs from read_parquet($1)',
        join(home, 'exports', 'slider.parquet'),
      ),
    ).toEqual([{ steps: 240, runs: 4 }]);
  });

  test('a log is matched to a scenario, and starts a run', async () => {
    const { home, page, button } = await openWithSlider();
    await writeFile(join(home, 'bench.csv'), 'Weg;V;U\n0;0;1\n0,005;0,1;1\n0,02;0,18;-1\n0,03;0,07;0\n');
    await page.getByText('slider', { exact: true }).first().click();
    await button('From logs…').click();
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Choose files…').click()]);
    await chooser.setFiles(join(home, 'bench.csv'));
    await page.getByText('has no column for x').waitFor();
    await page.getByLabel('Column of x').selectOption({ label: 'Weg' });
    await page.getByText('1 episode and 3 steps.').waitFor();
    await button('Use them').click();
    await button('Start learning').click();
    await page.getByRole('group', { name: 'Episodes' }).getByText('1 imported').waitFor();
    await button('Episode 3').waitFor();
  });
});
