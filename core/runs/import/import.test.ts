import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { sql } from '../../../testing/duckdb.ts';
import { makeTemporaryFolder } from '../../../testing/folders.ts';
import { expectClose } from '../../../testing/numeric.ts';
import { slider } from '../../../testing/scenarios.ts';
import { scratchFile, scratchFolder } from '../../../testing/scratch.ts';
import { exportRuns, learn, openRun, resume } from '../../index.ts';
import { toScenario } from '../../scenario/input.ts';
import { summariseRun } from '../summary.ts';
import { importLogs, previewLogs } from './import.ts';
import { unpackRuns } from './unzip.ts';

const scenario = await toScenario({ ...slider, units: { x: 'm' } });
const CLEAN = 'time,x,v,u\n0,0.5,0.25,1.5\n0.1,0.75,-0.5,-2.5\n0.2,1.25,0.5,0.5\n';
const STEPS = {
  states: [
    [0.5, 0.25],
    [0.75, -0.5],
    [1.25, 0.5],
  ],
  actions: [[1.5], [-2.5]],
  rewards: [-0.25, -0.25],
};

const read = async (path, columns) => (await importLogs({ paths: [path], columns }, scenario)).episodes;
const readText = async (contents, columns) => read(await scratchFile('log.csv', contents), columns);

