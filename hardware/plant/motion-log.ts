import type { Vector } from '../../core/math/vectors.ts';
import type { MotionLog } from '../../core/scenario/plant.ts';
import type { Arm } from '../arms/arm.ts';
import { rounded } from '../arms/lerobot.ts';
import type { Sample } from '../safety/control-loop.ts';

/** What identification needs of a loop's samples. Those at which the arm was limp are left out. */
export function motionOf({ joints }: Arm, samples: readonly Sample[]): MotionLog {
  const driven = samples.filter(
    (sample): sample is Sample & { command: Vector } => sample.command !== undefined,
  );
  return {
    joints: joints.map(({ name }) => name),
    times: driven.map(({ time }) => rounded((time - driven[0].time) / 1000)),
    commands: driven.map(({ command }) => command.map(rounded)),
    positions: driven.map(({ pose }) => pose.map(rounded)),
  };
}
