import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { droplab, droplabJson, startDroplab } from '../testing/cli.ts';
import { withoutGym } from '../testing/gym.ts';
import { GYM_PYTHON } from '../testing/python.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';
import { slurmSays, startSlurm, withoutSlurm } from '../testing/slurm.ts';

const SWEEP = 'scenario: slider.ts\nseeds: 2\nsettings: { episodes: 2 }\nvary:\n  hidden-neurons: [2, 3]\n';
const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });
const returnsOf = ({ runs }) => Object.fromEntries(runs.map(({ name, returns }) => [name, returns]));

async function workspace(sweep = SWEEP, changes = {}) {
  const home = await scratchFolder();
  await writeSlider(home, changes);
  await writeFile(join(home, 'sweep.yaml'), sweep);
  return home;
}

/** A plant that, while the file `gate` exists, writes its process's id there and waits in its second episode. */
const GATED = {
  plant: `ode((x, u, dx, t) => {
    const fs = process.getBuiltinModule('node:fs'), gate = process.env.DROPLAB_HOME + '/gate';
    globalThis.episodes = (globalThis.episodes ?? 0) + Number(t < (globalThis.last ?? 0) - 1);
    globalThis.last = t;
    while (globalThis.episodes > 0 && fs.existsSync(gate)) {
      fs.writeFileSync(gate + '-' + process.pid, '');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    }
    dx[0] = x[1]; dx[1] = u[0] - x[1];
  })`,
};

async function waitingAtGate(home) {
  const ids = async () =>
    (await readdir(home)).flatMap((name) => /^gate-(\d+)/.exec(name)?.[1] ?? []).map(Number);
  await soon(async () => expect(await ids()).not.toEqual([]));
  return ids();
}

const openGate = (home) => rm(join(home, 'gate'));

describe('on this machine', () => {
  test('a cell equals the run started alone, and a second call does only what is missing', async () => {
    const home = await workspace();
    const first = await droplabJson(home, 'sweep', 'sweep.yaml', '--out', 'S');
    const alone = await droplabJson(
      home,
      'run',
      'slider.ts',
      '--seed',
      2,
      '--episodes',
      2,
      '--hidden-neurons',
      3,
    );
    expect(first).toMatchObject({ status: 'finished', started: 4 });
    expect(returnsOf(first)['hidden-neurons=3_seed=2']).toEqual(
      alone.episodes.map((episode) => episode.return),
    );

    const manifest = join(home, 'S', 'hidden-neurons=2_seed=1', 'run.json');
    const { mtimeMs } = await stat(manifest);
    await writeFile(join(home, 'sweep.yaml'), SWEEP.replace('seeds: 2', 'seeds: [1, 2, 7]'));
    const wider = await droplabJson(home, 'sweep', 'sweep.yaml', '--out', 'S');
    expect([wider.started, wider.runs.length, (await stat(manifest)).mtimeMs]).toEqual([2, 6, mtimeMs]);

    await writeFile(join(home, 'sweep.yaml'), SWEEP.replace('episodes: 2', 'episodes: 2, effort: 0.2'));
    expect(await droplab(home, 'sweep', 'sweep.yaml', '--out', 'S')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('was run with --effort 0.1, not 0.2'),
    });

    const comparison = await droplabJson(home, 'compare', 'S', '--out', 'figure.png', '--out', 'table.md');
    expect(comparison.groups.map(({ label, runs }) => [label, runs.length])).toEqual([
      ['hidden-neurons=2', 3],
      ['hidden-neurons=3', 3],
    ]);
    expect((await readFile(join(home, 'figure.png'))).toString('latin1', 1, 4)).toBe('PNG');
    expect(await droplabJson(home, 'export', 'S', '--out', 'all.parquet')).toMatchObject({
      runs: 6,
      episodes: 18,
      steps: 360,
    });
  });

  test('one failed run stops no other', async () => {
    const policy = `{ size: 1, act: () => { throw new Error('no luck'); } }`;
    const home = await workspace('scenario: slider.ts\nseeds: 1\nvary: { policy: [custom, linear] }', {
      policy,
    });
    const { status, stdout, stderr } = await droplab(home, 'sweep', 'sweep.yaml', '--jobs', 1, '--json');
    expect([status, JSON.parse(stdout).runs.map((run) => run.status)]).toEqual([1, ['failed', 'finished']]);
    expect(stderr).toContain('no luck');
  });

  test('a sweep that was killed goes on to the same returns', async () => {
    const home = await workspace(SWEEP.replace('seeds: 2', 'seeds: 1'), GATED);
    const whole = await droplabJson(home, 'sweep', 'sweep.yaml', '--out', 'whole');
    await writeFile(join(home, 'gate'), '');
    const killed = startDroplab(home, 'sweep', 'sweep.yaml', '--out', 'S');
    await waitingAtGate(home);
    expect((await droplab(home, 'sweep', 'S')).stderr).toContain('is being written');
    killed.child.kill('SIGKILL');
    await killed.finished;
    await openGate(home);
    expect(returnsOf(await droplabJson(home, 'sweep', 'S'))).toEqual(returnsOf(whole));
  });

  test.each([
    [
      'scenario: slider.ts\nseeds: 2\nvary:\n  hiden: [1]',
      [],
      /sweep.yaml:4.*is not a setting[^]*hidden-neurons/,
    ],
    ['scenario: slider.ts\nseeds: 2\nvary:\n  episodes: [1, many]', [], /sweep.yaml:4.*must be a/],
    ['scenario: slider.ts\nseeds: [1, 1]', [], /has 1 twice/],
    ['scenario: nothing\nseeds: 1', [], /nothing/],
    ['scenario: arm-reach\nseeds: 1\narm: bench', ['--executor', 'slurm'], /cannot be driven from a cluster/],
    [SWEEP, ['--partition', 'gpu'], /is for a cluster/],
  ])('%j %j is refused, and nothing is written', async (sweep, flags, message) => {
    const home = await workspace(sweep);
    expect(await droplab(home, 'sweep', 'sweep.yaml', '--out', 'S', ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(join(home, 'S'))).toBe(false);
  });
});

