import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { packageFile } from '../../core/package-files.ts';
import { droplab, droplabJson } from '../../testing/cli.ts';
import { distance, emulated } from '../../testing/emulated-arm.ts';
import { withoutSocat } from '../../testing/wires.ts';
import { readPreset } from '../arms/arm-file.ts';
import { RemoteConnection } from './remote-connection.ts';

const RAISE = 'await arm.moveTo([0.2, 0.5, 0.5, 0, 0, 0, arm.status().joints[6].goal])';

const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** A script in a process group of its own, which has done `work` with an emulated arm and now waits. */
async function owned(kind, work) {
  const rig = await emulated(kind);
  await rig.add();
  const file = join(rig.home, 'arms', 'bench.yaml');
  const script = `import { openArm } from '${pathToFileURL(packageFile('dist', 'hardware.js'))}';
    const arm = await openArm(${JSON.stringify(file)});
    await arm.confirm();
    ${work};
    console.log('ready');`;
  const owner = spawn(process.execPath, ['--input-type=module', '-e', script], { detached: true });
  onTestFinished(() => void owner.kill('SIGKILL'));
  let said = '';
  owner.stderr.on('data', (text) => (said += text));
  // The arm's process shares this stream, so it closes when both have ended.
  const bothEnded = once(owner.stderr, 'close');
  await Promise.race([once(owner.stdout, 'data'), bothEnded.then(() => Promise.reject(new Error(said)))]);
  return { ...rig, owner, bothEnded, said: () => said };
}

describe.skipIf(withoutSocat)('when its owner dies', () => {
  test('a raised YAM is parked and released, and the next command waits for that', async () => {
    const { home, owner, tell, bothEnded, said } = await owned('yam', RAISE);
    // As a terminal sends Ctrl-C.
    process.kill(-owner.pid, 'SIGINT');
    const next = droplab(home, 'arm', 'status', 'bench');
    let lastHeld;
    await soon(async () => {
      const now = await tell('where');
      if (!now.enabled.includes(false)) lastHeld = now;
      expect(now.enabled).not.toContain(true);
    });
    // An arm that had fallen would have been last held aloft.
    expect([Math.abs(lastHeld.pose.joint1) < 0.05, lastHeld.pose.joint2 < 0.1]).toEqual([true, true]);
    await bothEnded;
    expect(said()).toContain('It parks in 3 s');
    expect(await next).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('released'),
      stderr: expect.stringContaining('waiting for process'),
    });
  });

  test('a YAM that cannot park is held, until the user says that it is supported', async () => {
    const { home, owner, tell, bothEnded, said } = await owned('yam', RAISE);
    await tell('silent=joint6');
    owner.kill('SIGKILL');
    await soon(() => expect(said()).toMatch(/cannot park, so it is being held: .*joint6/));
    const { status, stderr } = await droplab(home, 'arm', 'release', 'bench', '--yes');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/is held by process[^]*Support the arm/)]);
    const { enabled, pose } = await tell('where');
    expect([enabled[1], pose.joint2 > 0.3]).toEqual([true, true]);
    process.kill(Number(/`kill (\d+)`/.exec(stderr)[1]), 'SIGTERM');
    await bothEnded;
    expect((await tell('where')).enabled).not.toContain(true);
  });

  test('an arm that holds by itself stops where it is, and its port is freed', async () => {
    const { home, owner, tell, bothEnded } = await owned('so101', "void arm.jog('shoulder_pan', 1.5)");
    owner.kill('SIGKILL');
    await bothEnded;
    const left = await tell('where');
    expect(await droplabJson(home, 'arm', 'status', 'bench')).toMatchObject({ state: 'holding' });
    expect(left.pose.shoulder_pan).toBeLessThan(0.5);
    expect(distance((await tell('where')).tip, left.tip)).toBeLessThan(0.005);
  });
});

test.skipIf(process.platform === 'win32')(
  'the owner names a loop that hangs, and one that dies',
  async () => {
    const connection = await RemoteConnection.open({ ...(await readPreset('yam')), port: 'virtual' });
    onTestFinished(() => connection.close());
    const { supervisor, pid } = connection;
    const heard = [];
    supervisor.observe({ onInterruption: (problem) => heard.push(problem) });
    process.kill(pid, 'SIGSTOP');
    const unanswered = supervisor.confirm();
    try {
      await soon(() => expect(supervisor.status().warnings.at(-1).cause).toContain('does not answer'));
    } finally {
      process.kill(pid, 'SIGKILL');
    }
    await expect(unanswered).rejects.toThrow('the process of its control loop was ended by SIGKILL');
    expect(heard).toHaveLength(1);
    expect(supervisor.status()).toMatchObject({ state: 'disconnected', problem: heard[0] });
    expect(() => supervisor.drive([0, 0, 0, 0, 0, 0, 0], 1)).toThrow('SIGKILL');
  },
);
