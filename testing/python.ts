import { execFileSync, spawnSync } from 'node:child_process';

/** One that has h5py. The system's comes first, since that is where a distribution's packages go. */
export const PYTHON = ['/usr/bin/python3', 'python3', 'python'].find(
  (program) => spawnSync(program, ['-c', 'import h5py']).status === 0,
);

/** Runs code that sets `result`, and returns that. */
export function python(code: string, ...args: string[]): unknown {
  const program = `import json, sys\n${code}\nprint(json.dumps(result))`;
  return JSON.parse(
    execFileSync(PYTHON ?? 'python3', ['-B', '-c', program, ...args], {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    }),
  );
}
