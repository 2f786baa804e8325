import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { droplab, droplabJson } from '../../testing/cli.ts';
import { scratchFolder } from '../../testing/scratch.ts';
import { openedSerial, ptyCable, scriptedLink, servoAnswers, withoutSocat } from '../../testing/wires.ts';
import { float32Bytes } from '../protocols/bytes.ts';
import { PROTOCOL_1, PROTOCOL_2, splitPackets } from '../protocols/servo-framing.ts';
import { encodeSlcan, SlcanDecoder } from '../protocols/slcan.ts';
import { listSysfsPorts } from '../transports/ports.ts';
import { explainOpenError, openSerial } from '../transports/serial.ts';
import { scanPort } from './scan.ts';

const QUICK = { bauds: [1_000_000, 57_600], lastId: 4 };
const textOf = (bytes) => String.fromCharCode(...bytes);
const wire = (frame) => [...Buffer.from(encodeSlcan(frame))];

test('servos are found at their own rates on an echoing link, by pings and reads alone', async () => {
  const servos = [
    { protocol: 'dynamixel1', baud: 1_000_000, id: 2, model: 29 },
    { protocol: 'feetech', baud: 1_000_000, id: 3, model: 777 },
    { protocol: 'dynamixel2', baud: 57_600, id: 1, model: 4_321 },
  ];
  const link = scriptedLink((sent, baud) => [
    sent,
    ...servos.flatMap((servo) => (servo.baud === baud ? servoAnswers(servo, sent) : [])),
  ]);
  expect(await scanPort(link, QUICK)).toEqual({
    motors: ['MX-28', 'STS3215', '4321'].map((model, i) => ({ ...servos[i], model })),
    warnings: [],
  });
  const packets = [PROTOCOL_1, PROTOCOL_2].flatMap((framing) =>
    link.sent.flatMap((sent) => splitPackets(framing, sent).packets),
  );
  expect(new Set(packets.map(({ code }) => code))).toEqual(new Set([1, 2]));
});

test('garbage is told from silence, and put down to a shared id', async () => {
  const collided = (reply) => reply.map((byte, i) => (i > 3 ? byte ^ (0x11 * i) : byte));
  const link = scriptedLink((sent) =>
    servoAnswers({ protocol: 'feetech', id: 1, model: 777 }, sent).map(collided),
  );
  const { motors, warnings } = await scanPort(link, { ...QUICK, bauds: [1_000_000] });
  expect(motors).toEqual([]);
  expect(warnings).toMatchObject([
    { cause: expect.stringContaining('id 1'), remedy: expect.stringContaining('share an id') },
  ]);
});

test('Damiao motors are named by the range that they report', async () => {
  const torques = { 1: 28, 4: 10 };
  const link = scriptedLink((sent) =>
    new SlcanDecoder()
      .push(textOf(sent))
      .filter(({ data }) => torques[data[0]] && data[2] === 0x33)
      .map(({ data }) =>
        wire({ id: 0x10 + data[0], data: [...data.slice(0, 4), ...float32Bytes(torques[data[0]])] }),
      ),
  );
  expect((await scanPort(link, QUICK)).motors).toEqual([
    { protocol: 'damiao', baud: 1_000_000, id: 1, model: 'DM4340' },
    { protocol: 'damiao', baud: 1_000_000, id: 4, model: 'DM4310' },
  ]);
  expect(textOf(link.sent.at(-1))).toBe('C\r');
});

test.skipIf(withoutSocat)('ODrives are found by listening, and sent no frame', async () => {
  const { near, far } = await ptyCable();
  const adapter = await openedSerial(far);
  let heard = '';
  adapter.listen(
    (bytes) => (heard += textOf(bytes)),
    () => undefined,
  );
  const beat = setInterval(
    () => void adapter.send(wire({ id: 97, data: [0, 0, 0, 0, 1, 0, 0, 0] })).catch(() => undefined),
    10,
  );
  onTestFinished(() => clearInterval(beat));
  expect((await scanPort(await openedSerial(near), QUICK)).motors).toMatchObject([
    { protocol: 'odrive', id: 3 },
  ]);
  expect(heard).toMatch(/^\?\rC\rS8\rO\r(C\r)?$/);
});

test.skipIf(withoutSocat)('arm scan finds servos through a real serial port, once each', async () => {
  const { near, far } = await ptyCable();
  const bus = await openedSerial(far);
  const servos = [11, 12].map((id) => ({ protocol: 'dynamixel2', id, model: 1_020 }));
  bus.listen(
    (bytes) => void bus.send(servos.flatMap((servo) => servoAnswers(servo, bytes)).flat()),
    () => undefined,
  );
  expect(
    await droplabJson(
      await scratchFolder(),
      'arm',
      'scan',
      '--port',
      near,
      '--baud',
      1_000_000,
      '--baud',
      57_600,
      '--last-id',
      1,
    ),
  ).toEqual(servos.map((servo) => ({ ...servo, baud: 1_000_000, model: 'XM430-W350' })));
});

test.skipIf(withoutSocat)('a port that is missing, taken, forbidden or pulled says which', async () => {
  const [{ near, pull }, home] = await Promise.all([ptyCable(), scratchFolder()]);
  expect(await droplab(home, 'arm', 'scan', '--port', join(home, 'nothing'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('does not exist'),
  });
  const link = await openedSerial(near);
  await expect(openSerial(near, 9_600)).rejects.toThrow('in use by another program');
  expect(explainOpenError(near, 'Error: Permission denied, cannot open').problem.remedy).toMatch(
    /dialout.*log in again/,
  );
  const scan = scanPort(link, { onProgress: pull });
  await expect(scan).rejects.toThrow('was disconnected');
});

test('ports are listed from sysfs, with the serial number of the USB device above', async () => {
  const root = await scratchFolder();
  const device = join(root, 'usb', '1-2');
  await mkdir(join(device, '1-2:1.0', 'ttyUSB0'), { recursive: true });
  for (const name of ['ttyUSB0', 'ttyS0']) await mkdir(join(root, 'tty', name), { recursive: true });
  await symlink(join(device, '1-2:1.0', 'ttyUSB0'), join(root, 'tty', 'ttyUSB0', 'device'));
  for (const [file, text] of Object.entries({ idVendor: '0403', idProduct: '6014', serial: 'FT1' }))
    await writeFile(join(device, file), `${text}\n`);
  expect(await listSysfsPorts(join(root, 'tty'))).toEqual([
    { path: '/dev/ttyUSB0', manufacturer: null, serialNumber: 'FT1', vendorId: '0403', productId: '6014' },
  ]);
});
