// Against the frames that the vendors' own code sends and accepts.
import { describe, expect, test } from 'vitest';
import { expectClose } from '../testing/numeric.ts';
import { readReference, withoutReference } from '../testing/reference.ts';
import { bytesOf, scriptedLink } from '../testing/wires.ts';
import { ServoBus } from './buses/servo-bus.ts';
import {
  fromSignMagnitude,
  littleEndian,
  toSignMagnitude,
  twosComplement,
  unsigned,
} from './protocols/bytes.ts';
import * as damiao from './protocols/damiao.ts';
import { odriveHeartbeat, OdriveNode } from './protocols/odrive.ts';
import { PROTOCOL_1, PROTOCOL_2 } from './protocols/servo-framing.ts';
import { encodeSlcan, SlcanDecoder, slcanOpen } from './protocols/slcan.ts';

const vectorsOf = (name) => (withoutReference ? [] : readReference('motor-frames', `${name}.json`).vectors);
const frameOf = ({ id, data }) => ({ id, data: bytesOf(data) });
const CUTS = [(whole) => [whole], (whole) => [...whole].map((_, i) => whole.slice(i, i + 1))];

describe.skipIf(withoutReference).each([
  ['feetech-sts', PROTOCOL_1],
  ['dynamixel1', PROTOCOL_1],
  ['dynamixel2', PROTOCOL_2],
])('%s', (name, framing) => {
  test.each(vectorsOf(name))('$name', async ({ op, args, tx, rx = '', expect: expected }) => {
    const { id, ids, address, length, items, signBit } = args;
    const dataOf = ({ value, data }) =>
      value === undefined
        ? bytesOf(data)
        : littleEndian(signBit ? toSignMagnitude(value, signBit) : value, bytesOf(data).length);
    for (const cut of CUTS) {
      const link = scriptedLink(() => cut(bytesOf(rx)));
      const bus = new ServoBus(link, framing);
      const { requests } = bus;
      const request = {
        ping: () => requests.ping(id),
        broadcastPing: () => requests.ping(254),
        read: () => requests.read(id, address, length),
        write: () => requests.write(id, address, dataOf(args)),
        regWrite: () => requests.stagedWrite(id, address, dataOf(args)),
        action: () => requests.runStaged(id),
        reboot: () => requests.reboot(id),
        clearMultiTurn: () => requests.clearTurns(id),
        syncRead: () => requests.syncRead(ids, address, length),
        syncWrite: () =>
          requests.syncWrite(
            address,
            items.map((item) => ({ id: item.id, data: dataOf(item) })),
          ),
        bulkRead: () => requests.bulkRead(items),
      }[op]();
      const { replies, garbled } = await bus.exchange(request, 1);
      expect(link.sent).toEqual([bytesOf(tx)]);

      const { status = 'timeout' } = expected ?? {};
      if (status === 'timeout' || status === 'corrupt') {
        // The vendor drops the good part of a sync read, and we keep it.
        expect([replies.map((reply) => reply.id), garbled]).toEqual([
          op === 'syncRead' ? [1] : [],
          status === 'corrupt',
        ]);
        continue;
      }
      const wanted = expected.items ??
        expected.ids?.map((each) => ({ id: each, error: 0 })) ?? [{ id, ...expected }];
      expect(replies).toMatchObject(
        wanted.map((item) => ({
          id: item.id,
          error: item.error,
          ...(item.data && { data: bytesOf(item.data) }),
        })),
      );
      wanted.forEach(({ value, model }, i) => {
        const { data } = replies[i];
        if (model) expect(unsigned(data.slice(0, 2))).toBe(model);
        if (value !== undefined)
          expect(
            signBit
              ? fromSignMagnitude(unsigned(data), signBit)
              : (value < 0 ? twosComplement : unsigned)(data),
          ).toBe(value);
      });
    }
  });
});

