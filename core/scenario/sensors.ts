// Sensors add what a plant cannot tell of itself, such as where an object lies. Their values are never made up: one that
// is too old is marked as stale, and one that stays away ends the episode.
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, failure } from '../errors.ts';
import type { Vector } from '../math/vectors.ts';
import type { Awaitable, Plant, PlantFactory, StepReport } from './plant.ts';

export interface TimedValue {
  value: number;
  /** When it was measured, by `Date.now()`. */
  time: number;
}

/** The latest value of each name. One that has not been measured yet is left out. */
export type SensorReading = Readonly<Record<string, TimedValue | undefined>>;

export interface OpenSensor {
  /** Answers at once, without waiting for a new value. It throws if the device is lost. */
  read(): Awaitable<SensorReading>;
  close?(): Awaitable<void>;
}

/** A source of named, timed values. `Surroundings` is what the plant lends it, such as an arm's camera. */
export interface Sensor<Surroundings = unknown> {
  /** Its values, in the order in which they join the state. */
  names: readonly string[];
  /** Seconds after which a value is stale, and after which it is lost. */
  staleAfter?: number | undefined;
  lostAfter?: number | undefined;
  /** What to check when its values stay away. */
  remedy?: string | undefined;
  open(surroundings: Surroundings): Awaitable<OpenSensor>;
}

/** Seconds. The first is a few frames of a webcam, with their delay. */
export const SENSOR_TIMES = { staleAfter: 0.3, lostAfter: 1.2 };
/** Seconds that an episode waits for its first values. An Arduino restarts when its port is opened. */
const FIRST_VALUES = 4;
const POLL_MS = 20;

export interface Sensed {
  values: number[];
  /** Whether some value is only the last that was measured. */
  stale: boolean;
}

interface Waiting {
  seconds?: number | undefined;
  mayBeEarlier?: boolean;
}

interface Aged {
  name: string;
  value: number;
  /** In seconds; infinite if it has never been measured. */
  age: number;
  sensor: Sensor<never>;
}

function isStale({ age, sensor }: Aged): boolean {
  return age > (sensor.staleAfter ?? SENSOR_TIMES.staleAfter);
}

function missing({ name, age, sensor }: Aged): Error {
  return failure(
    name,
    age === Infinity ? 'has not been measured' : `has not been measured for ${age.toFixed(1)} s`,
    sensor.remedy ?? 'Check that its sensor is connected, and that it sends this name.',
  );
}

/** Some open sensors, read together. */
export class SensorSet {
  private constructor(private readonly parts: readonly { sensor: Sensor<never>; device: OpenSensor }[]) {}

  static async open<Surroundings>(
    sensors: readonly Sensor<Surroundings>[],
    surroundings: Surroundings,
  ): Promise<SensorSet> {
    const parts: { sensor: Sensor<never>; device: OpenSensor }[] = [];
    const set = new SensorSet(parts);
    try {
      for (const sensor of sensors) parts.push({ sensor, device: await sensor.open(surroundings) });
    } catch (error) {
      await set.close();
      throw error;
    }
    return set;
  }

  /** It throws once a value is lost. */
  async read(): Promise<Sensed> {
    const all = await this.latest();
    const lost = all.find(({ age, sensor }) => age > (sensor.lostAfter ?? SENSOR_TIMES.lostAfter));
    if (lost) throw missing(lost);
    return { values: all.map(({ value }) => value), stale: all.some(isStale) };
  }

  /** Waits for values that are all measured from now on, or with `mayBeEarlier` for any that are not stale. */
  async next({ seconds = FIRST_VALUES, mayBeEarlier = false }: Waiting = {}): Promise<number[]> {
    const began = Date.now();
    for (;;) {
      const all = await this.latest();
      const waited = (Date.now() - began) / 1000;
      const old = all.find((each) => (mayBeEarlier ? isStale(each) : each.age > waited));
      if (!old) return all.map(({ value }) => value);
      if (waited > Math.max(seconds, old.sensor.lostAfter ?? 0)) throw missing(old);
      await sleep(POLL_MS);
    }
  }

  async close(): Promise<void> {
    for (const { device } of this.parts) await device.close?.();
  }

  private async latest(): Promise<Aged[]> {
    const all: Aged[] = [];
    for (const { sensor, device } of this.parts) {
      const reading = new Map(Object.entries(await device.read()));
      for (const name of sensor.names) {
        const { value = NaN, time = NaN } = reading.get(name) ?? {};
        const isMeasured = Number.isFinite(value) && Number.isFinite(time);
        all.push({ name, value, sensor, age: isMeasured ? (Date.now() - time) / 1000 : Infinity });
      }
    }
    return all;
  }
}

export function requireSensors(sensors: readonly unknown[]): void {
  for (const [i, sensor] of sensors.entries()) {
    const { names, open } = Object(sensor) as Partial<Sensor>;
    if (typeof open !== 'function' || !Array.isArray(names) || names.length === 0)
      throw badInput(
        `sensor ${i + 1}`,
        'is not an object with names and open',
        'docs/sensors.md shows how to write one.',
      );
  }
}

/** The plant with the values of open sensors after its own state. It closes them. */
export function sensing(plant: Plant, sensors: SensorSet, count: number): Plant {
  const own = (state: Vector): Vector => state.slice(0, state.length - count);
  const sensed = async (state: Vector, reached: unknown, mayBeEarlier: boolean): Promise<Vector> => [
    ...((reached as Vector | undefined) ?? own(state)),
    ...(await sensors.next({ mayBeEarlier })),
  ];
  const arrange = plant.arrange?.bind(plant);
  return {
    ...(arrange && {
      arrange: async (state, context) => sensed(state, await arrange(own(state), context), false),
    }),
    // A plant that has been arranged is already still, and does not wait long for its first action.
    reset: async (state, context) =>
      sensed(state, await plant.reset(own(state), context), arrange !== undefined),
    async step(action, context) {
      const result = await plant.step(action, context);
      const report: StepReport = 'state' in result ? result : { state: result };
      const { values, stale } = await sensors.read();
      return { ...report, state: [...report.state, ...values], stale: stale || report.stale === true };
    },
    stop: () => plant.stop?.(),
    ...(plant.log && { log: plant.log.bind(plant) }),
    async close() {
      await sensors.close();
      await plant.close?.();
    },
  };
}

/** A plant whose state is its own, followed by the values of the sensors. */
export function withSensors(plant: Plant | PlantFactory, sensors: readonly Sensor[]): PlantFactory {
  requireSensors(sensors);
  const create = async (): Promise<Plant> => {
    const inner = typeof plant === 'function' ? await plant() : plant;
    const set = await SensorSet.open(sensors, undefined).catch(async (error: unknown) => {
      await inner.close?.();
      throw error;
    });
    return sensing(inner, set, sensors.flatMap(({ names }) => names).length);
  };
  return Object.assign(create, typeof plant === 'function' ? { prepare: plant.prepare } : {});
}
