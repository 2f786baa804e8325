import { failure } from '../../core/errors.ts';
import { range } from '../../core/math/vectors.ts';
import { PROTOCOLS } from '../protocols/protocol-table.ts';
import type { ServoReply } from '../protocols/servo-framing.ts';
import { SERVO_MODELS, type ServoModel, type ServoProtocol } from '../protocols/servo-models.ts';
import { decodeRegister, encodeRegister, type RegisterTable } from '../protocols/servo-registers.ts';
import {
  motorName,
  notAnswering,
  notTaken,
  requireMotors,
  UNHURRIED,
  wrongMode,
  type Motor,
  type Patience,
  type Rating,
} from './motor-bus.ts';
import type { ServoBus } from './servo-bus.ts';

/** Neighbouring registers of one servo, with the error byte that came with them. */
export interface Block<Name> {
  error: number;
  get(name: Name): number;
}

/** A value per servo; those that are undefined are left alone. */
export type Values = readonly (number | undefined)[];

const RETRIES = 3;

/** The registers of an arm's servos, by name and for all at once. */
export class ServoGroup<Name extends string> {
  readonly lost: number[];

  constructor(
    private readonly bus: ServoBus,
    private readonly protocol: ServoProtocol,
    private readonly table: RegisterTable<Name | 'model' | 'torque'>,
    readonly motors: readonly Motor[],
  ) {
    this.lost = motors.map(() => 0);
  }

  /** Checks that the servos are those expected. It only reads. */
  async identify(): Promise<ServoModel[]> {
    const numbers = (await this.blocks('model', 'model')).map((block) => block?.get('model'));
    const models = numbers.map((number) =>
      number === undefined ? undefined : SERVO_MODELS[this.protocol][number],
    );
    requireMotors(
      this.motors,
      numbers.map((number, i) => (number === undefined ? undefined : (models[i]?.name ?? `model ${number}`))),
    );
    return models.map((model, i) => {
      if (model) return model;
      const known = Object.values(SERVO_MODELS[this.protocol]).map((each) => each?.name);
      throw failure(
        motorName(this.motors[i]),
        `is model ${numbers[i] ?? ''}, whose registers are not known`,
        `Use one of: ${known.join(', ')}.`,
      );
    });
  }

  async blocks(
    first: Name | 'model' | 'torque',
    last: Name | 'model' | 'torque',
    patience: Patience = UNHURRIED,
  ): Promise<(Block<Name | 'model' | 'torque'> | undefined)[]> {
    const { bus, table, motors } = this;
    const [address] = table[first];
    const length = table[last][0] + table[last][1] - address;
    const deadline = performance.now() + patience.cycle;
    const replies: (ServoReply | undefined)[] = motors.map(() => undefined);
    const ask = async (indices: readonly number[]): Promise<void> => {
      const ids = indices.map((i) => motors[i].id);
      const request =
        ids.length > 1
          ? bus.requests.syncRead(ids, address, length)
          : bus.requests.read(ids[0], address, length);
      const answers = (await bus.exchange(request, patience.reply)).replies;
      for (const i of indices) {
        replies[i] = answers.find(({ id }) => id === motors[i].id);
        if (!replies[i]) this.lost[i]++;
      }
    };

    const all = range(motors.length);
    if (PROTOCOLS[this.protocol].hasSyncRead) await ask(all);
    else for (const i of all) await ask([i]);
    // From the last: a silent servo can silence those after it in a sync read, and must not use up their time.
    let asked = 0;
    for (const i of range(RETRIES).flatMap(() => all.toReversed())) {
      if (!replies[i] && (asked++ === 0 || performance.now() < deadline)) await ask([i]);
    }
    return replies.map(
      (reply) =>
        reply && { error: reply.error, get: (name) => decodeRegister(table[name], reply.data, address) },
    );
  }

  async read(name: Name | 'torque'): Promise<number[]> {
    return (await this.blocks(name, name)).map((block, i) => {
      if (!block) throw notAnswering(this.motors[i]);
      return block.get(name);
    });
  }

  /** Several registers in one request. A servo that does not answer has no values. */
  async snapshot<Some extends Name | 'torque'>(names: readonly Some[]): Promise<Map<Some, Values>> {
    const sorted = names.toSorted((a, b) => this.table[a][0] - this.table[b][0]);
    const blocks = await this.blocks(sorted[0], sorted[sorted.length - 1]);
    return new Map(names.map((name) => [name, blocks.map((block) => block?.get(name))]));
  }

  /** The same, but every servo must answer. */
  async requireAll(names: readonly Name[]): Promise<Map<Name, Values>> {
    const snapshot = await this.snapshot(names);
    const silent = snapshot.get(names[0])?.indexOf(undefined) ?? -1;
    if (silent >= 0) throw notAnswering(this.motors[silent]);
    return snapshot;
  }

  /** Nothing answers this, so only reading shows that it arrived. */
  async write(name: Name | 'torque', values: Values): Promise<void> {
    const register = this.table[name];
    const items = this.motors.flatMap(({ id }, i) => {
      const value = values[i];
      return value === undefined ? [] : [{ id, data: encodeRegister(register, value) }];
    });
    if (items.length > 0) await this.bus.exchange(this.bus.requests.syncWrite(register[0], items));
  }

  /** Writes, reads back, and writes again what has not arrived. */
  async set(name: Name | 'torque', values: Values | number): Promise<void> {
    let left = typeof values === 'number' ? this.motors.map(() => values) : values;
    for (let tries = 0; left.some(isGiven); tries++) {
      if (tries > RETRIES) {
        const stubborn = left.findIndex(isGiven);
        throw notTaken(
          this.motors[stubborn],
          `${left[stubborn] ?? ''} in its register ${this.table[name][0]} (${name})`,
        );
      }
      await this.write(name, left);
      const found = await this.blocks(name, name);
      left = left.map((value, i) => (value === found[i]?.get(name) ? undefined : value));
    }
  }

  /** For EEPROM and modes: only what differs is written, and only with the torque off. */
  async change(name: Name, wanted: (present: number, servo: number) => number | undefined): Promise<void> {
    const changes = (await this.read(name)).map((present, i) => {
      const value = wanted(present, i);
      return value === present ? undefined : value;
    });
    if (!changes.some(isGiven)) return;
    const busy = (await this.read('torque')).findIndex((torque, i) => torque !== 0 && isGiven(changes[i]));
    if (busy >= 0) throw wrongMode(this.motors[busy]);
    await this.set(name, changes);
  }
}

function isGiven(value: number | undefined): boolean {
  return value !== undefined;
}

export function ratingOf({ name, peakTorque, volts }: ServoModel): Rating {
  return { model: name, peakTorque, volts };
}
