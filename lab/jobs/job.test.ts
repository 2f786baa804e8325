import { readdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, expect, test } from 'vitest';
import { releaseSlot, SLOT_LIMITS } from '../../core/threads/slots.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { allSlotsFree, freeSlots, holdSlots } from '../../testing/slots.ts';
import { startBackgroundJob, startJob } from './job.ts';
import { ServiceClient } from './service-client.ts';

beforeEach(allSlotsFree);

async function learning(settings = {}) {
  return {
    scenario: 'pendulum',
    workspace: await scratchFolder(),
    settings: { seed: 1, episodes: 1, effort: 0.02, threads: 4, ...settings },
  };
}

test('runs that share one slot take turns, and learn what a run with its pool learns', async () => {
  const { returns } = await startJob('learn', await learning()).result;
  releaseSlot(holdSlots('long').pop());
  const order = [];
  const inputs = [await learning(), await learning()];
  const results = inputs.map((input, index) => startJob('learn', input, () => order.push(index)).result);
  for (const summary of await Promise.all(results)) expect(summary.returns).toEqual(returns);
  expect(order.lastIndexOf(0)).toBeLessThan(order.indexOf(1));
});

test('a job that is stopped while it waits gives the reason, and never begins', async () => {
  const held = holdSlots('long');
  const input = await learning();
  const job = startJob('learn', input);
  // The slot is granted, but the job has not yet taken it up.
  releaseSlot(held.pop());
  const behind = startJob('learn', input);
  for (const each of [job, behind]) each.stop({ kind: 'interrupted', cause: 'enough' });
  await Promise.all([job, behind].map(({ result }) => expect(result).rejects.toThrow('enough')));
  expect(await readdir(input.workspace)).toEqual([]);
  expect(freeSlots()).toBe(SLOT_LIMITS.brief - held.length);
});

test("a run passes the waiting cells of the lab's sweep", async () => {
  holdSlots('pool');
  const input = await learning({ episodes: 0 });
  const cell = startBackgroundJob('learn', await learning({ episodes: 0 }));
  const stopped = expect(cell.result).rejects.toThrow('stopped on request');
  expect((await startJob('learn', input).result).returns).toHaveLength(1);
  cell.stop();
  await stopped;
});

test("the arm's job and the lab's readers need no slot", async () => {
  holdSlots('brief');
  const job = startJob('inspectScenarios', { references: ['pendulum'] }, undefined, {});
  expect(await job.result).toHaveLength(1);
  const reader = new ServiceClient('reader-thread.js');
  // Only the thread itself can say that it has no such method.
  await expect(reader.ask('absent', null)).rejects.toThrow('is not a function');
  await reader.close();
});

test('a run that is ended by force gives back the slots of its pool', async () => {
  const input = await learning({ episodes: 50 });
  let job;
  await new Promise((resolve) => {
    job = startJob('learn', input, ({ type }) => type === 'episode' && resolve());
  });
  expect(freeSlots()).toBe(SLOT_LIMITS.brief - 5);
  job.stop();
  job.stop();
  await expect(job.result).rejects.toThrow('stopped on request');
  expect(freeSlots()).toBe(SLOT_LIMITS.brief);
});

test('a planner with no slot for its rounds waits past its time limit, and can be stopped', async () => {
  const held = holdSlots('brief');
  releaseSlot(held.pop());
  const input = { problem: 'unicycle1_v0/slalom', workspace: await scratchFolder(), timeLimit: 1 };
  const stopped = startJob('plan', input);
  const patient = startJob('plan', input);
  expect(await Promise.race([stopped.result, sleep(3_000, 'waiting')])).toBe('waiting');
  stopped.stop();
  expect(await stopped.result).toMatchObject({ rounds: 0, isStopped: true });
  releaseSlot(held.shift());
  expect((await patient.result).rounds).toBeGreaterThan(0);
});
