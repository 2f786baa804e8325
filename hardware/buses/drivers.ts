import type { CanFrame } from '../protocols/can.ts';
import type { CanProtocol, ServoProtocol } from '../protocols/protocol-table.ts';
import type { Link, ServoLink } from '../transports/link.ts';
import { DamiaoBus } from './damiao.ts';
import { openDynamixel1 } from './dynamixel1.ts';
import { openDynamixel2 } from './dynamixel2.ts';
import { openFeetech } from './feetech.ts';
import type { Motor, MotorBus } from './motor-bus.ts';
import { OdriveBus, type OdriveOptions } from './odrive.ts';
import type { RegisterLedger } from './register-ledger.ts';

export type DriverOptions = OdriveOptions & { ledger: RegisterLedger };
type Driver<Wire> = (link: Wire, motors: readonly Motor[], options: DriverOptions) => Promise<MotorBus>;

/** Each protocol needs a driver for the wire that the protocol table gives it. */
export const DRIVERS: Record<ServoProtocol, Driver<ServoLink>> & Record<CanProtocol, Driver<Link<CanFrame>>> =
  {
    feetech: (link, motors, { ledger }) => openFeetech(link, motors, ledger),
    dynamixel1: (link, motors, { ledger }) => openDynamixel1(link, motors, ledger),
    dynamixel2: (link, motors, { control, ledger }) => openDynamixel2(link, motors, control, ledger),
    damiao: (link, motors, { control, ledger }) => DamiaoBus.open(link, motors, control, ledger),
    odrive: (link, motors, options) => OdriveBus.open(link, motors, options),
  };
