import { execFileSync, spawnSync } from 'node:child_process';

/** The first Python that can import those modules. The system's is tried early, since a distribution's packages go there. */
export function pythonWith(...modules: string[]): string | undefined {
  const check = `import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))`;
  return [process.env.DROPLAB_TEST_PYTHON, '/usr/bin/python3', 'python3', 'python'].find(
    (program) => program && spawnSync(program, ['-c', check, ...modules]).status === 0,
  );
}

export const PYTHON = pythonWith('h5py');
export const GYM_PYTHON = pythonWith('gymnasium', 'mujoco', 'pygame');
export const OPENCV_PYTHON = pythonWith('cv2');

/** Runs code that sets `result`, and returns that. */
export function runPython(program: string | undefined, code: string, ...args: string[]): unknown {
  const script = `import json, sys\n${code}\nprint(json.dumps(result))`;
  return JSON.parse(
    execFileSync(program ?? 'python3', ['-B', '-c', script, ...args], {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    }),
  );
}

/** The same, with h5py at hand. */
export function python(code: string, ...args: string[]): unknown {
  return runPython(PYTHON, code, ...args);
}
