import { execFileSync } from 'node:child_process';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { McapIndexedReader } from '@mcap/core';
import { beforeAll, describe, expect, test } from 'vitest';
import { sql } from '../../../testing/duckdb.ts';
import { makeTemporaryFolder } from '../../../testing/folders.ts';
import { expectClose } from '../../../testing/numeric.ts';
import { findOnPath, skipsWithout } from '../../../testing/programs.ts';
import { python, PYTHON } from '../../../testing/python.ts';
import { slider } from '../../../testing/scenarios.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { defineScenario, exportRuns, learn, openRun } from '../../index.ts';
import { unpackRuns } from '../import/unzip.ts';

const NAMES = ['=1+1', 'second'];
const scenario = defineScenario({
  ...slider,
  angles: ['x'],
  actions: { u: [-2, 3] },
  featureScale: [1, 2, 3],
  units: { x: 'rad', u: 'N·m' },
});
let parent;
/** A step of each episode of each run. */
let steps;
let episodes;

beforeAll(async () => {
  parent = await makeTemporaryFolder();
  episodes = [];
  for (const [i, run] of NAMES.entries()) {
    await learn(scenario, { seed: i + 1, episodes: 1, threads: 1, out: join(parent, run) });
    episodes.push(
      ...(await openRun(join(parent, run))).episodes.map((episode) => ({ ...episode, run, seed: i + 1 })),
    );
  }
  steps = episodes.flatMap(({ run, seed, number, states, actions, rewards }) =>
    rewards.map((reward, step) => ({
      run,
      seed,
      episode: number,
      step,
      time: step / 10,
      x: states[step][0],
      v: states[step][1],
      u: actions[step][0],
      reward,
      next_x: states[step + 1][0],
      next_v: states[step + 1][1],
    })),
  );
  return () => rm(parent, { recursive: true });
});

async function exported(format, name, paths = [parent]) {
  const out = join(await scratchFolder(), name);
  await exportRuns(paths, { format, out });
  return out;
}

function expectMetadata({ runs }) {
  expect(runs.map(({ run }) => run)).toEqual(NAMES);
  expect(runs[1]).toMatchObject({
    scenario: 'slider',
    seed: 2,
    dt: 0.1,
    plant: { kind: 'ode' },
    settings: { hiddenNeurons: 4 },
    actions: [{ name: 'u', unit: 'N·m' }],
    versions: { droplab: expect.any(String) },
  });
}

test('DuckDB reads the Parquet table', async () => {
  const file = await exported(undefined, 'steps.parquet');
  expect(await sql('select * from read_parquet($1)', file)).toEqual(steps);
  expectMetadata(
    JSON.parse(
      (await sql("select decode(value) as text from parquet_kv_metadata($1) where key = 'droplab'", file))[0]
        .text,
    ),
  );
});

