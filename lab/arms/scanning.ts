import { badInput } from '../../core/errors.ts';
import { readPreset } from '../../hardware/arms/arm-file.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import type { ArmConfig } from '../../hardware/arms/config.ts';
import { isServoProtocol } from '../../hardware/protocols/servo-models.ts';
import { missingJoints } from '../../hardware/setup/found-motor.ts';
import { scanCanBus } from '../../hardware/setup/scan-can.ts';
import { LAST_ID, scanPort, SERVO_BAUDS, type Scan, type ScanOptions } from '../../hardware/setup/scan.ts';
import type { ByteLink } from '../../hardware/transports/link.ts';
import { openSerial } from '../../hardware/transports/serial.ts';
import { isCanInterface, isListedAsCan, openSocketCan } from '../../hardware/transports/socketcan.ts';
import { isMemoryPort } from '../../hardware/virtual/ports.ts';
import { VirtualArm } from '../../hardware/virtual/virtual-arm.ts';

/** Lends a port whose motors are not known yet. `virtual:koch` has that preset behind it, as from the factory. */
export async function withPort<Result>(
  port: string,
  work: (link: ByteLink) => Promise<Result>,
): Promise<Result> {
  if (isListedAsCan(port))
    throw badInput(
      port,
      'is a SocketCAN interface, and this needs a serial port',
      'Go straight to `droplab arm add` or `droplab arm setup`, which look for the motors there.',
    );
  if (!isMemoryPort(port)) {
    const link = await openSerial(port, SERVO_BAUDS[0]);
    return work(link).finally(() => link.close());
  }
  const { name, config } = await readPreset(port.split(':').at(1) ?? 'so101');
  const virtual = await VirtualArm.create(await Arm.load(name, config));
  return work(virtual.link()).finally(() => virtual.close());
}

/** Looks for an arm's motors at its own rate, and only if some are missing at every other. */
export async function scanFor(
  config: ArmConfig,
  port: string,
  options: ScanOptions = {},
): Promise<Scan & { missing: string[]; canAssign: boolean }> {
  const canAssign = isServoProtocol(config.bus.protocol);
  const lastId = Math.max(LAST_ID.usual, ...Object.values(config.motors).map(({ id }) => id));
  if (!canAssign && !isMemoryPort(port) && isCanInterface(port)) {
    // The system sets an interface's rate, so no other can be tried.
    const motors = await scanCanBus(await openSocketCan(port, config.bus.baud), config.bus.baud, lastId);
    return { motors, warnings: [], missing: missingJoints(config, motors), canAssign };
  }
  return withPort(port, async (link) => {
    const quick = await scanPort(link, { ...options, lastId, bauds: canAssign ? [config.bus.baud] : [] });
    const scan =
      missingJoints(config, quick.motors).length === 0 ? quick : await scanPort(link, { ...options, lastId });
    return { ...scan, missing: missingJoints(config, scan.motors), canAssign };
  });
}
