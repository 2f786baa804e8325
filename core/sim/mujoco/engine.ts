import type { MainModule, MjModel } from '@mujoco/mujoco';

export type Mujoco = MainModule;

/** MuJoCo's codes for the kinds of object that have names. */
export const OBJECT = { body: 1, joint: 3, site: 6, mesh: 10, actuator: 19 } as const;

let loading: Promise<Mujoco> | undefined;

/** MuJoCo takes a quarter of a second to start, so a thread loads it when it first needs it. */
export function loadMujoco(): Promise<Mujoco> {
  // Its warnings are turned into our own errors.
  const quiet = { print: () => undefined, printErr: () => undefined };
  return (loading ??= import('@mujoco/mujoco').then(({ default: start }) => start(quiet)));
}

/** Compiles MJCF that names the given files. They go into MuJoCo's own file system, far quicker than its VFS. */
export function compileMjcf(
  mujoco: Mujoco,
  xml: string,
  files: ReadonlyMap<string, Uint8Array | string> = new Map(),
): MjModel {
  const all = new Map([...files, ['model.xml', xml]]);
  for (const [name, contents] of all) mujoco.FS.writeFile(`/tmp/${name}`, contents);
  try {
    return mujoco.MjModel.from_xml_path('/tmp/model.xml');
  } finally {
    for (const name of all.keys()) mujoco.FS.unlink(`/tmp/${name}`);
  }
}

/** A live view of one of MuJoCo's arrays. It is emptied when the heap grows, so fetch it anew for each use. */
export function view(array: unknown): Float64Array {
  return array as Float64Array;
}
