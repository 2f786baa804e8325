import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withoutBrowser } from '../testing/browser.ts';
import { droplabJson } from '../testing/cli.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { scratchFolder } from '../testing/scratch.ts';

const LONG = { timeout: 90_000 };

describe.skipIf(withoutBrowser)('the Hardware view', () => {
  // Drawing in software can stall a page for over a second, and that rightly stops the arm.
  const openLabPage = useBrowser({ webGl: false });

  async function open(home) {
    const lab = await openLabPage(home, join(home, 'runs', 'simulated'));
    const inDialog = (name) => lab.page.getByRole('dialog').getByRole('button', { name, exact: true });
    const state = () => lab.page.getByRole('status', { name: 'State of the arm' }).textContent();
    await lab.page.getByRole('region', { name: 'The run' }).waitFor();
    return { ...lab, inDialog, state };
  }

  async function workspace() {
    const home = await scratchFolder();
    await droplabJson(
      home,
      'run',
      'arm-reach',
      '--seed',
      1,
      '--episodes',
      2,
      '--threads',
      1,
      '--out',
      join(home, 'runs', 'simulated'),
    );
    return home;
  }

  test('goes from a scan through calibration, the switch and a run, to Stop', async () => {
    const home = await workspace();
    const { page, go, button, inDialog, state } = await open(home);
    await go('Hardware');
    await button('Set up an arm…').click();
    await page.getByLabel('Name').fill('bench');
    await page.getByLabel('A virtual arm').check();
    await button('Scan').click();
    await expect.poll(() => page.getByRole('cell', { name: 'STS3215' }).count(), LONG).toBe(6);
    await button('Add the arm, and go on').click();

    await button('Pose the virtual arm for me').click();
    await page.locator('[aria-busy=false]', { hasText: 'Pose the virtual arm for me' }).waitFor();
    await button('It is in that pose').click();
    expect(await button('Save the calibration').isDisabled()).toBe(true);
    await button('Move the virtual arm for me').click();
    await page.locator('[aria-busy=false]', { hasText: 'Move the virtual arm for me' }).waitFor();
    await button('Save the calibration').click();

    await button('Begin the check…').click();
    await inDialog('Turn the torque on').click();
    await button('Move shoulder_pan a little').click();
    for (const joint of [
      'shoulder_pan',
      'shoulder_lift',
      'elbow_flex',
      'wrist_flex',
      'wrist_roll',
      'gripper',
    ]) {
      await page.getByText(`${joint}: on the twin`).waitFor();
      await button('Yes, the same').click();
    }
    await button('Jog shoulder_pan up').click();
    await expect
      .poll(() => page.getByRole('row', { name: /shoulder_pan/ }).textContent(), LONG)
      .toMatch(/0\.(09|10)\d rad.*32 °C5.0 V/);
    await page.getByText('Packet log').click();
    await expect.poll(() => page.getByLabel('Packets').textContent(), LONG).toMatch(/→ FF FF FE 16 83 2A 02/);
    expect(await readFile(join(home, 'arms', 'bench.yaml'), 'utf8')).toMatch(
      /wrist_flex: \{ travel[^]*checked: true/,
    );

    await go('Scenarios');
    await page.getByRole('button', { name: /^arm-reach/ }).click();
    await page.getByRole('radio', { name: 'Real' }).click();
    expect(await page.getByRole('status', { name: 'Plant' }).textContent()).toContain('Virtual arm');
    expect(await page.getByLabel('The same from a terminal').textContent()).toBe(
      'droplab run arm-reach --arm bench --policy auto',
    );
    await button('Start learning').click();
    await inDialog('Start learning').click();
    await button('Episode 1').waitFor();
    await page.getByText(/Episode 2 of 8: trying it/).waitFor();
    await page.getByText('bench (virtual): moving').waitFor();
    await button('Stop the arm').click();
    await button('Resume').waitFor();
    await go('Hardware');
    await expect.poll(state, LONG).toBe('holding');
    expect(await button('Jog shoulder_pan up').isDisabled()).toBe(true);
    const [folder] = (await readdir(join(home, 'runs'))).filter((name) => name.startsWith('arm-reach'));
    expect(await droplabJson(home, 'show', folder)).toMatchObject({
      status: 'stopped',
      plant: 'virtual-arm',
      arm: 'bench',
      returns: { length: 1 },
    });
  });

  test('replays a simulated policy on the arm, overlaid; Esc, a silent page and a file dialog each hold it', async () => {
    const home = await workspace();
    await droplabJson(home, 'arm', 'add', 'bench', '--preset', 'so101', '--port', 'virtual');
    const { page, go, button, inDialog, state } = await open(home);
    await button('On bench…').click();
    await inDialog('Replay').click();
    await page.getByText(/Replay of episode \d's policy \(virtual arm\)/).waitFor();
    expect(await page.getByText('Simulated, as learned').count()).toBe(2);

    await go('Hardware');
    const moveThen = async (where, interrupt) => {
      await button('Allow motion…').click();
      await inDialog('Turn the torque on').click();
      await button(where).click();
      await expect.poll(state, LONG).toBe('moving');
      await interrupt();
      await button('Allow motion…').waitFor();
      expect(await state()).toBe('holding');
    };
    await moveThen('Park', () => page.keyboard.press('Escape'));
    await moveThen('Park', () =>
      page.evaluate(() => {
        for (const end = performance.now() + 1_400; performance.now() < end;);
      }),
    );
    await page.getByText('its window closed or fell silent').first().waitFor();
    await moveThen('Park', async () => {
      await go('Robots');
      await Promise.all([page.waitForEvent('filechooser'), button('Open file…').click()]);
      await go('Hardware');
    });
  });

  test('identifies an arm, which Stop cuts short, and shows what was found', async () => {
    const home = await workspace();
    await droplabJson(home, 'arm', 'add', 'bench', '--preset', 'so101', '--port', 'virtual');
    const { page, go, button } = await open(home);
    const armFile = () => readFile(join(home, 'arms', 'bench.yaml'), 'utf8');
    await go('Hardware');
    await button('Connect bench').click();
    await page.getByLabel('Motion', { exact: true }).selectOption({ index: 0 });
    const begin = async () => {
      await button('Identify…').click();
      await page.getByRole('dialog').getByRole('button', { name: 'Identify', exact: true }).click();
      await page.getByText('Moving the arm…').waitFor();
    };
    await begin();
    await expect
      .poll(() => page.getByRole('status', { name: 'State of the arm' }).textContent(), LONG)
      .toBe('moving');
    await page.keyboard.press('Escape');
    await button('Identify…').waitFor();
    expect(await armFile()).not.toContain('fit:');

    await begin();
    const report = page.getByRole('region', { name: 'Identification report' });
    await report.getByText(/error at the tip went from/).waitFor();
    expect(await report.getByRole('figure').count()).toBe(6);
    expect(await report.getByRole('row', { name: /^stiffness/ }).textContent()).toMatch(/\(\d/);
    expect(await armFile()).toMatch(/^format: 2[^]*fit:[^]*elbow_flex: \{.*stiffness/);
    const [saved] = await Promise.all([page.waitForEvent('download'), button('Save as MJCF').click()]);
    expect(await readFile(await saved.path(), 'utf8')).toMatch(/<position name="elbow_flex"/);
    await button('Back to the arm').click();
    await page.getByText('The twin is fitted to this arm').waitFor();
  });
});
