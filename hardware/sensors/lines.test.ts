import { writeFile } from 'node:fs/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Random } from '../../core/math/random.ts';
import { ptyCable, withoutSocat } from '../../testing/wires.ts';
import { LineReader } from './lines.ts';
import { serialSensor } from './serial-sensor.ts';

function valuesOf(pieces, names = ['force', 'angle']) {
  const reader = new LineReader(names);
  for (const piece of pieces) reader.push(piece, 0);
  return names.map((name) => reader.latest.get(name)?.value);
}

const FORMS = [
  '\n1.5,-20\n',
  '\r\n1.5, -20,\r\n',
  '\r1.5\t-20\r',
  '\n1.5  -2e1\n',
  '\n1,5;-20\n',
  '\n[1.5, -20]\n',
  'ms,angle,force\n17,-20,1.5\n',
  'Ready.\n# "angle","force"\n-20,1.5\n',
  '\nangle:-20,force:1.5\n',
  '\nforce = 1.5 angle = -20\n',
  '\n{"angle": -20, "force": 1.5, "note": "ok"}\n',
];

test.each(FORMS)('reads %j, however it is cut up', (text) => {
  const random = new Random(text.length);
  for (let trial = 0; trial < 20; trial++) {
    const [a, b] = [random.integer(text.length), random.integer(text.length)].sort((x, y) => x - y);
    expect(valuesOf([text.slice(0, a), text.slice(a, b), text.slice(b)])).toEqual([1.5, -20]);
  }
});

test('a nested key is named by its path', () => {
  expect(valuesOf(['\n{"imu": {"gyro": [1, 2]}, "on": true}\n'], ['imu.gyro.1', 'on'])).toEqual([2, 1]);
});

test.each([
  '5,-20\n',
  '\n1.5,-2',
  '\n1.5\n',
  '\n1,2,3\n',
  '\nnan,ovf\n',
  '\n{"force": 1\n',
  `\n1,${' '.repeat(5000)}2\n`,
])('makes up no value from a broken line: %#', (text) =>
  expect(valuesOf([text])).toEqual([undefined, undefined]),
);

test.skipIf(withoutSocat)('a serial sensor reads a pty, and says when its cable is pulled', async () => {
  const { near, far, pull } = await ptyCable();
  const sensor = await serialSensor({ port: near, names: ['force'] }).open();
  onTestFinished(() => sensor.close());
  expect(await sensor.read()).toEqual({});
  const before = Date.now();
  await writeFile(far, 'Ready.\r\n{"force": 2.25}\r\n');
  await vi.waitFor(async () => expect((await sensor.read()).force.value).toBe(2.25), { timeout: 30_000 });
  expect((await sensor.read()).force.time).toBeGreaterThanOrEqual(before);
  pull();
  await vi.waitFor(() => expect(sensor.read()).rejects.toThrow(near), { timeout: 30_000 });
  await expect(serialSensor({ port: `${near}-gone`, names: ['force'] }).open()).rejects.toThrow('-gone');
});