test.each([
  ['clean', CLEAN],
  ['with a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
  ['in UTF-16 with tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['with semicolons and decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
  [
    'with a title, empty rows and capitals',
    `Bench trial 3\n\n${CLEAN.toUpperCase().replaceAll('\n', '\n,,,\n')}`,
  ],
  [
    'in other units and another order',
    'u,x (mm),V,Time [ms]\n1.5,500,0.25,0\n-2.5,750,-0.5,100\n,1250,0.5,200\n',
  ],
  ['without a header', '0.5 0.25 1.5\n0.75 -0.5 -2.5\n1.25 0.5 0\n'],
])('a log %s gives the same episode', async (_, contents) => {
  expect(await readText(contents)).toMatchObject([STEPS]);
});

test.each([
  [`${CLEAN}0.3,1,1,1\n0.6,1,1,1\n`, /log.csv:6: follows a gap/],
  [CLEAN.replace('0.1,', '0.05,').replace('0.2,', '0.1,'), /log.csv:3: has the wrong rate.*0.05 s apart/],
  ['step,x,v,u\n0,1,1,1\n1,1,1,1\n3,1,1,1\n', /log.csv:4: follows a gap/],
  [CLEAN.replace('-0.5', ''), /log.csv:3: column "v" is empty/],
  [CLEAN.replace('-0.5', 'n/a'), /log.csv:3.*n\/a/],
  ['x\tv\tu\n1\t1\t1\n1,234\t2\t2\n1\t1\t1\n', /log.csv:3.*1,234/],
  [CLEAN.replace('x', 'position'), /has no column for x; it has time, position/],
  ['x,v,u\n1,1,1\n', /no episode of two rows/],
])('%j is refused with its place', async (contents, message) => {
  await expect(readText(contents)).rejects.toThrow(message);
});

test('a preview shows what is missing, and the user can say where it is', async () => {
  const paths = [await scratchFile('log.csv', CLEAN.replace('x', 'position').replace('1.5', '15'))];
  expect(await previewLogs({ paths }, scenario)).toMatchObject({
    problem: { cause: expect.stringContaining('no column for x') },
  });
  const preview = await previewLogs({ paths, columns: { x: 'Position' } }, scenario);
  expect(preview).toMatchObject({
    problem: null,
    episodes: 1,
    steps: 2,
    warnings: [{ cause: expect.stringContaining('u at 15, beyond its bounds') }],
  });
  expect(preview.matches[0]).toMatchObject({ name: 'x', column: 2, first: ['0.5', '0.75', '1.25'] });
});

test('a LeRobot v2.1 data set from another writer is read', async () => {
  const root = await scratchFolder();
  await Promise.all(
    ['meta', 'data/chunk-000'].map((folder) => mkdir(join(root, folder), { recursive: true })),
  );
  const features = { 'observation.state': { names: { motors: ['v', 'x'] } }, action: { names: ['u'] } };
  await writeFile(
    join(root, 'meta', 'info.json'),
    JSON.stringify({ codebase_version: 'v2.1', fps: 10, features }),
  );
  for (const episode of [0, 1]) {
    const rows = STEPS.states.map(
      ([x, v], i) =>
        `([${v}, ${x}]::float[], [${STEPS.actions[i] ?? 0}]::float[], ${i / 10}::float, ${i}, ${episode})`,
    );
    const file = join(root, 'data', 'chunk-000', `episode_00000${episode}.parquet`);
    await sql(
      `copy (from (values ${rows}) t("observation.state", action, timestamp, frame_index, episode_index)) to '${file}' (compression zstd)`,
    );
  }
  expect(await read(root)).toMatchObject([STEPS, STEPS]);
});

describe('a run', () => {
  let parent, source;
  beforeAll(async () => {
    parent = await makeTemporaryFolder();
    await learn(slider, { seed: 1, episodes: 1, threads: 1, out: join(parent, 'source') });
    source = (await openRun(join(parent, 'source'))).episodes;
    return () => rm(parent, { recursive: true });
  });

  test.each([
    ['csv', 0],
    ['parquet', 0],
    ['lerobot', 1e-6],
    ['traj_real', 1e-5],
  ])('comes back from %s', async (format, tolerance) => {
    const out = join(parent, format === 'traj_real' ? 'source' : format);
    if (format !== 'traj_real') await exportRuns([join(parent, 'source')], { format, out });
    const numbersOf = (episodes) => episodes.flatMap(({ states, actions }) => [...states, ...actions].flat());
    expectClose(numbersOf(await read(out)), numbersOf(source), tolerance);
  });

  test('comes back from traj_real files of which the last is empty', async () => {
    const folder = await scratchFolder();
    await writeFile(
      join(folder, 'traj_real_0.dat'),
      await readFile(join(parent, 'source', 'traj_real_0.dat')),
    );
    await writeFile(join(folder, 'traj_real_1.dat'), '');
    expect(await read(folder)).toHaveLength(1);
  });

  test('starts from logs in place of random episodes, and resumes without them', async () => {
    const [log, out] = [join(parent, 'start.csv'), join(parent, 'imported')];
    await exportRuns([join(parent, 'source')], { out: log });
    await learn(slider, { seed: 5, episodes: 1, threads: 1, logs: { paths: [log] }, out });
    await rm(log);
    const { episodes } = summariseRun(await resume(out, { scenario: slider, episodes: 2 }));
    expect(episodes.map(({ kind }) => kind)).toEqual(['imported', 'imported', 'learning', 'learning']);
    expect(episodes[2].return).toBeGreaterThan(-10);
  });
});

describe('a zip is refused, and nothing is left, if it', () => {
  async function zipOf(add, edit = (bytes) => bytes) {
    const [path, zip] = [join(await scratchFolder(), 'run.zip'), new ZipFile()];
    zip.addBuffer(Buffer.from('1\n'), 'run/results.dat', { compress: false });
    add(zip);
    zip.end();
    await pipeline(zip.outputStream, createWriteStream(path));
    await writeFile(path, edit((await readFile(path)).toString('latin1')), 'latin1');
    return path;
  }
  const named = (name) =>
    zipOf(
      (zip) => zip.addBuffer(Buffer.from('x'), 'Q'.repeat(name.length)),
      (bytes) => bytes.replaceAll('Q'.repeat(name.length), name),
    );

  test.each([
    ['climbs out', () => named('run/../../escaped'), /cannot be unpacked/],
    ['climbs out as Windows would', () => named('run\\..\\..\\escaped'), /cannot be unpacked/],
    [
      'has a link',
      () => zipOf((zip) => zip.addBuffer(Buffer.from('..'), 'run/link', { mode: 0o120777 })),
      /is a link/,
    ],
    [
      'expands too far',
      () => zipOf((zip) => zip.addBuffer(Buffer.alloc(70 * 2 ** 20), 'run/zeros')),
      /would expand to 71 MB/,
    ],
    [
      'is damaged',
      () =>
        zipOf(
          () => {},
          (bytes) => bytes.replace('1\n', '2\n'),
        ),
      /is damaged/,
    ],
    [
      'is cut short',
      () =>
        zipOf(
          () => {},
          (bytes) => bytes.slice(0, -30),
        ),
      /cannot be unpacked/,
    ],
  ])('%s', async (_, make, message) => {
    const folder = await scratchFolder();
    await expect(unpackRuns(await make(), join(folder, 'out'))).rejects.toThrow(message);
    expect([await readdir(folder), existsSync(join(folder, '..', 'escaped'))]).toEqual([[], false]);
  });
});
