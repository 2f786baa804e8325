import { throwIfStopped } from '../../core/errors.ts';
import { Arm } from '../../hardware/arms/arm.ts';
import type { ArmConfig } from '../../hardware/arms/config.ts';
import type { LogIdentification, LogOptions } from '../../hardware/identify/from-logs.ts';
import type { Identification, MotionEpisode } from '../../hardware/identify/types.ts';
import type { JobContext } from './handlers.ts';

export const identifyHandlers = {
  async identifyLogs(
    {
      name,
      config,
      paths,
      ...options
    }: { name: string; config: ArmConfig; paths: string[] } & Omit<LogOptions, 'onProgress'>,
    { onEvent }: JobContext,
  ): Promise<LogIdentification> {
    const { identifyLogs } = await import('../../hardware/identify/from-logs.ts');
    const onProgress = (progress: number): void => onEvent({ type: 'work', progress });
    return identifyLogs({ name, config }, paths, { ...options, onProgress });
  },

  /** Fits those joints to what `arm identify` has recorded, and scores the fit on the last episode. */
  async fitArm(
    {
      name,
      config,
      episodes,
      joints,
    }: { name: string; config: ArmConfig; episodes: MotionEpisode[]; joints: string[] },
    { signal, onEvent }: JobContext,
  ): Promise<Identification> {
    const { identify } = await import('../../hardware/identify/identify.ts');
    const onProgress = (progress: number): void => {
      throwIfStopped(signal);
      onEvent({ type: 'work', progress });
    };
    return identify(await Arm.load(name, config), episodes, { holdOut: 1, joints, onProgress });
  },
};
