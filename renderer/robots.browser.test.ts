import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withoutBrowser } from '../testing/browser.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { armUrdf } from '../testing/robots.ts';
import { scratchFolder } from '../testing/scratch.ts';

const openLabPage = useBrowser();

test.skipIf(withoutBrowser)("a robot's folder is opened, posed, and made into a scenario", async () => {
  const [home, elsewhere] = await Promise.all([scratchFolder(), scratchFolder()]);
  const folder = join(elsewhere, 'my.arm');
  await mkdir(folder);
  await mkdir(join(home, 'runs', 'keeps-the-welcome-away'), { recursive: true });
  await writeFile(
    join(folder, 'arm.urdf'),
    armUrdf('<mesh filename="upper.obj"/>').replace('izz="0.002"', 'izz="1"'),
  );
  await writeFile(join(folder, 'upper.obj'), 'v 0 0 -0.15\nv 0.1 0 0\nv 0 0 0.15\nf 1 2 3\n');

  const { page, go, button, picture } = await openLabPage(home);
  await go('Robots');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Folder…').click()]);
  await chooser.setFiles(folder);
  await page.getByRole('heading', { name: 'arm', exact: true }).waitFor();
  await page.getByText('1 warning').click();
  await page.getByText('no body can have').waitFor();

  const upright = await picture();
  expect(await page.getByText('No WebGL here').count()).toBe(0);
  await page.getByRole('slider', { name: 'shoulder' }).fill('1');
  await page
    .locator('[data-torque=shoulder]', { hasText: `${(-9.81 * 0.6 * Math.sin(1)).toFixed(2)} N·m` })
    .waitFor();
  const leaning = await picture();
  expect(leaning.equals(upright)).toBe(false);
  await page.getByLabel('Frames').check();
  expect((await picture()).equals(leaning)).toBe(false);

  await button('Make a scenario from this…').click();
  await button('Create').click();
  await page.getByText('solved at -6').waitFor();
});
