import { DroplabError } from '../../core/errors.ts';
import { sum } from '../../core/math/statistics.ts';
import { zeros, type Vector } from '../../core/math/vectors.ts';
import type { Sample } from '../safety/control-loop.ts';
import type { Supervisor } from '../safety/supervisor.ts';
import { poseAt, type Excitation } from './excitation.ts';
import type { MotionEpisode } from './types.ts';

/** Seconds for which the arm is recorded at rest, before and after each episode. */
const REST = 0.4;
/** Seconds ahead on the path at which the goals aim. */
const LOOK_AHEAD = 0.04;
/** Seconds that a velocity lasts if no sample follows. The arm then brakes. */
const COMMAND_LIFE = 0.1;
/** Seconds between reports of progress. */
const REPORT_EVERY = 0.25;

/** Plays the episodes through the supervisor, and so under all its guards. A stop or a fault rejects. */
export async function recordExcitation(
  supervisor: Supervisor,
  episodes: readonly Excitation[],
  onProgress?: (share: number) => void,
): Promise<MotionEpisode[]> {
  const lengths = episodes.map(({ seconds }) => seconds + 2 * REST);
  const recorded: MotionEpisode[] = [];
  await supervisor.moveTo(episodes[0].start);
  for (const [i, episode] of episodes.entries()) {
    const report = (time: number): void => onProgress?.((sum(lengths.slice(0, i)) + time) / sum(lengths));
    recorded.push(await recordEpisode(supervisor, episode, report));
  }
  return recorded;
}

function recordEpisode(
  supervisor: Supervisor,
  episode: Excitation,
  report: (time: number) => void,
): Promise<MotionEpisode> {
  const log = { times: [] as number[], commands: [] as Vector[], positions: [] as Vector[] };
  let beganAt: number | undefined;
  let reportedAt = 0;

  /** Returns whether the episode is over. */
  function follow({ time: now, pose, goal, command }: Sample): boolean {
    if (!goal || !command) return false;
    beganAt ??= now;
    const time = (now - beganAt) / 1000;
    log.times.push(time);
    log.commands.push(command);
    log.positions.push(pose);
    if (time >= episode.seconds + 2 * REST) {
      supervisor.drive(zeros(goal.length), 0);
      return true;
    }
    // On a slow link the goals must not overshoot between two samples.
    const ahead = Math.max(LOOK_AHEAD, 2 / supervisor.rate);
    const target = poseAt(episode, time - REST + ahead);
    supervisor.drive(
      target.map((position, i) => (position - goal[i]) / ahead),
      Math.max(COMMAND_LIFE, ahead),
    );
    if (time - reportedAt >= REPORT_EVERY) {
      reportedAt = time;
      report(time);
    }
    return false;
  }

  // This throws if a stop has come since the last motion ended.
  supervisor.drive(zeros(episode.start.length), 0);
  return new Promise((resolve, reject) => {
    const unobserve = supervisor.observe({
      onSample(sample) {
        if (!follow(sample)) return;
        unobserve();
        resolve(log);
      },
      onInterruption(problem) {
        unobserve();
        reject(new DroplabError(problem));
      },
    });
  });
}
