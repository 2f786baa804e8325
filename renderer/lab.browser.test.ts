import { cp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { learn, openRun } from '../core/index.ts';
import { withoutBrowser } from '../testing/browser.ts';
import { droplabJson, startDroplab, words } from '../testing/cli.ts';
import { makeTemporaryFolder } from '../testing/folders.ts';
import { useBrowser } from '../testing/lab-page.ts';
import { referencePath, withoutReference } from '../testing/reference.ts';
import { scratchFolder } from '../testing/scratch.ts';

describe.skipIf(withoutBrowser)('the lab in a browser', () => {
  const [openLabPage, openWithoutWebGl] = [useBrowser(), useBrowser({ webGl: false })];
  let sample;
  beforeAll(async () => {
    sample = await makeTemporaryFolder();
    await learn('pendulum', { seed: 1, episodes: 2, effort: 0.2, out: sample });
  });
  afterAll(() => rm(sample, { recursive: true }));

  async function homeWithRuns(...names) {
    const home = await scratchFolder();
    for (const name of names) await cp(sample, join(home, 'runs', name), { recursive: true });
    return home;
  }

  async function download(page, name) {
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('button', { name }).click(),
    ]);
    return readFile(await file.path());
  }

  test('a run is started from its form and seen solved, scrubbed, and looked into', async () => {
    const { page, go, button, picture } = await openLabPage(await homeWithRuns('old'));
    expect(await page.getByRole('status', { name: 'Plant' }).textContent()).toContain('Simulated');
    await button('planar-arm').click();
    await page.getByLabel('Seed').fill('1');
    await page.getByLabel('Stop when solved').check();
    await page.getByText('Policy', { exact: true }).first().click();
    await page.getByLabel('Policy', { exact: true }).selectOption('neural');
    expect(await page.getByLabel('Model', { exact: true }).inputValue()).toBe('gp');
    expect(await page.getByLabel('The same from a terminal').textContent()).toBe(
      'droplab run planar-arm --seed 1 --until-solved',
    );
    await button('Start learning').click();
    await page.getByText(/solved in episode/).waitFor();
    await page.getByText('finished', { exact: true }).waitFor();

    await button('Episode 2').click();
    await page.getByRole('heading', { name: 'Episode 2' }).waitFor();
    const time = page.getByLabel('Time', { exact: true });
    const pictureAt = async (seconds) => (await time.fill(seconds), picture());
    const [start, middle] = [await pictureAt('0'), await pictureAt('2')];
    expect(middle.equals(start)).toBe(false);
    expect((await pictureAt('0')).equals(start)).toBe(true);
    await page.getByRole('figure', { name: 'reward' }).getByRole('img').click();
    expect(Number(await time.inputValue())).toBeGreaterThan(1);

    const csv = (await download(page, 'Save q1 as CSV')).toString().split('\n');
    expect(csv[0]).toMatch(/^\uFEFFtime \(s\),actual,expected by the model,sampled rollouts 1,/);
    expect(csv[1].split(',')[1]).toBe(String(Math.PI));
    expect((await download(page, 'Save Learning curve as PNG')).subarray(1, 4).toString()).toBe('PNG');
    await button('Replay best').click();
    await page.getByText(/Replay of episode \d's policy: return -2\d/).waitFor();

    await go('Model');
    await page.getByRole('row', { name: /change of dq1/ }).waitFor();
    const shares = await page
      .getByRole('row', { name: /change of dq1/ })
      .getByRole('cell')
      .allTextContents();
    // The first joint's speed changes through its own torque, which is the seventh input.
    expect(parseFloat(shares[6])).toBeGreaterThan(60);
    await page.getByLabel('Show', { exact: true }).selectOption('Policy: u2 (N·m)');
    await page
      .getByRole('figure', { name: 'Along one input' })
      .getByRole('img', { name: 'u2 (N·m) against q2 (rad)' })
      .waitFor();
    await page.getByRole('figure', { name: 'Over two inputs' }).waitFor();

    await go('Files');
    await page.getByText('The return of each episode').waitFor();
    await button('Run again with changes').click();
    expect(await page.getByLabel('Seed').inputValue()).toBe('1');
    expect(await page.getByLabel('Policy', { exact: true }).inputValue()).toBe('neural');
  });

  test('the form starts from auto, and the Model view says what was chosen', async () => {
    const home = await homeWithRuns('old');
    const { page, go, button } = await openWithoutWebGl(home);
    const command = page.getByLabel('The same from a terminal');
    await button('pendulum').click();
    await page.getByLabel('Begin from').selectOption({ index: 1 });
    await command.getByText(/--prior .+old"?$/).waitFor();
    await page.getByLabel('Begin from').selectOption('nothing');
    await page.getByLabel('Seed').fill('1');
    await page.getByLabel('Learning episodes').fill('1');
    await page.getByText('Policy', { exact: true }).first().click();
    expect(await page.getByLabel('Pseudo-samples').count()).toBe(0);
    await page.getByLabel('Model', { exact: true }).selectOption('lagrangian');
    const line = await command.textContent();
    expect(line).toBe('droplab run pendulum --seed 1 --episodes 1 --policy auto --model lagrangian');
    await button('Start learning').click();
    await page.getByText('finished', { exact: true }).waitFor();

    const { choice } = await droplabJson(home, ...words(line).slice(1));
    await go('Model');
    const panel = page.getByLabel('What the learner chose');
    await panel.getByText(choice.model.reason).waitFor();
    expect((await panel.getByRole('listitem').textContent()).trim()).toBe(choice.model.equations[0]);
    await page.getByRole('figure', { name: 'Over two inputs' }).waitFor();
    await page.getByLabel('Show', { exact: true }).selectOption('Policy: torque (N·m)');
    await page.getByRole('figure', { name: 'Feedback gains' }).waitFor();
    await go('Files');
    await page.getByText('model_learn_0').click();
    await button('model.json').click();
    await page.getByText('40 rows × 5 columns').waitFor();
  });

  test('a run survives a reload, a stop and a crash of the backend', async () => {
    const home = await homeWithRuns('long');
    const { page, backend, url, errors, button } = await openLabPage(home, join(home, 'runs', 'long'));
    await button('Add episodes…').click();
    await page.getByLabel('More learning episodes').fill('200');
    await button('Go on learning').click();
    await button('Episode 4').waitFor();
    await page.reload();
    await page.getByText(/Episode \d+ of 203: /).waitFor();
    expect(page.url()).not.toContain('token');

    await button('Stop').click();
    await page.getByText('stopped', { exact: true }).waitFor();
    const { length } = (await openRun(join(home, 'runs', 'long'))).episodes;
    await button('Resume').click();
    await button(`Episode ${length + 1}`).waitFor();

    expect(errors).toEqual([]);
    backend.child.kill('SIGKILL');
    await page.getByText('The lab is not answering').waitFor();
    startDroplab(home, 'serve', '--port', url.port);
    await page.getByText('interrupted', { exact: true }).waitFor();
    // The browser itself reports each attempt to reach the missing backend.
    expect(errors.splice(0).filter((text) => !/ERR_CONNECTION_(REFUSED|RESET)/.test(text))).toEqual([]);
    await button('Resume').click();
    await page.getByText(/Episode \d+ of 203: /).waitFor();
    await button('Stop all').click();
    await page.getByText('stopped', { exact: true }).waitFor();
  });

  test.each([
    ['made here', () => sample, 'pendulum'],
    ...(withoutReference
      ? []
      : [
          ["of the original's own making", () => referencePath('blackdrops', 'runs', 'cartpole'), 'cartpole'],
        ]),
  ])(
    'a folder in the layout of the original, %s, opens by dialog and plays',
    async (_name, source, scenario) => {
      const folder = join(await scratchFolder(), 'theirs');
      await cp(source(), folder, { recursive: true, filter: (path) => !/run\.json|episodes/.test(path) });
      const { page, go, button, picture } = await openLabPage(await homeWithRuns('old'));
      await go('Runs');
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button('Open folder…').click()]);
      await chooser.setFiles(folder);
      await page.getByText(`${scenario} · from the original Black-DROPS`).waitFor();
      const start = await picture();
      await page.getByLabel('Time', { exact: true }).fill('1');
      expect((await picture()).equals(start)).toBe(false);
      await go('Model');
      await page.getByRole('row', { name: /change of theta/ }).waitFor();
      await go('Files');
      await page.getByText('model_learn_0').click();
      await button('gp_0/matrixL.bin').click();
      await page.getByText('40 rows × 40 columns').waitFor();
    },
  );

  test('runs are listed live, searched, renamed, overlaid, deleted and brought back', async () => {
    const home = await homeWithRuns('a', 'b', 'broken');
    await writeFile(join(home, 'runs', 'broken', 'run.json'), '[');
    const { page, go, button } = await openLabPage(home);
    await go('Runs');
    await page.getByText('damaged', { exact: true }).waitFor();
    await droplabJson(home, 'run', 'cartpole', '--episodes', 0);
    await page.getByRole('link', { name: /^cartpole-/ }).waitFor();
    await button('Name').click();
    expect((await page.getByRole('rowheader').allTextContents()).slice(0, 3)).toEqual(['a', 'b', 'broken']);

    const hostile = '=1+1 <img src=x onerror=alert(1)>';
    await page.getByRole('cell', { name: 'pendulum' }).first().click();
    await page.getByRole('textbox', { name: 'Name' }).fill(hostile);
    await page.getByLabel('Tags').fill('best, tuned');
    await page.getByLabel('Tags').blur();
    await page.getByLabel(`Overlay ${hostile}`).check();
    await page.getByLabel('Overlay b', { exact: true }).check();
    expect((await download(page, 'Save Learning curves as CSV')).toString()).toContain(
      `episode,'${hostile},b\n`,
    );
    await page.getByLabel('Search runs').fill('TUNED');
    await page.getByText('1 of 4 runs').waitFor();
    await button('Delete').click();
    await page.getByText('No run matches').waitFor();
    await button('Undo').click();
    await page.getByRole('link', { name: hostile }).waitFor();
  });

  test('a new scenario gets a card, and shows an error with its line until the file is mended', async () => {
    const home = await homeWithRuns('old');
    const { page, button } = await openLabPage(home);
    await button('New scenario…').click();
    await page.getByLabel('Name').fill('spring');
    await page.keyboard.press('Enter');
    await page.getByRole('img', { name: 'spring at its start' }).waitFor();
    const file = join(home, 'scenarios', 'spring.ts');
    const text = await readFile(file, 'utf8');
    await writeFile(file, text.replace('const MASS = 1;', 'const MASS = ;'));
    await page.getByRole('alert').getByText('spring.ts:4').waitFor();
    await writeFile(file, text.replace('Pull a mass', 'Drag a mass'));
    await page.getByText('Drag a mass').waitFor();
    await page.getByText('Policy', { exact: true }).first().click();
    await page.getByLabel('Hidden neurons').fill('900');
    await button('Start learning').click();
    await page.getByRole('alert').getByText('the limit is 2,000').waitFor();
  });

  test('the first start shows the planar arm learning, in the page and in the terminal', async () => {
    const { page, backend } = await openLabPage(await scratchFolder());
    await page.getByRole('heading', { name: /^planar-arm-/ }).waitFor();
    await backend.saying(/episode 2\/6 +return/);
    backend.child.kill('SIGINT');
    await page.close();
    expect((await backend.finished).status).toBe(0);
  });

  test('without WebGL the plots work and the scene is flat; keys step it and the theme switches', async () => {
    const home = await homeWithRuns('a');
    const { page, button } = await openWithoutWebGl(home, join(home, 'runs', 'a'));
    await page.getByText('No WebGL here').waitFor();
    await page.getByRole('figure', { name: 'theta', exact: true }).locator('canvas').waitFor();
    await page.keyboard.press('ArrowRight');
    await page.getByText('0.10 s').waitFor();
    await button('Switch to the dark theme').click();
    await page.reload();
    await button('Switch to the light theme').waitFor();
    await page.keyboard.press('Alt+6');
    await page.getByRole('heading', { name: 'Runs' }).waitFor();
  });

  test('a page without the token says how to get in', async () => {
    const { url, page } = await openLabPage(await homeWithRuns('a'));
    const stranger = await page.context().browser().newPage();
    onTestFinished(() => stranger.close());
    await stranger.goto(url.origin);
    expect(await stranger.getByRole('heading').textContent()).toBe('This page has no valid token');
  });
});