test('DuckDB reads the LeRobot data set, whose index and statistics fit its frames', async () => {
  const root = await exported('lerobot', 'set');
  const json = async (name) => JSON.parse(await readFile(join(root, 'meta', `${name}.json`), 'utf8'));
  const frames = await sql(
    'select * from read_parquet($1)',
    join(root, 'data', 'chunk-000', 'file-000.parquet'),
  );
  expect(frames).toMatchObject(
    steps.map(({ x, v, u, reward, step }, index) => ({
      ...{
        'observation.state': [x, v].map(Math.fround),
        action: Math.fround(u),
        'next.reward': Math.fround(reward),
        'next.done': step === 19,
      },
      ...{
        index,
        frame_index: step,
        episode_index: Math.floor(index / 20),
        task_index: 0,
        timestamp: Math.fround(step / 10),
      },
    })),
  );
  const info = await json('info');
  expect(info).toMatchObject({
    codebase_version: 'v3.0',
    fps: 10,
    total_episodes: 4,
    total_frames: 80,
    features: { 'observation.state': { dtype: 'float32', shape: [2], names: ['x', 'v'] } },
  });
  expect(Object.keys(info.features)).toEqual(Object.keys(frames[0]));
  expect(
    await sql(
      'select * from read_parquet($1)',
      join(root, 'meta', 'episodes', 'chunk-000', 'file-000.parquet'),
    ),
  ).toMatchObject(
    episodes.map(({ actions }, i) => ({
      episode_index: i,
      tasks: ['slider'],
      length: 20,
      dataset_from_index: 20 * i,
      dataset_to_index: 20 * i + 20,
      'stats/action/max': [Math.fround(Math.max(...actions.flat()))],
    })),
  );
  expect(await sql('select * from read_parquet($1)', join(root, 'meta', 'tasks.parquet'))).toEqual([
    { task_index: 0, task: 'slider' },
  ]);
  const [{ mean, std }] = await sql(
    'select avg(action) as mean, stddev_pop(action) as std from read_parquet($1)',
    join(root, 'data', '*', '*.parquet'),
  );
  expect((await json('stats')).action).toMatchObject({
    mean: [expect.closeTo(mean, 9)],
    std: [expect.closeTo(std, 9)],
    count: [80],
  });
  expectMetadata(await json('droplab'));
});