describe.skipIf(withoutSlurm)('on Slurm', () => {
  beforeAll(() => startSlurm({ MaxArraySize: 3 }));

  test.skipIf(withoutGym)('a Gymnasium environment gives the returns of a local sweep', async () => {
    const gym = `gym: { python: ${GYM_PYTHON}, args: { g: 5 } }`;
    const home = await workspace(`scenario: gym:Pendulum-v1\nseeds: 2\nsettings: { episodes: 0 }\n${gym}`);
    const sweep = async (...flags) =>
      (await droplabJson(home, 'sweep', 'sweep.yaml', ...flags)).runs.map(({ returns }) => returns);
    const local = await sweep('--out', 'local');
    expect(local.flat()).toHaveLength(2);
    expect(await sweep('--out', 'cluster', '--executor', 'slurm')).toEqual(local);
  });

  test('the returns are those of a local sweep, also after a task is killed', async () => {
    const home = await workspace(SWEEP, GATED);
    const local = await droplabJson(home, 'sweep', 'sweep.yaml', '--out', 'local');
    const out = `it's 100%j "$(touch hit)" \`touch hit\``;
    await writeFile(join(home, 'gate'), '');
    const sweep = startDroplab(
      home,
      'sweep',
      'sweep.yaml',
      '--out',
      out,
      '--executor',
      'slurm',
      '--partition',
      'main',
      '--time',
      5,
      '--memory',
      '500M',
      '--json',
    );
    const [, job] = await sweep.saying(/Submitted job (\d+): 4 runs in 3 tasks/);
    const [task] = await waitingAtGate(home);
    expect(slurmSays('squeue', '--noheader', `--jobs=${job}_0`, '--format=%P %l %m')).toBe('main 5:00 500M');
    process.kill(task, 'SIGKILL');
    await openGate(home);

    const { status, stdout, stderr } = await sweep.finished;
    expect([status, stderr.match(/Submitted job/g)?.length], stderr).toEqual([0, 2]);
    expect(returnsOf(JSON.parse(stdout))).toEqual(returnsOf(local));
    expect(await readdir(join(home, out, 'slurm'))).toEqual(expect.arrayContaining([`${job}_0.log`]));
    expect((await readdir(home, { recursive: true })).filter((path) => path.endsWith('hit'))).toEqual([]);
  });

  test('a detached job is followed again, keeps a local sweep out, and is cancelled', async () => {
    const home = await workspace(SWEEP, GATED);
    await mkdir(join(home, 'S'));
    await writeFile(join(home, 'gate'), '');
    const { slurmJob } = await droplabJson(
      home,
      'sweep',
      'sweep.yaml',
      '--out',
      'S',
      '--executor',
      'slurm',
      '--detach',
      '--cores',
      2,
    );
    expect(await droplab(home, 'sweep', 'S', '--executor', 'local')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`Slurm's job ${slurmJob}`),
    });
    const follower = startDroplab(home, 'sweep', 'S');
    await follower.saying(/Following job/);
    await droplabJson(home, 'sweep', 'S', '--cancel');
    await openGate(home);
    expect((await follower.finished).status).toBe(130);
    expect(slurmSays('squeue', '--noheader')).toBe('');
  });

  test('what Slurm refuses is passed on', async () => {
    const result = await droplab(
      await workspace(),
      'sweep',
      'sweep.yaml',
      '--executor',
      'slurm',
      '--partition',
      'none; such',
    );
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/sbatch.*invalid partition/i) });
  });
});