describe.skipIf(withoutReference)('CAN', () => {
  test.each(vectorsOf('damiao'))('Damiao: $name', ({ op, args, tx, rx, expect: expected }) => {
    const { id, p, v, t, kp, kd } = args;
    const ranges = { position: args.pMax, velocity: args.vMax, torque: args.tMax };
    if (op === 'feedback') {
      const keys = {
        id: 'id',
        state: 'state',
        position: 'p',
        velocity: 'v',
        torque: 't',
        driverCelsius: 'tempMos',
        rotorCelsius: 'tempRotor',
      };
      const feedback = damiao.damiaoFeedback(frameOf(rx), ranges);
      expectClose(
        Object.keys(keys).map((key) => feedback[key]),
        Object.values(keys).map((key) => expected[key]),
        0,
        1e-9,
      );
      return;
    }
    const register = Object.entries(damiao.DAMIAO_REGISTERS).find(
      ([, { number }]) => number === args.register,
    )?.[0];
    const frame =
      {
        mit: () =>
          damiao.damiaoMit(id, { position: p, velocity: v, torque: t, stiffness: kp, damping: kd }, ranges),
        readRegister: () => damiao.damiaoRead(id, register),
        writeRegister: () => damiao.damiaoWrite(id, register, args.value),
        refresh: () => damiao.damiaoPoll(id),
        posVel: () => damiao.damiaoPositionVelocity(id, p, v),
      }[op]?.() ?? damiao.damiaoOrder(id, op === 'setZero' ? 'storeZero' : op);
    expect(frame).toEqual(frameOf(tx));
    if (rx) expect(damiao.damiaoAnswer(frame, frameOf(rx))).toBe(expected.value);
  });

  test.each(vectorsOf('odrive-cansimple'))(
    'ODrive: $name',
    ({ op, firmware, args, tx, rx, expect: expected }) => {
      if (op === 'heartbeat') {
        expect(odriveHeartbeat(frameOf(rx), firmware)).toEqual(expected);
        return;
      }
      const node = new OdriveNode(args.node);
      const reading = { getEncoderEstimates: 'estimates', getIq: 'current', getBusVoltageCurrent: 'supply' }[
        op
      ];
      if (reading) {
        expect(node.poll(reading)).toEqual({ ...frameOf(tx), remoteLength: 8 });
        expectClose(node.read(reading, frameOf(rx)), Object.values(expected), 1e-7);
        return;
      }
      const { id, data } = {
        estop: () => node.estop(),
        clearErrors: () => node.clearErrors(),
        setAxisState: () => node.setState({ 1: 'idle', 8: 'closedLoop' }[args.state]),
        setControllerMode: () =>
          node.setModes(
            { 1: 'torque', 3: 'position' }[args.controlMode],
            { 1: 'direct', 3: 'filter' }[args.inputMode],
          ),
        setInputPos: () => node.setPosition(args.pos, args.velFF, args.torqueFF),
        setInputVel: () => node.setVelocity(args.vel, args.torqueFF),
        setInputTorque: () => node.setTorque(args.torque),
        setLimits: () => node.setLimits(args.velLimit, args.currentLimit),
      }[op]();
      // The vendor cuts feed-forward terms off in float32, which can lose a count.
      const exact = op === 'setInputPos' ? 4 : 8;
      const counts = (bytes) => [4, 6].map((at) => twosComplement(bytes.slice(at, at + 2)));
      expect([id, data.slice(0, exact)]).toEqual([tx.id, bytesOf(tx.data).slice(0, exact)]);
      if (exact < 8) expectClose(counts(data), counts(bytesOf(tx.data)), 0, 1);
    },
  );

  test.each(vectorsOf('slcan'))('SLCAN: $name', ({ op, args, tx, rx, essential, expect: expected }) => {
    const ours = (frame) => ({
      ...frameOf(frame),
      extended: frame.ext,
      ...(frame.rtr ? { remoteLength: frame.dlc } : { fast: frame.fd ?? false }),
    });
    if (op === 'open') expect(slcanOpen(args.bitrate)).toBe(`${essential.join('\r')}\r`);
    else if (op === 'send') expect(encodeSlcan(ours(args))).toBe(tx);
    else
      for (const cut of CUTS) {
        const decoder = new SlcanDecoder();
        expect(cut(rx).flatMap((piece) => decoder.push(piece))).toEqual(expected.frames.map(ours));
      }
  });
});
