import { setImmediate as turn } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';
import { subtract, type Vector } from '../core/math/vectors.ts';
import { amendedArmFile, recordOf } from '../hardware/arms/arm-file.ts';
import { Arm } from '../hardware/arms/arm.ts';
import { findPreset } from '../hardware/arms/presets.ts';
import { memoryStore, type LedgerStore } from '../hardware/buses/register-ledger.ts';
import { connectOver, type Connection } from '../hardware/connection.ts';
import type { Bytes } from '../hardware/protocols/bytes.ts';
import type { Supervisor } from '../hardware/safety/supervisor.ts';
import type { ByteLink } from '../hardware/transports/link.ts';
import { calibratedByDesign } from '../hardware/virtual/mounting.ts';
import type { Variation } from '../hardware/virtual/variation.ts';
import { VirtualArm } from '../hardware/virtual/virtual-arm.ts';

type Keys = Record<string, unknown>;

const realTurn = turn;

function threeJoints(bus: Keys, motor: Keys): Keys {
  return {
    bus,
    robot: 'preset:open-manipulator-x',
    motors: Object.fromEntries(
      [1, 2, 3].map((id) => [`joint${id}`, { id, zero: 0.1 * id, direction: id === 2 ? -1 : 1, ...motor }]),
    ),
    home: { joint2: -0.4, joint3: 0.3 },
    rest: { joint2: -1.3, joint3: 1.1 },
    checked: true,
  };
}

/** Arm files for the protocols that no preset has, and for a servo alone on its bus. */
export const OWN_ARMS: Record<string, Keys> = {
  mx28: threeJoints({ protocol: 'dynamixel1' }, { model: 'MX-28' }),
  lone: {
    bus: { protocol: 'dynamixel1' },
    robot: 'preset:open-manipulator-x',
    motors: { joint1: { id: 1, zero: 0, model: 'MX-28' } },
    home: {},
    rest: {},
  },
  odrive: threeJoints(
    { protocol: 'odrive', baud: 250_000, firmware: 0.5 },
    { gearing: 6, peakCurrent: 10, peakTorque: 0.5 },
  ),
};

export const EVERY_PROTOCOL = ['so101', 'koch', 'mx28', 'yam', 'odrive'];

/** A preset or one of OWN_ARMS, with some keys changed. */
export async function armOf(kind: string, changes: Keys = {}): Promise<Arm> {
  const keys = findPreset(kind) ? { preset: kind, ...changes } : { ...OWN_ARMS[kind], ...changes };
  return Arm.load(kind, (await recordOf(amendedArmFile(`${kind}.yaml`, keys))).config);
}

/** From now on time passes only in `pass` and `until`, so a test's timing is exact on any computer. */
function useBenchClock(): void {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
  const { wait } = Atomics;
  Atomics.wait = (_array, _index, _value, milliseconds = 0) => {
    vi.advanceTimersByTime(milliseconds);
    return 'timed-out';
  };
  onTestFinished(() => {
    Atomics.wait = wait;
    vi.useRealTimers();
  });
}

export async function pass(seconds: number, eachMillisecond?: () => void): Promise<void> {
  for (const end = performance.now() + 1000 * seconds - 1e-6; performance.now() < end;) {
    vi.advanceTimersByTime(1);
    await realTurn();
    eachMillisecond?.();
  }
}

export async function until<Result>(work: Promise<Result>): Promise<Result> {
  const progress = { isOver: false };
  void work.catch(() => undefined).then(() => (progress.isOver = true));
  for (let ms = 0; !progress.isOver; ms++) {
    if (ms > 120_000) throw new Error('two minutes have passed on the bench');
    await pass(0.001);
  }
  return work;
}

export interface Rig {
  virtual: VirtualArm;
  link: ByteLink;
  /** Each is called once the motors have taken those bytes. */
  onSent: ((bytes: Bytes) => void)[];
  /** Connections share a ledger, as processes with one arm file do, unless another store is given. */
  connect: (arm?: Arm, store?: LedgerStore) => Promise<Connection>;
}

/** A virtual arm on the bench clock, not yet connected. */
export async function rigOf(arm: Arm, variation?: Variation): Promise<Rig> {
  useBenchClock();
  const virtual = await VirtualArm.create(arm, variation);
  onTestFinished(() => virtual.close());
  const [link, onSent] = [virtual.link(), [] as Rig['onSent']];
  const shared = memoryStore();
  const send = link.send.bind(link);
  link.send = (bytes) => {
    const sending = send(bytes);
    for (const listener of onSent) listener(bytes);
    return sending;
  };
  return {
    virtual,
    link,
    onSent,
    connect: (as = arm, store = shared) => until(connectOver(as, { serial: link }, 'the bench', { store })),
  };
}

/** A calibrated virtual arm that is connected and released. */
export async function benchOf(
  kind: string,
  changes: Keys = {},
  variation?: Variation,
): Promise<Rig & Connection & { virtual: VirtualArm; arm: Arm }> {
  const arm = calibratedByDesign(await armOf(kind, changes));
  const rig = await rigOf(arm, variation);
  return { ...(await rig.connect()), ...rig, arm };
}

export async function goHome(supervisor: Supervisor): Promise<void> {
  await until(supervisor.confirm());
  await until(supervisor.goHome());
  await pass(0.3);
}

/** Drives the first joint for that long, with a fresh command every tenth of a second, while it may. */
export async function swing(supervisor: Supervisor, speed: number, seconds: number): Promise<void> {
  for (let left = seconds; left > 1e-9; left -= 0.1) {
    if (supervisor.status().confirmed)
      supervisor.drive(
        supervisor.arm.joints.map((_, i) => (i === 0 ? speed : 0)),
        0.15,
      );
    await pass(0.1);
  }
}

/** The largest difference between two poses, over their joints. */
export function gap(a: Vector, b: Vector): number {
  return Math.max(...subtract(a, b).map(Math.abs));
}
