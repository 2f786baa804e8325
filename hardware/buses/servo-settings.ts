import type { RegisterLedger } from './register-ledger.ts';
import type { ServoGroup, Values } from './servo-group.ts';

/** A register that a driver sets for as long as it has the arm. */
export interface Setting<Name> {
  name: Name;
  values: Values;
  /** What it holds after a power cycle. That is put back if the ledger does not know of a cap of ours. */
  atPowerOn?: Values;
  /** Whether its value is distinctive enough to show, with the other marks, that Droplab wrote the caps. */
  isMark?: boolean;
}

/** The registers of some servos as they were at one moment. A servo that did not answer has no values. */
export type Snapshot<Name> = ReadonlyMap<Name, Values>;

/** Keeps the ledger of a driver's settings, and works out what a release puts back. */
export class ServoSettings<Name extends string> {
  constructor(
    private readonly servos: ServoGroup<Name>,
    private readonly ledger: RegisterLedger,
  ) {}

  /** Reads the registers, and saves what they hold before any is written. */
  async remember(settings: readonly Setting<Name>[]): Promise<Snapshot<Name>> {
    const before = await this.servos.requireAll(settings.map(({ name }) => name));
    this.recognise(settings, before);
    await this.note(settings, before);
    return before;
  }

  /** Saves that the registers go from what they were `before` to these values. */
  async note(settings: readonly Setting<Name>[], before: Snapshot<Name>): Promise<void> {
    for (const { name, values } of settings) {
      for (const [i, { id }] of this.servos.motors.entries()) {
        const present = before.get(name)?.[i];
        const value = values[i];
        if (present !== undefined && value !== undefined) this.ledger.note(id, name, present, value);
      }
    }
    await this.ledger.save();
  }

  /**
   * Has `write` put the originals back into the servos whose torque is off. It is given each register's originals,
   * and which of them differ from the present values. The other servos keep their caps and their entries.
   */
  async restore(
    settings: readonly Setting<Name>[],
    write: (registers: Record<'originals' | 'changes', (name: Name) => Values>) => Promise<void>,
  ): Promise<void> {
    const { motors } = this.servos;
    const present = await this.servos.snapshot(['torque', ...settings.map(({ name }) => name)]);
    const isLimp = motors.map((_, i) => present.get('torque')?.[i] === 0);
    this.recognise(settings, present);
    const originals = (name: Name): Values =>
      motors.map(({ id }, i) => {
        const value = present.get(name)?.[i];
        return isLimp[i] && value !== undefined ? this.ledger.originalOf(id, name, value) : undefined;
      });
    const changes = (name: Name): Values =>
      originals(name).map((value, i) => (value === present.get(name)?.[i] ? undefined : value));
    await write({ originals, changes });
    for (const [i, { id }] of motors.entries()) if (isLimp[i]) this.ledger.forget(id);
    await this.ledger.save();
  }

  /** Enters caps that were left without a ledger, as by an older Droplab or under another arm file. */
  private recognise(settings: readonly Setting<Name>[], present: Snapshot<Name | 'torque'>): void {
    for (const [i, { id }] of this.servos.motors.entries()) {
      const isOurs = settings.every(
        ({ name, values, isMark }) => !isMark || present.get(name)?.[i] === values[i],
      );
      if (!isOurs || this.ledger.knows(id)) continue;
      for (const { name, values, atPowerOn } of settings) {
        const original = atPowerOn?.[i];
        const left = present.get(name)?.[i];
        if (original !== undefined && left !== undefined && values[i] !== undefined)
          this.ledger.note(id, name, original, left);
      }
    }
  }
}