test('the indexed reader reads the MCAP file, and its schemas name every number', async () => {
  const bytes = await readFile(await exported('mcap', 'run.mcap', [join(parent, 'second')]));
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (at, size) => bytes.subarray(Number(at), Number(at + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  const topics = {};
  for await (const { channelId, data, logTime } of reader.readMessages({ validateCrcs: true })) {
    const [{ topic, schemaId }, message] = [
      reader.channelsById.get(channelId),
      JSON.parse(Buffer.from(data)),
    ];
    expect(Object.keys(JSON.parse(Buffer.from(reader.schemasById.get(schemaId).data)).properties)).toEqual(
      Object.keys(message),
    );
    (topics[topic] ??= []).push({ ...message, logTime });
  }
  expect(topics['/state'].map(({ x, v }) => [x, v])).toEqual(
    episodes.slice(2).flatMap(({ states }) => states),
  );
  expect(topics['/action']).toMatchObject(steps.slice(40).map(({ u }) => ({ u })));
  expect(topics['/reward']).toMatchObject(
    steps.slice(40).map(({ reward, episode, step }) => ({ reward, episode, step })),
  );
  expect(topics['/state'][3].logTime).toBe(300_000_000n);
  expect((await reader.readMetadata().next()).value.metadata.get('seed')).toBe('2');
});

describe.skipIf(skipsWithout(PYTHON))('Python reads', () => {
  test('the CSV table, where a formula stays text', async () => {
    const file = await exported('csv', 'steps.csv');
    const rows = python(
      "import csv\nresult = [{k: v if k == 'run' else float(v) for k, v in row.items()} for row in csv.DictReader(open(sys.argv[1], encoding='utf-8'))]",
      file,
    );
    expect(rows).toEqual(steps.map((step) => ({ ...step, run: step.run.replace('=', "'=") })));
    expectMetadata(JSON.parse(await readFile(file.replace('.csv', '.meta.json'), 'utf8')));
  });

  test('the HDF5 file', async () => {
    const code = `import h5py
f = h5py.File(sys.argv[1])
result = {'meta': json.loads(f.attrs['droplab']), 'units': list(f['episode_0/actions'].attrs['units']),
  'episodes': [{**{k: d[()].tolist() for k, d in g.items()}, 'seed': int(g.attrs['seed'])} for g in f.values()]}`;
    const result = python(code, await exported(undefined, 'steps.hdf5'));
    const never = Array(20).fill(0);
    expect(result.episodes).toMatchObject(
      episodes.map(({ states, actions, rewards, seed }) => ({
        observations: states,
        actions,
        rewards,
        seed,
        terminations: never,
        truncations: never.with(19, 1),
      })),
    );
    expect(result.units).toEqual(['N·m']);
    expectMetadata(result.meta);
  });
});

test.skipIf(skipsWithout(PYTHON && findOnPath('gcc'))).each(['neural', 'linear', 'gp'])(
  'a %s policy gives our actions in C and in Python',
  async (policy) => {
    const folder = await scratchFolder();
    const out = join(folder, 'ends a comment *');
    await learn(
      { ...scenario, units: { x: '*/ #error\n\\' } },
      { seed: 1, episodes: 1, threads: 1, policy, out },
    );
    const { states, actions } = (await openRun(out)).episodes[1];
    for (const name of ['policy.h', 'policy.py', 'policy.json'])
      await exportRuns([out], { out: join(folder, name), episode: 2 });
    const inputs = states.slice(0, -1);
    const calls = inputs.map((state) => `slider_policy((double[]){${state}}, u); printf("%.17g ", u[0]);`);
    await writeFile(
      join(folder, 'main.c'),
      `#include <stdio.h>\n#include "policy.h"\nint main(void) { double u[SLIDER_POLICY_ACTIONS]; ${calls.join('\n')} return 0; }\n`,
    );
    execFileSync(
      'gcc',
      ['-std=c99', '-Wall', '-Wextra', '-pedantic', '-Werror', 'main.c', '-o', 'main', '-lm'],
      { cwd: folder },
    );
    expectClose(
      execFileSync(join(folder, 'main'), { encoding: 'utf8' }).trim().split(' ').map(Number),
      actions.flat(),
      1e-9,
    );
    expectClose(
      python(
        'sys.path.insert(0, sys.argv[1])\nfrom policy import policy\nresult = [policy(x)[0] for x in json.loads(sys.argv[2])]',
        folder,
        JSON.stringify(inputs),
      ),
      actions.flat(),
      1e-9,
    );
    expect(JSON.parse(await readFile(join(folder, 'policy.json'), 'utf8'))).toMatchObject({
      form: { kind: policy },
      inputs: [
        { name: 'x', angle: true },
        { name: 'v', angle: false },
      ],
    });
  },
);

test('a zip opens elsewhere as the same run', async () => {
  const elsewhere = join(await scratchFolder(), 'copy');
  expect(await unpackRuns(await exported('zip', 'run.zip', [join(parent, 'second')]), elsewhere)).toEqual([
    elsewhere,
  ]);
  expect((await openRun(elsewhere)).episodes).toEqual((await openRun(join(parent, 'second'))).episodes);
});

test.each(['csv', 'parquet', 'lerobot', 'mcap', 'hdf5', 'zip'])(
  'a %s export that is stopped leaves nothing',
  async (format) => {
    const [folder, stopping] = [await scratchFolder(), new AbortController()];
    const options = {
      format,
      out: join(folder, 'out'),
      signal: stopping.signal,
      onProgress: () => stopping.abort(),
    };
    await expect(exportRuns([parent], options)).rejects.toMatchObject({ problem: { kind: 'interrupted' } });
    expect(await readdir(folder)).toEqual([]);
  },
);

test('an export replaces nothing, and puts no unlike runs in one table', async () => {
  const folder = await scratchFolder();
  await writeFile(join(folder, 'taken.csv'), 'mine');
  await expect(exportRuns([parent], { out: join(folder, 'taken.csv') })).rejects.toThrow('exists');
  await mkdir(join(folder, 'empty'));
  await expect(exportRuns([join(folder, 'empty')], { out: join(folder, 'a.csv') })).rejects.toThrow(
    'holds no run',
  );
  await learn({ ...slider, state: ['p', 'v'] }, { episodes: 0, out: join(folder, 'other') });
  await expect(exportRuns([parent, join(folder, 'other')], { out: join(folder, 'a.csv') })).rejects.toThrow(
    'cannot share a table',
  );
  expect((await readdir(folder)).sort()).toEqual(['empty', 'other', 'taken.csv']);
});
