import { badInput } from '../core/errors.ts';
import type { ArmRecord } from './arms/arm-file.ts';
import { Arm } from './arms/arm.ts';
import { LedgerFile } from './arms/ledger-file.ts';
import { presetFile } from './arms/presets.ts';
import { DRIVERS } from './buses/drivers.ts';
import type { MotorBus } from './buses/motor-bus.ts';
import { memoryStore, RegisterLedger, type LedgerStore } from './buses/register-ledger.ts';
import type { Bytes } from './protocols/bytes.ts';
import type { CanFrame } from './protocols/can.ts';
import { isServoProtocol } from './protocols/servo-models.ts';
import { Supervisor } from './safety/supervisor.ts';
import type { ByteLink, Link } from './transports/link.ts';
import { forControl, PacketLog } from './transports/packet-log.ts';
import { findPort } from './transports/ports.ts';
import { openSerial } from './transports/serial.ts';
import { openSlcan, SLCAN_BAUD } from './transports/slcan-link.ts';
import { isCanInterface, openSocketCan } from './transports/socketcan.ts';
import { isEmulatedPort, isMemoryPort } from './virtual/ports.ts';
import { VirtualArm } from './virtual/virtual-arm.ts';

/** A link that is ready for an arm's protocol. */
export type Wire = { serial: ByteLink } | { can: Link<CanFrame> };

/** An arm that this process talks to. A program that moves one uses a RemoteConnection, which has this at its far end. */
export interface Connection {
  supervisor: Supervisor;
  port: string;
  packets: PacketLog;
  isVirtual: boolean;
  /** If it lives in this process. */
  virtual?: VirtualArm;
  /** Holds, and lets go of the port. An arm that `needsHost` then falls: park and release it first. */
  close(): Promise<void>;
}

/** Opens the arm's port and finds its motors. It only reads. */
export async function connectArm({
  name,
  config,
  port,
  serialNumber,
  path,
  preset,
}: ArmRecord): Promise<Connection> {
  if (port === undefined)
    throw badInput(
      path,
      'has no port',
      'Add one, such as `port: /dev/ttyACM0`; `droplab arm ports` lists them.',
    );
  const arm = await Arm.load(name, config);
  const { protocol, baud, adapterBaud = SLCAN_BAUD } = config.bus;
  if (isMemoryPort(port)) {
    const virtual = await VirtualArm.create(arm);
    const connection = await connectOver(arm, { serial: virtual.link() }, port, {
      afterClose: () => virtual.close(),
    });
    return { ...connection, isVirtual: true, virtual };
  }
  // A preset stands for any arm of its kind, and lies among the program's own files.
  const store = preset && path === presetFile(preset) ? memoryStore() : await LedgerFile.beside(path);
  if (!isServoProtocol(protocol) && isCanInterface(port))
    return connectOver(arm, { can: await openSocketCan(port, baud) }, port, { store });
  const found = await findPort(port, serialNumber);
  const isVirtual = await isEmulatedPort(found);
  const serial = await openSerial(found, isServoProtocol(protocol) ? baud : adapterBaud);
  return { ...(await connectOver(arm, { serial }, found, { store })), isVirtual };
}

/** The wire is closed with the connection, or at once if the motors are not as expected. */
export async function connectOver(
  arm: Arm,
  wire: Wire,
  port: string,
  { store = memoryStore(), afterClose }: { store?: LedgerStore; afterClose?: () => void } = {},
): Promise<Connection> {
  const packets = new PacketLog();
  const links: Link<Bytes | CanFrame>[] = ['serial' in wire ? wire.serial : wire.can];
  const closeLinks = async (): Promise<void> => {
    for (const link of links.splice(0).reverse()) await link.close().catch(() => undefined);
    afterClose?.();
  };
  try {
    const bus = await openBus(arm, wire, port, packets, links, new RegisterLedger(store));
    const supervisor = await Supervisor.start(arm, bus, store);
    links[0].listen(
      () => undefined,
      ({ problem }) => void supervisor.stop(problem).then(closeLinks),
    );
    return { supervisor, port, packets, isVirtual: false, close: () => supervisor.stop().then(closeLinks) };
  } catch (error) {
    await closeLinks();
    throw error;
  }
}

/** Adds what it opens to `links`. */
async function openBus(
  { config, joints }: Arm,
  wire: Wire,
  port: string,
  packets: PacketLog,
  links: Link<Bytes | CanFrame>[],
  ledger: RegisterLedger,
): Promise<MotorBus> {
  const { bus, control } = config;
  const motors = joints.map(({ motor }) => motor);
  const options = { ...bus, control, ledger };
  if (isServoProtocol(bus.protocol)) {
    if (!('serial' in wire))
      throw badInput(
        port,
        `is a CAN interface, and ${bus.protocol} servos are serial`,
        'Give a serial port.',
      );
    const link = { ...forControl(wire.serial, port, packets), baud: wire.serial.baud };
    return DRIVERS[bus.protocol](link, motors, options);
  }
  const can = 'can' in wire ? wire.can : await openSlcan(wire.serial, bus.baud);
  if ('serial' in wire) links.push(can);
  return DRIVERS[bus.protocol](forControl(can, port, packets), motors, options);
}
