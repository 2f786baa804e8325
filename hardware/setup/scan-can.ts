import { range } from '../../core/math/vectors.ts';
import type { CanFrame } from '../protocols/can.ts';
import { DAMIAO_MODELS, damiaoAnswer, damiaoRead } from '../protocols/damiao.ts';
import { odriveHeartbeat } from '../protocols/odrive.ts';
import { converse, type ByteLink, type Link } from '../transports/link.ts';
import { openSlcan } from '../transports/slcan-link.ts';
import type { FoundMotor } from './found-motor.ts';

/** Milliseconds. An ODrive beats every 100 by default. */
const WAIT = { heartbeats: 300, reply: 25, stragglers: 50 };

async function hearOdrives(can: Link<CanFrame>, baud: number): Promise<FoundMotor[]> {
  const nodes = new Set<number>();
  await converse(can, undefined, WAIT.heartbeats, (frame) => {
    const heartbeat = odriveHeartbeat(frame, '0.5');
    if (heartbeat) nodes.add(heartbeat.node);
    return false;
  });
  return [...nodes].sort((a, b) => a - b).map((id) => ({ protocol: 'odrive', baud, id, model: null }));
}

/** An answer names its motor, so one that comes late still counts. */
async function askDamiaos(can: Link<CanFrame>, baud: number, lastId: number): Promise<FoundMotor[]> {
  const requests = range(lastId).map((i) => ({ id: i + 1, frame: damiaoRead(i + 1, 'torqueRange') }));
  const found = new Map<number, FoundMotor>();
  const note = (answer: CanFrame): void => {
    for (const { id, frame } of requests) {
      const torque = damiaoAnswer(frame, answer);
      if (torque !== undefined)
        found.set(id, { protocol: 'damiao', baud, id, model: DAMIAO_MODELS[torque] ?? null });
    }
  };
  const stop = can.listen(note, () => undefined);
  try {
    for (const { id, frame } of requests) await converse(can, frame, WAIT.reply, () => found.has(id));
    await converse(can, undefined, WAIT.stragglers, () => false);
  } finally {
    stop();
  }
  return [...found.values()].sort((a, b) => a.id - b.id);
}

/** The motors on a bus that is already open at that rate. It is closed afterwards. */
export async function scanCanBus(
  can: Link<CanFrame>,
  bitrate: number,
  lastId: number,
): Promise<FoundMotor[]> {
  try {
    const odrives = await hearOdrives(can, bitrate);
    // Damiao's register reads go to id 7FF, which an ODrive may take for a command to all nodes.
    return odrives.length > 0 ? odrives : await askDamiaos(can, bitrate, lastId);
  } finally {
    await can.close();
  }
}

export async function scanCan(serial: ByteLink, bitrate: number, lastId: number): Promise<FoundMotor[]> {
  return scanCanBus(await openSlcan(serial, bitrate), bitrate, lastId);
}
