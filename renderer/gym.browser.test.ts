import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withoutBrowser } from '../testing/browser.ts';
import { droplabJson, words } from '../testing/cli.ts';
import { WITH_PYTHON, withoutGym, writeCart } from '../testing/gym.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

describe.skipIf(withoutBrowser || withoutGym)('in a browser', () => {
  const openLabPage = useBrowser({ webGl: false });

  test('an installed environment is chosen, learned, drawn and explained', async () => {
    const home = await scratchFolder();
    await mkdir(join(home, 'scenarios'));
    await writeSlider(join(home, 'scenarios'));
    const { page, button } = await openLabPage(home, ...WITH_PYTHON);
    await button('Gymnasium…').click();
    await page.getByRole('textbox', { name: 'Environment' }).fill('pend');
    await button(/^Pendulum-v1/).click();
    await page.getByLabel('Arguments').fill('g=5');
    await button('Add').click();
    await page.getByText('droplab run gym:Pendulum-v1 --env-arg "g=5"').waitFor();
    await page.getByLabel('Learning episodes').fill('1');
    await button('Start learning').click();
    await page.getByRole('heading', { name: 'Episode 2' }).or(page.getByText('finished')).first().waitFor();

    await button('Render').click();
    const image = page.getByRole('img', { name: 'The episode, as its environment draws it' });
    await expect.poll(() => image.evaluate((element) => element.naturalWidth), { timeout: 90_000 }).toBe(500);
    const first = await image.getAttribute('src');
    await page.locator('body').press('ArrowRight');
    await expect.poll(() => image.getAttribute('src')).not.toBe(first);

    await page.getByRole('link', { name: 'Model' }).click();
    await page.getByText('obs2 is the rate of angle0.').waitFor();
    await page.getByText('change of obs2').first().waitFor({ state: 'attached' });

    await page.reload();
    await button('Run again with changes').click();
    await page.getByText(/gym:Pendulum-v1 --env-arg "g=5".* --episodes 1/).waitFor();
  });

  test("a stored run cannot choose the lab's Python, or a module to import", async () => {
    const home = await scratchFolder();
    await droplabJson(
      home,
      'run',
      await writeCart(home),
      ...WITH_PYTHON,
      ...words('--episodes 0 --out runs/sent'),
    );
    const stored = JSON.parse(await readFile(join(home, 'runs', 'sent', 'run.json'), 'utf8'));
    const sources = { program: { gym: { python: '/bin/false' } }, module: { reference: 'gym:cart:Cart' } };
    for (const [name, source] of Object.entries(sources)) {
      await cp(join(home, 'runs', 'sent'), join(home, 'runs', name), { recursive: true });
      await writeFile(
        join(home, 'runs', name, 'run.json'),
        JSON.stringify({ ...stored, source: { ...stored.source, ...source } }),
      );
    }
    const { page, button, go } = await openLabPage(home, ...WITH_PYTHON);
    const render = async (name) => {
      await go('Runs');
      await page.getByText(name, { exact: true }).click();
      await button('Render').click();
    };
    await render('program');
    await page.getByRole('img', { name: 'The episode, as its environment draws it' }).waitFor();
    await render('module');
    await page.getByText('names a Python module, which the lab does not import').waitFor();
  });
});
