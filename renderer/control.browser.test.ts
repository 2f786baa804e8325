import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withoutBrowser } from '../testing/browser.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { scratchFolder } from '../testing/scratch.ts';

/** A ball on a rod, so large that it is under the middle of the view. */
const URDF = `<robot name="lollipop"><link name="base"/>
  <link name="hand"><inertial><origin xyz="0 0 1"/><mass value="1"/><inertia ixx="0.1" iyy="0.1" izz="0.1" ixy="0" ixz="0" iyz="0"/></inertial>
  <visual><origin xyz="0 0 1"/><geometry><sphere radius="0.3"/></geometry></visual></link>
  <joint name="lean" type="revolute"><parent link="base"/><child link="hand"/><axis xyz="0 1 0"/><limit lower="-1" upper="1" effort="50" velocity="1"/></joint></robot>`;
const SCENE = `import { defineScene, floor, rigidBody, World } from 'droplab';
export default defineScene({ name: 'Mine', description: 'A falling ball.', start: async () => ({ world: await World.create([rigidBody('own ball', { kind: 'sphere', radius: 0.1 }, { mass: 1, position: [0, 0, 1] }), floor()]) }) });`;

describe.skipIf(withoutBrowser)('in a browser', () => {
  const openLabPage = useBrowser();

  async function open() {
    const home = await scratchFolder();
    for (const folder of ['robots', 'scenes', 'runs/keeps-the-welcome-away'])
      await mkdir(join(home, folder), { recursive: true });
    await writeFile(join(home, 'robots', 'lollipop.urdf'), URDF);
    await writeFile(join(home, 'scenes', 'mine.ts'), SCENE);
    return openLabPage(home);
  }

  test('a hand and the centre of mass are dragged', async () => {
    const { page, go, picture, button } = await open();
    await go('Robots');
    const lean = async () => Number(await page.getByRole('slider', { name: 'lean' }).inputValue());
    for (const [what, side] of [
      ['a link', 1],
      ['the centre of mass', -1],
    ]) {
      await button('Back to the start').click();
      await page.getByLabel('Drag').selectOption({ label: what });
      await picture();
      const { x, y, width, height } = await page.getByRole('img', { name: 'lollipop in 3D' }).boundingBox();
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + 150 * side, y + height / 2, { steps: 3 });
      await page.mouse.up();
      await expect.poll(async () => side * (await lean()), { timeout: 30_000 }).toBeGreaterThan(0.1);
    }
    await button('Simulate').click();
    await button('Hold or go limp').waitFor();
  });

  test('a scene is played, changed, replayed and reset', async () => {
    const { page, go, picture, button } = await open();
    const time = async () => parseFloat(await page.getByRole('timer').textContent());
    await go('Sandbox');
    await button('Pin or free the tip').waitFor();
    const still = await picture();
    await button('Step').click();
    await expect.poll(time).toBe(0.01);
    await button('Pin or free the tip').click();
    await page.getByText('ball: link 5 to the world').waitFor();
    await expect.poll(time, { timeout: 60_000 }).toBeGreaterThan(0.5);
    await button('Pause').click();
    expect((await picture()).equals(still)).toBe(false);
    await page.getByLabel('Recorded frame').fill('0');
    expect(await time()).toBe(0);
    await button('Reset').click();
    await page.getByText('ball: link 5 to the world').waitFor({ state: 'detached' });

    await page.getByLabel('Scene', { exact: true }).selectOption({ label: 'mine.ts' });
    await button('Remove own ball').waitFor();
    await page.getByText('Add a body').click();
    await page.getByLabel('Position (m) 3').fill('0');
    await button('Add').click();
    await page.getByText('would start in collision with "floor"').waitFor();
  });
});
