import type { CanFrame } from '../protocols/can.ts';
import type { CanProtocol, ServoProtocol } from '../protocols/protocol-table.ts';
import type { Link, ServoLink } from '../transports/link.ts';
import { DamiaoBus } from './damiao.ts';
import { openDynamixel1 } from './dynamixel1.ts';
import { openDynamixel2 } from './dynamixel2.ts';
import { openFeetech } from './feetech.ts';
import type { Motor, MotorBus } from './motor-bus.ts';
import { OdriveBus, type OdriveOptions } from './odrive.ts';

export type DriverOptions = OdriveOptions;
type Driver<Wire> = (link: Wire, motors: readonly Motor[], options: DriverOptions) => Promise<MotorBus>;

/** Each protocol needs a driver for the wire that the protocol table gives it. */
export const DRIVERS: Record<ServoProtocol, Driver<ServoLink>> & Record<CanProtocol, Driver<Link<CanFrame>>> =
  {
    feetech: (link, motors) => openFeetech(link, motors),
    dynamixel1: (link, motors) => openDynamixel1(link, motors),
    dynamixel2: (link, motors, { control }) => openDynamixel2(link, motors, control),
    damiao: (link, motors, { control }) => DamiaoBus.open(link, motors, control),
    odrive: (link, motors, options) => OdriveBus.open(link, motors, options),
  };
