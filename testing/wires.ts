import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { littleEndian, type Bytes } from '../hardware/protocols/bytes.ts';
import { PROTOCOL_1, PROTOCOL_2, splitPackets, STATUS } from '../hardware/protocols/servo-framing.ts';
import { BROADCAST, INSTRUCTION } from '../hardware/protocols/servo-requests.ts';
import type { ByteLink } from '../hardware/transports/link.ts';
import { openSerial } from '../hardware/transports/serial.ts';
import { startProgram } from './cli.ts';
import { findOnPath, skipsWithout } from './programs.ts';
import { scratchFolder } from './scratch.ts';

export function bytesOf(hex: string): number[] {
  return [...Buffer.from(hex.replaceAll(' ', ''), 'hex')];
}

/** A link whose far end is a function from what is sent to the pieces that come back. */
export function scriptedLink(answer: (sent: Bytes, baud: number) => Bytes[]): ByteLink & { sent: Bytes[] } {
  const listeners = new Set<(bytes: Bytes) => void>();
  const link = {
    baud: 1_000_000,
    sent: [] as Bytes[],
    setBaud: (baud: number) => Promise.resolve(void (link.baud = baud)),
    send(bytes: Bytes) {
      link.sent.push(bytes);
      for (const piece of answer(bytes, link.baud)) for (const listener of listeners) listener(piece);
      return Promise.resolve();
    },
    listen(listener: (bytes: Bytes) => void) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    close: () => Promise.resolve(),
  };
  return link;
}

export interface StandInServo {
  protocol: 'feetech' | 'dynamixel1' | 'dynamixel2';
  id: number;
  model: number;
}

/** What a servo says to the pings and reads among some bytes. */
export function servoAnswers({ protocol, id, model }: StandInServo, bytes: Bytes): Bytes[] {
  const isModern = protocol === 'dynamixel2';
  const number = littleEndian(model, 2);
  const registers = protocol === 'feetech' ? [3, 10, 0, ...number, id] : [...number, 24, id, 1, 250];
  return splitPackets(isModern ? PROTOCOL_2 : PROTOCOL_1, bytes)
    .packets.filter((packet) => packet.id === id || (isModern && packet.id === BROADCAST))
    .map(({ code, parameters: [address, length] }) =>
      isModern
        ? PROTOCOL_2.encode({ id, code: STATUS, parameters: [0, ...number, 45] })
        : PROTOCOL_1.encode({
            id,
            code: 0,
            parameters: code === INSTRUCTION.read ? registers.slice(address, address + length) : [],
          }),
    );
}

export const withoutSocat = skipsWithout(findOnPath('socat'));

/** Two ptys that socat joins, like the ends of a cable. */
export async function ptyCable(): Promise<{ near: string; far: string; pull: () => void }> {
  const folder = await scratchFolder();
  const [near, far] = ['near', 'far'].map((name) => join(folder, name));
  const { child } = startProgram(folder, 'socat', ['pty,raw,echo=0,link=near', 'pty,raw,echo=0,link=far']);
  await vi.waitFor(() => expect(existsSync(near) && existsSync(far)).toBe(true), { timeout: 30_000 });
  return { near, far, pull: () => void child.kill() };
}

/** A port that is closed when the test ends. */
export async function openedSerial(path: string): Promise<ByteLink> {
  const link = await openSerial(path, 1_000_000);
  onTestFinished(() => link.close());
  return link;
}
