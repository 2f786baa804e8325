import { PROTOCOL_KEYS, PROTOCOLS, type ProtocolFacts } from '../protocols/protocol-table.ts';
import { DEFAULT_FIRMWARE, neededKeys, type ArmConfig, type Flaw, type MotorConfig } from './config.ts';

/** A motor's gains, if its registers can hold them. With a P of 0 it would not bear the arm. */
export function usableGains({ bus }: ArmConfig, { gains }: MotorConfig): MotorConfig['gains'] {
  const { highestGain } = PROTOCOLS[bus.protocol];
  return gains && gains[0] > 0 && Math.max(...gains) <= highestGain ? gains : undefined;
}

/** The keys that would do nothing on this arm. A new arm is refused for them, and a stored one gets a warning. */
export function* unusableKeys(config: ArmConfig): Generator<Flaw> {
  const { bus, control, motors } = config;
  const facts: ProtocolFacts = PROTOCOLS[bus.protocol];
  const usable = [...neededKeys(config), ...facts.optionalKeys];
  const unused = {
    cause: `does nothing for ${bus.protocol} motors under ${control} control`,
    remedy: 'Remove it.',
  };
  if (bus.watchdog !== undefined && facts.watchdog !== 'user') yield { keys: ['bus', 'watchdog'], ...unused };
  if (bus.firmware !== DEFAULT_FIRMWARE && !facts.needsFirmware)
    yield { keys: ['bus', 'firmware'], ...unused };
  if (bus.adapterBaud !== undefined && facts.wire !== 'can')
    yield { keys: ['bus', 'adapterBaud'], ...unused };
  for (const [name, motor] of Object.entries(motors)) {
    for (const key of PROTOCOL_KEYS.filter((each) => motor[each] !== undefined)) {
      const keys = ['motors', name, key];
      if (!usable.includes(key)) yield { keys, ...unused };
      else if (key === 'gains' && !usableGains(config, motor))
        yield {
          keys,
          cause: `cannot be used by ${bus.protocol} servos`,
          remedy: `Give P, I and D of at most ${facts.highestGain}, with P above 0.`,
        };
    }
  }
}
