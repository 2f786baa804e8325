import type { ArmConfig } from '../../hardware/arms/config.ts';
import type { LogIdentification, LogOptions } from '../../hardware/identify/from-logs.ts';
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
};
