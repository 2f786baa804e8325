import { availableParallelism } from 'node:os';
import { badInput } from '../../core/errors.ts';
import type { SettingChoices } from '../../core/scenario/settings.ts';
import type { RemoteConnection } from '../../hardware/process/remote-connection.ts';
import type { JobEvent, JobInput, JobResult } from '../jobs/handlers.ts';
import { startJob, type Job } from '../jobs/job.ts';
import type { Launch } from '../sweeps/cells.ts';

export type ArmJobKind = 'learn' | 'resume' | 'replay';

export interface ArmJobListeners {
  onEvent?: ((event: JobEvent) => void) | undefined;
  /** Resolves when the user has done what a scenario asks for between episodes. */
  ask: (request: string) => Promise<void>;
}

export function settingsOnArm<Choices extends SettingChoices>(choices: Choices): Choices {
  if (choices.evaluations)
    throw badInput(
      '--evaluations',
      'are extra simulated episodes, and this run is on an arm',
      'Leave it out, and replay the policy instead.',
    );
  return leavingACore(choices);
}

/** For the control loop. A result does not depend on the threads. */
export function leavingACore<Choices extends SettingChoices>(choices: Choices): Choices {
  const most = Math.max(1, availableParallelism() - 1);
  return {
    ...choices,
    threads:
      choices.threads !== undefined && choices.threads >= 1
        ? Math.min(choices.threads, most)
        : Math.min(most, 12),
  };
}

/**
 * Runs a job whose plant is the arm, for which the user has given their word. The learner has its own thread, and
 * asks the arm's process for each step by way of this one. However the job ends, the arm holds; however the arm is
 * stopped, the job ends.
 */
export function startArmJob<Kind extends ArmJobKind>(
  connection: RemoteConnection,
  kind: Kind,
  input: JobInput<Kind>,
  { onEvent, ask }: ArmJobListeners,
): Job<JobResult<Kind>> {
  const { supervisor } = connection;
  const { name, config } = supervisor.arm;
  const episodes = connection.openEpisodes(ask);
  const arm = connection.details;
  const job = startJob(kind, { ...input, twin: { name, config }, arm }, onEvent, episodes);
  const unobserve = supervisor.observe({
    onInterruption(problem) {
      unobserve();
      job.stop(problem);
    },
  });
  const result = job.result.finally(async () => {
    unobserve();
    episodes.close();
    await supervisor.finish();
  });
  return { result, stop: () => supervisor.hold() };
}

/** A launch of runs that gives each the settings of one on an arm. */
export function onArmLaunch(launch: Launch): Launch {
  return (kind, input) =>
    launch(kind, {
      ...input,
      ...('settings' in input
        ? { settings: settingsOnArm(input.settings) }
        : settingsOnArm(input as SettingChoices)),
    });
}
