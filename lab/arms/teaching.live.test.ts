import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { norm, subtract } from '../../core/math/vectors.ts';
import { openRun } from '../../core/runs/open-run.ts';
import { Recording } from '../../hardware/teach/recording.ts';
import { droplabJson } from '../../testing/cli.ts';
import { openLab } from '../../testing/lab.ts';
import { expectClose } from '../../testing/numeric.ts';

const soon = (check) => vi.waitFor(check, { timeout: 120_000, interval: 50 });
const name = 'bench';

async function openBench(preset = 'so101') {
  const opened = await openLab();
  const { lab, call } = opened;
  lab.subscribe(({ type }) => type === 'arm' && call('watchArm'));
  await call('addArm', { name, preset, port: 'virtual' });
  await call('addArm', { name: 'lead', preset: `${preset}-leader`, port: 'virtual' });
  await call('connectArm', { name });
  const { arm, teaching } = lab.bench.named(name);
  const follow = async () => {
    await call('startTeleoperation', { name, leader: 'lead', confirmed: true });
    await soon(() => expect(teaching.view.hasCaughtUp).toBe(true));
    return teaching.handled.virtual;
  };
  return { ...opened, supervisor: arm.supervisor, virtual: arm.connection.virtual, teaching, follow };
}

test('a follower keeps to its limits, and holds on Stop and when its leader is unplugged', async () => {
  const { call, root, supervisor, virtual, teaching, follow } = await openBench();
  await expect(call('startTeleoperation', { name, leader: 'lead' })).rejects.toThrow('confirmed');
  await expect(call('startTeleoperation', { name, leader: name, confirmed: true })).rejects.toThrow(/itself/);
  const leader = await follow();
  const { pose } = await leader.table();
  const began = performance.now();
  await leader.guideByHand({ times: [0], poses: [pose.with(0, 1)] });
  await soon(async () => expect((await virtual.table()).pose[0]).toBeGreaterThan(0.97));
  expect((performance.now() - began) / 1000).toBeGreaterThan(0.97 / supervisor.arm.joints[0].speed);

  await call('stopArm');
  await soon(() => expect([teaching.view.leader, supervisor.state]).toEqual([null, 'holding']));

  await follow();
  await call('startRecording', { name, recording: 'lost', task: 'A turn.', video: false });
  void leader
    .guideByHand({ times: [0, 4], poses: [pose.with(0, 1), pose.with(0, -1)] })
    .catch(() => undefined);
  await sleep(500);
  await leader.setFaults({ unplugged: true });
  await soon(() => expect([teaching.view.leader, supervisor.state]).toEqual([null, 'holding']));
  expect(teaching.view.problem.cause).toContain('bench holds');
  await call('endRecording', { name });
  const recording = await Recording.open(join(root, 'recordings', 'lost'));
  expect((await recording.read(1)).cutShort).toContain('bench holds');
  await sleep(400);
  const held = (await virtual.table()).pose;
  await sleep(300);
  expectClose((await virtual.table()).pose, held, 0, 0.01);
  expect(held[0]).toBeGreaterThan(0);
});

test('a demonstration is exported with its video, and is the first plan; a camera that fails ends an episode', async () => {
  const { call, root, events, supervisor, virtual, follow } = await openBench();
  const push = await call('exampleTask', { twin: name, kind: 'push' });
  await follow();
  await call('recordSample', { name, recording: 'push', task: 'A push.', video: true, push });
  await call('endTeleoperation', { name });
  const shown = join(root, 'recordings', 'push');
  const faults = (changes) =>
    call('setCameraFaults', { name, faults: { covered: false, unplugged: false, ...changes } });

  const folder = await call('startRun', {
    ...{ scenario: 'arm-push', arm: name, confirmed: true, settings: { seed: 1, threads: 1 } },
    logs: { paths: [shown] },
  });
  const endings = () => events.filter(({ type }) => type === 'ended').map(({ ending }) => ending);
  const objectAt = async () => (await virtual.table()).object.pose.position.slice(0, 2);
  const whenPushed = async () => {
    await soon(async () => expect(norm(subtract(await objectAt(), push.object.at))).toBeLessThan(0.015));
    await soon(async () => expect((await objectAt())[1]).toBeGreaterThan(push.object.at[1] + 0.02));
  };
  await whenPushed();
  await faults({ covered: true });
  await sleep(550);
  await faults({});
  await sleep(600);
  await faults({ covered: true });
  await soon(() => expect(endings()).toHaveLength(1));
  expect(endings()[0].problem).toMatchObject({
    place: 'cube x',
    cause: expect.stringContaining('not been measured'),
  });
  expect(supervisor.state).toBe('holding');
  const { episodes, manifest } = await openRun(folder);
  expect([episodes.length, manifest.partial.length]).toEqual([1, 1]);
  expect(episodes[0].states.at(-1)[5] - episodes[0].states[0][5]).toBeGreaterThan(0.05);

  await faults({});
  await call('resumeRun', { folder, confirmed: true });
  await soon(() => expect(supervisor.state).toBe('moving'));
  await faults({ unplugged: true });
  await soon(() => expect(endings()).toHaveLength(2));
  expect([endings()[1].problem.cause, supervisor.state]).toEqual([
    expect.stringContaining('is unplugged'),
    'holding',
  ]);

  await droplabJson(root, 'export', shown, '--format', 'lerobot-arm', '--out', 'set');
  expect(JSON.parse(await readFile(join(root, 'set', 'meta', 'info.json'), 'utf8')).features).toMatchObject({
    'observation.environment_state': { dtype: 'float32' },
    'observation.images.front': { dtype: 'video', shape: [480, 640, 3] },
  });
});
