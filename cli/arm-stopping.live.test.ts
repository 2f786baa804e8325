import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { droplab, droplabJson, startDroplab, words } from '../testing/cli.ts';
import { distance, emulated, episodeOf } from '../testing/emulated-arm.ts';
import { withoutSocat } from '../testing/wires.ts';

/** Waits until a run's first episode is under way: the arm has been home, and its first joint has left again. */
async function midEpisode(run, tell) {
  await run.saying(/arm-reach on/);
  await vi.waitFor(
    async () => expect(Math.abs(Object.values((await tell('where')).pose)[0])).toBeGreaterThan(0.05),
    { timeout: 60_000, interval: 20 },
  );
  await sleep(300);
}

describe.skipIf(withoutSocat)('through serialport on a pty', () => {
  test('SIGTERM holds a servo arm and exits; a pulled cable keeps the partial episode, and the run resumes on a word', async () => {
    const { home, add, tell, emulator } = await emulated('so101');
    await add();
    const run = startDroplab(
      home,
      ...words('run arm-reach --arm bench --yes --seed 3 --episodes 0 --out run'),
    );
    await midEpisode(run, tell);
    run.child.kill('SIGTERM');
    expect((await run.finished).status).toBe(130);
    await sleep(300);
    const held = await tell('where');
    await sleep(300);
    expect(held.enabled).not.toContain(false);
    expect(distance((await tell('where')).tip, held.tip)).toBeLessThan(0.002);

    await droplabJson(home, 'arm', 'park', 'bench', '--yes');
    const resumed = startDroplab(home, 'resume', 'run', '--yes');
    await midEpisode(resumed, tell);
    emulator.child.stdin.write('unplugged\n');
    expect(await resumed.finished).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/was disconnected[^]*droplab resume/),
    });
    await emulator.finished;
    const { partialEpisodes, returns } = await droplabJson(home, 'show', 'run');
    expect([returns, partialEpisodes.map(({ problem }) => problem.kind)]).toEqual([
      [],
      ['interrupted', 'failed'],
    ]);
    expect(await episodeOf(join(home, 'run'), '0001-partial-2')).toMatchObject({
      partial: true,
      rewards: { length: partialEpisodes[1].steps },
    });

    await startDroplab(home, 'arm', 'emulate').saying(/answers on this port/);
    expect((await droplab(home, 'resume', 'run')).status).toBe(2);
    expect(await droplabJson(home, 'resume', 'run', '--yes')).toMatchObject({
      status: 'finished',
      returns: { length: 1 },
    });
  });

  test('Ctrl-C holds a Damiao arm and stays; it exits only after a second, a park and a release', async () => {
    const { home, add, tell } = await emulated('yam');
    await add();
    const run = startDroplab(home, 'run', 'arm-reach', '--arm', 'bench', '--yes', '--seed', 3);
    await run.saying(/does not hold by itself/);
    await midEpisode(run, tell);
    run.child.kill('SIGINT');
    await run.saying(/is being held, and falls if this program ends/);
    await sleep(1_000);
    const held = await tell('where');
    expect([run.child.exitCode, held.enabled.includes(false), held.pose.joint2 > 0.4]).toEqual([
      null,
      false,
      true,
    ]);
    run.child.kill('SIGINT');
    expect((await run.finished).status).toBe(130);
    const { pose, enabled } = await tell('where');
    expect([enabled.includes(true), Math.abs(pose.joint1) < 0.05, pose.joint2 < 0.1]).toEqual([
      false,
      true,
      true,
    ]);
  });
});
