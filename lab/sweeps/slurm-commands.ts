import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { badInput, codeOf, failure, messageOf } from '../../core/errors.ts';

/** In Slurm's own notation. */
export interface SlurmResources {
  partition?: string | undefined;
  account?: string | undefined;
  time?: string | undefined;
  memory?: string | undefined;
  cores?: number | undefined;
}

/** Slurm's default, for a cluster that does not tell. */
const USUAL_ARRAY_SIZE = 1_001;

/** No shell is involved, so no argument can be taken for more than it is. */
async function slurm(program: string, args: readonly string[]): Promise<string> {
  try {
    return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw badInput(
        '--executor slurm',
        `needs ${program}, which is not on the PATH`,
        'Run this on a login node of the cluster, or use --executor local.',
      );
    const said = (error as { stderr?: string }).stderr?.trim() ?? messageOf(error);
    throw failure(
      program,
      said.replaceAll(`${program}: error: `, '').replaceAll('\n', '; '),
      'Check --partition, --account, --time, --cores and --memory against what the cluster allows.',
    );
  }
}

/** The most tasks that one array may have. */
export async function arrayLimit(): Promise<number> {
  const config = await slurm('scontrol', ['show', 'config']).catch(() => '');
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/]
    .flatMap((pattern) => pattern.exec(config)?.[1] ?? [])
    .map(Number);
  if (limits.includes(0))
    throw failure(
      'Slurm',
      'has job arrays turned off',
      'Ask for MaxArraySize to be raised, or run the sweep inside one job with --executor local.',
    );
  return limits.length > 0 ? Math.min(...limits) : USUAL_ARRAY_SIZE;
}

/** Returns the job's id. Its logs go beside the script. */
export async function submitArray(
  script: string,
  folder: string,
  tasks: number,
  atOnce: number | undefined,
  { partition, account, time, memory, cores = 1 }: SlurmResources,
): Promise<string> {
  if (folder.includes('\\'))
    throw badInput(
      folder,
      'has a backslash, which Slurm cannot keep in the path of a log',
      'Choose another folder.',
    );
  // Slurm reads a % anywhere in that path as the start of a pattern.
  const output = `${folder.replaceAll('%', '%%')}/%A_%a.log`;
  const options = {
    array: `0-${tasks - 1}${atOnce ? `%${atOnce}` : ''}`,
    'job-name': 'droplab',
    chdir: folder,
    output,
    'open-mode': 'append',
    nodes: 1,
    ntasks: 1,
    'cpus-per-task': cores,
    partition,
    account,
    time,
    mem: memory,
  };
  const flags = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `--${name}=${value}`,
  );
  const said = await slurm('sbatch', ['--parsable', '--requeue', ...flags, script]);
  const id = /^(\d+)(;.*)?$/m.exec(said)?.[1];
  if (id === undefined)
    throw failure(
      'sbatch',
      `gave no job id, but "${said.trim()}"`,
      'See with squeue whether the job is there.',
    );
  return id;
}

/** Whether any task of the job is queued or running. It throws if the controller cannot be asked. */
export async function isQueued(job: string): Promise<boolean> {
  try {
    return (
      (await slurm('squeue', ['--noheader', `--jobs=${job}`, '--name=droplab', '--format=%i'])).trim() !== ''
    );
  } catch (error) {
    // Slurm forgets a job some minutes after its end.
    if (/invalid job id/i.test(messageOf(error))) return false;
    throw error;
  }
}

export async function cancelJob(job: string): Promise<void> {
  if (await isQueued(job)) await slurm('scancel', [job]);
}
