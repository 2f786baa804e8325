import { range, type Vector } from '../core/math/vectors.ts';
import type { Arm } from '../hardware/arms/arm.ts';
import { planExcitation, poseAt } from '../hardware/identify/excitation.ts';
import type { MotionEpisode } from '../hardware/identify/types.ts';
import { ServoWorld } from '../hardware/plant/servo-world.ts';
import { TICKS_PER_TURN, TURN } from '../hardware/protocols/servo-models.ts';

/** Seconds. */
const PERIOD = 0.02;
const SETTLING_STEPS = 50;

/** Four episodes of that arm's twin under MuJoCo, which shares no code with the fit's own simulation, read by encoders. */
export async function swayedTwin(arm: Arm, seconds: number): Promise<MotionEpisode[]> {
  const home = arm.poseOf(arm.config.home);
  const inTicks = (pose: Vector): number[] =>
    pose.map((position, i) => {
      const tick = TURN / TICKS_PER_TURN / arm.joints[i].config.gearing;
      return tick * Math.round(position / tick);
    });
  const twin = await ServoWorld.create(arm, PERIOD);
  const episodes = planExcitation(arm, home, seconds, []).map((excitation) => {
    twin.reset(home);
    for (let step = 0; step < SETTLING_STEPS; step++) twin.step(home);
    const times = range(Math.round(excitation.seconds / PERIOD)).map((row) => row * PERIOD);
    const commands = times.map((time) => poseAt(excitation, time));
    const positions = commands.map((command) => {
      const pose = inTicks(twin.pose);
      twin.step(command);
      return pose;
    });
    return { times, commands, positions };
  });
  twin.close();
  return episodes;
}
