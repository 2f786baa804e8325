// The `droplab/hardware` entry. Whatever is exported here has to keep working in later releases.

export { defineArmScenario } from './plant/arm-scenario.ts';
export type { JointPose, Twin, TwinJoint } from './plant/arm-scenario.ts';
export type { TwinPlantOptions } from './plant/twin-plant.ts';

export { openArm } from './open-arm.ts';
export type { ArmHandle, OpenArmOptions } from './open-arm.ts';
export type { ArmState, ArmStatus, JointStatus } from './safety/status.ts';
export { listPorts } from './transports/ports.ts';
export type { PortInfo } from './transports/ports.ts';

export { lerobotToTicks, ticksToLerobot } from './arms/lerobot.ts';
export type { LerobotEntry, LerobotFamily, LerobotMode } from './arms/lerobot.ts';
export { markerSensor } from './sensors/marker-sensor.ts';
export type { MarkerOptions } from './sensors/marker-sensor.ts';
export { serialSensor } from './sensors/serial-sensor.ts';
export type { SerialSensorOptions } from './sensors/serial-sensor.ts';
export type { ArmSensor, TwinMoment } from './sensors/arm-sensor.ts';
export type { TaskInput } from './tasks/schema.ts';
