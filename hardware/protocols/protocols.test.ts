import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scriptedLink } from '../../testing/wires.ts';
import { ServoBus } from '../buses/servo-bus.ts';
import { littleEndian, toSignMagnitude } from './bytes.ts';
import { damiaoMit } from './damiao.ts';
import { OdriveNode } from './odrive.ts';
import { PROTOCOL_1, PROTOCOL_2, splitPackets } from './servo-framing.ts';
import { encodeSlcan, SlcanDecoder } from './slcan.ts';

const holds = (property) => fc.assert(property, { seed: 1, numRuns: 500 });
/** Rich in the bytes that headers are made of. */
const bytes = (maxLength) =>
  fc.array(fc.oneof(fc.constantFrom(0xff, 0xff, 0xfd, 0), fc.nat(255)), { maxLength, size: 'max' });

describe.each([
  ['1.0', PROTOCOL_1],
  ['2.0', PROTOCOL_2],
])('Protocol %s', (_, framing) => {
  const packets = fc.record({ id: fc.nat(252), code: fc.nat(0x92), parameters: bytes(30) });

  test('a packet is found again amid noise', () =>
    holds(
      fc.property(packets, bytes(20), bytes(20), (packet, before, after) => {
        expect(
          splitPackets(framing, [...before, ...framing.encode(packet), ...after]).packets,
        ).toContainEqual(packet);
      }),
    ));

  test('a packet with a flipped bit in its body is refused', () =>
    holds(
      fc.property(packets, fc.nat(), fc.nat(7), (packet, place, bit) => {
        const wire = framing.encode(packet);
        wire[wire.length - 1 - (place % (packet.parameters.length + 2))] ^= 1 << bit;
        expect(framing.decodeAt(wire, 0)).toBeUndefined();
      }),
    ));
});

test('an echoed request is never taken for a reading, and a lost reply is asked for again', async () => {
  const reply = PROTOCOL_1.encode({ id: 1, code: 0, parameters: [0, 8] });
  const onThirdTry = scriptedLink((sent) => (onThirdTry.sent.length < 3 ? [sent] : [[0], sent, reply]));
  expect(await new ServoBus(onThirdTry, PROTOCOL_1).read(1, 56, 2)).toEqual({
    id: 1,
    error: 0,
    data: [0, 8],
  });
  expect(
    await new ServoBus(
      scriptedLink((sent) => [sent]),
      PROTOCOL_1,
    ).read(1, 56, 2),
  ).toBeUndefined();
});

test('an SLCAN frame is found again after any line of noise', () =>
  holds(
    fc.property(fc.nat(0x7ff), bytes(8), bytes(200), (id, data, noise) => {
      const decoder = new SlcanDecoder();
      decoder.push(String.fromCharCode(...noise));
      expect(decoder.push(`\r${encodeSlcan({ id, data })}`).at(-1)).toMatchObject({ id, data });
    }),
  ));

const RANGES = { position: 12.5, velocity: 30, torque: 10 };
const SATURATED = { position: 99, velocity: 99, stiffness: 999, damping: 9, torque: 0 };

test('no saturated MIT command spells an order', () => {
  const lastBytes = new Set();
  for (let torque = 9.95; torque < 10.01; torque += 0.001)
    lastBytes.add(damiaoMit(1, { ...SATURATED, torque }, RANGES).data[7]);
  expect([...lastBytes].filter((byte) => byte >= 0xfa)).toEqual([0xfa, 0xff]);
});

test.each([
  () => damiaoMit(1, { ...SATURATED, torque: NaN }, RANGES),
  () => damiaoMit(1, SATURATED, { ...RANGES, torque: 0 }),
  () => new OdriveNode(0).setPosition(0, NaN),
  () => new OdriveNode(0).setTorque(1e39),
  () => littleEndian(65_536, 2),
  () => littleEndian(1.5, 2),
  () => toSignMagnitude(2_048, 11),
])('what does not fit its field is refused: %s', (encode) => expect(encode).toThrow('a motor command'));
