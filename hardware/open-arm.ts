import type { WholeBodyCommand } from '../core/control/whole-body/command.ts';
import type { WholeBodyOutcome } from '../core/control/whole-body/control.ts';
import type { Environment } from '../core/learn/environment.ts';
import type { Vector } from '../core/math/vectors.ts';
import type { ScenarioInput } from '../core/scenario/input.ts';
import { readArmFile, readPreset } from './arms/arm-file.ts';
import { Arm } from './arms/arm.ts';
import { findPreset } from './arms/presets.ts';
import { armEnvironment, type EnvironmentOptions } from './plant/environment.ts';
import { RemoteConnection } from './process/remote-connection.ts';
import type { ArmStatus } from './safety/status.ts';
import { calibratedByDesign } from './virtual/mounting.ts';
import { MEMORY_PORT } from './virtual/ports.ts';

export interface OpenArmOptions {
  /** In place of the file's own. `virtual` is a virtual arm that lasts until it is closed. */
  port?: string;
}

/** An arm under its safety supervisor. Lists have a value per joint, in the order of `status().joints`. */
export interface ArmHandle {
  status(): ArmStatus;
  /** Allows motion, and turns the torque on where the arm is. Needed anew after each `hold` or fault. */
  confirm(): Promise<void>;
  /** Joint velocities, which lapse after that many seconds, 2 at most. */
  drive(velocities: Vector, seconds: number): void;
  moveTo(pose: Vector): Promise<void>;
  /** Carries out a whole-body command, which names the links of the arm's twin. */
  follow(command: WholeBodyCommand): Promise<WholeBodyOutcome>;
  /** Returns how far the limits let it go. */
  jog(joint: string, by: number): Promise<number>;
  /** The arm as the plant of a scenario for arms, once motion is confirmed. Closing it holds the arm. */
  environment(scenario: ScenarioInput, options?: EnvironmentOptions): Promise<Environment>;
  hold(): void;
  park(): Promise<void>;
  /** The arm falls unless it is parked or supported. */
  release(): Promise<void>;
  /** Lets go of the port. Park and release a Damiao or ODrive arm first, or it falls. */
  close(): Promise<void>;
}

/** Connects to the arm of an arm file or a preset, through a process of its own. Nothing moves before `confirm`. */
export async function openArm(fileOrPreset: string, { port }: OpenArmOptions = {}): Promise<ArmHandle> {
  const stored = await (findPreset(fileOrPreset) ? readPreset : readArmFile)(fileOrPreset);
  const record = port === undefined ? stored : { ...stored, port, serialNumber: undefined };
  const config =
    port === MEMORY_PORT
      ? calibratedByDesign(await Arm.load(record.name, record.config)).config
      : record.config;
  const connection = await RemoteConnection.open({ ...record, config });
  const { supervisor } = connection;
  return {
    status: () => supervisor.status(),
    confirm: () => supervisor.confirm(),
    drive: (velocities, seconds) => supervisor.drive(velocities, seconds),
    moveTo: (pose) => supervisor.moveTo(pose),
    follow: (command) => supervisor.follow(command),
    jog: (joint, by) => supervisor.jog(joint, by),
    environment: (scenario, options) => armEnvironment(connection, scenario, options),
    hold: () => supervisor.hold(),
    park: () => supervisor.park(),
    release: () => supervisor.release(),
    close: () => connection.close(),
  };
}
