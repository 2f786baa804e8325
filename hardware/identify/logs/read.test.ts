import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../../../core/math/vectors.ts';
import { armOf } from '../../../testing/arms.ts';
import { scratchFile } from '../../../testing/scratch.ts';
import { encoderStep } from './encoder-step.ts';
import { readRecording } from './read.ts';

const DEGREES = 180 / Math.PI;
const TICK = (2 * Math.PI) / 4096;
const ROWS = range(40).map((row) => ({
  time: row / 50,
  command: TICK * row * 11,
  position: TICK * Math.round(Math.max(0, row - 3) * 10.3),
}));

async function read(header, cells, options, separator = ',') {
  const lines = [header, ...ROWS.map((row, i) => cells(row, i).join(separator))];
  return readRecording([await scratchFile('log.csv', lines.join('\r\n'))], await armOf('lone'), options);
}

describe('a table of motion', () => {
  test.each([
    ['time,joint1,joint1_cmd', ({ time, position, command }) => [time, position, command]],
    [
      'Time (ms),Goal joint1 (deg),Present joint1 (deg)',
      ({ time, position, command }) => [1000 * time, DEGREES * command, DEGREES * position],
    ],
    // Without a unit, the encoder's steps show that these are degrees.
    ['t,q_0,target_0', ({ time, position, command }) => [time, DEGREES * position, DEGREES * command]],
    [
      '\ufefftime;joint1;joint1.command',
      ({ time, position, command }) =>
        [time, position, command].map((cell) => String(cell).replace('.', ',')),
    ],
  ])('with the columns %s is read in seconds and radians', async (header, cells) => {
    const { episodes } = await read(header, cells, {}, header.includes(';') ? ';' : ',');
    const close = (key) => ROWS.map((row) => expect.closeTo(row[key], 6));
    expect(episodes).toHaveLength(1);
    expect(episodes[0].times).toEqual(close('time'));
    expect(episodes[0].positions.flat()).toEqual(close('position'));
    expect(episodes[0].commands.flat()).toEqual(close('command'));
  });

  test('takes its columns and rate from the options, and its episodes from a column', async () => {
    const options = { columns: { joint1: 'is', 'joint1.command': 'should' }, rate: 25 };
    const cells = ({ position, command }, i) => [Math.floor(i / 20), command, position];
    const { episodes, arm } = await read('episode,should,is', cells, options);
    expect(episodes.map(({ times }) => times.at(-1))).toEqual([0.76, 0.76]);
    expect(episodes[1].commands[0][0]).toBeCloseTo(ROWS[20].command, 9);
    // Another program wrote it, without Droplab's cap on the torque.
    expect(arm.servos[0].maxTorque).toBeCloseTo(2.5);
  });

  test('with an empty cell loses that row, and says so', async () => {
    const cells = ({ time, position, command }, i) => [time, i === 5 ? '' : position, command];
    const { episodes, warnings } = await read('time,joint1,joint1_cmd', cells);
    expect(episodes[0].times).toHaveLength(39);
    expect(warnings).toMatchObject([{ cause: expect.stringContaining('1 row with an empty cell') }]);
  });

  test.each([
    ['time,a,b', ({ time }) => [time, 0, 0], /no measured and commanded position of joint1/],
    ['joint1,joint1_cmd', () => [0, 0], /no column of times/],
    ['time,joint1,joint1_cmd', ({ time }) => [1000 * time, 0, 0], /rows 20 s apart/],
    ['time,joint1,joint1_cmd', ({ time, position }) => [time, position, 2], /not its goal positions/],
  ])('with %s is refused if it cannot be fitted', async (header, cells, cause) => {
    await expect(read(header, cells)).rejects.toThrow(cause);
  });
});

test("an encoder's step is found in any unit and at any offset", () => {
  const ticks = fc.uniqueArray(fc.integer({ min: 2, max: 300 }), { minLength: 40, maxLength: 80 });
  const step = fc.double({ min: 1e-3, max: 1, noNaN: true });
  fc.assert(
    fc.property(ticks, step, fc.integer({ min: -100, max: 100 }), (counts, size, offset) => {
      const readings = [0, 1, ...counts].map((count) => offset + size * count);
      expect(encoderStep(readings) / size).toBeCloseTo(1, 5);
    }),
  );
  expect(encoderStep(range(50).map((i) => Math.sin(i)))).toBeUndefined();
});
