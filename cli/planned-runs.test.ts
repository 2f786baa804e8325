import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openRun } from '../core/index.ts';
import { droplabJson, startDroplab, words } from '../testing/cli.ts';
import { untimed } from '../testing/mechanisms.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

/** While there is a file named gate, the plant waits in the middle of its third episode, where a kill is sure to find it. */
const GATED_PLANT = `() => {
    const plant = ode((x, u, dx) => { dx[0] = x[1]; dx[1] = u[0] - x[1] - Math.sin(x[0]); })();
    let steps = 0;
    return {
      reset: plant.reset,
      async step(action, context) {
        if (++steps === 50 && (await import('node:fs')).existsSync('gate')) {
          console.error('at the gate');
          await new Promise((resolve) => setTimeout(resolve, 200_000));
        }
        return plant.step(action, context);
      },
    };
  }`;

async function episodesOf(home, name) {
  return untimed((await openRun(join(home, name))).episodes);
}

test.each(['trajectory', 'mpc'])(
  '--policy %s gives the same episodes on 1 and 2 threads, and across a kill',
  async (policy) => {
    const home = await scratchFolder();
    await writeSlider(home, { velocities: "{ x: 'v' }", plant: GATED_PLANT });
    const command = words(`run slider.ts --policy ${policy} --seed 3 --episodes 3`);
    await droplabJson(home, ...command, '--threads', 1, '--out', 'whole');

    await writeFile(join(home, 'gate'), '');
    const killed = startDroplab(home, ...command, '--threads', 2, '--out', 'cut');
    await killed.saying(/at the gate/);
    killed.child.kill('SIGKILL');
    await killed.finished;
    const whole = await episodesOf(home, 'whole');
    expect(await episodesOf(home, 'cut')).toEqual(whole.slice(0, 2));

    await rm(join(home, 'gate'));
    await droplabJson(home, 'resume', 'cut');
    expect(await episodesOf(home, 'cut')).toEqual(whole);
  },
);
