import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readText } from '../io/text.ts';
import { sum } from '../math/statistics.ts';
import { orderDescending } from '../math/vectors.ts';
import type { Placement } from '../scenario/scene.ts';
import { withBase, withBaseLink, withBasePose, withPrefix } from './model/edit.ts';
import { movingJoints, unknownName } from './model/lookup.ts';
import type { Robot } from './model/robot.ts';
import type { ReadOptions } from './read/read.ts';

export interface LoadOptions extends ReadOptions {
  /** Which skeleton or model of a SKEL or SDF file; by default the one with the most degrees of freedom. */
  skeleton?: string | undefined;
  /** The link that becomes the root. */
  baseLink?: string | undefined;
  /** Welds the root to the world, or sets it free; by default it is as the file says. */
  base?: 'fixed' | 'floating' | undefined;
  basePose?: Placement | undefined;
  /** Put before every name, for robots that share a world. */
  prefix?: string | undefined;
}

/** Every robot in a URDF, xacro, SKEL, SDF or MJCF file. */
export async function loadRobots(file: string | URL, options: ReadOptions = {}): Promise<Robot[]> {
  const path = resolve(typeof file === 'string' ? file : fileURLToPath(file));
  return read(await readText(path), path, dirname(path), options);
}

export async function loadRobot(file: string | URL, options: LoadOptions = {}): Promise<Robot> {
  return chooseRobot(await loadRobots(file, options), options, String(file));
}

/** A robot from text. Meshes and includes are looked for from `folder`, by default the current one. */
export async function parseRobot(
  text: string,
  options: LoadOptions & { folder?: string } = {},
): Promise<Robot> {
  return chooseRobot(
    await read(text.replace(/^\uFEFF/, ''), 'the text', resolve(options.folder ?? '.'), options),
    options,
    'the text',
  );
}

/** The readers are loaded only when needed, since most runs need none. */
async function read(text: string, place: string, folder: string, options: ReadOptions): Promise<Robot[]> {
  return (await import('./read/read.ts')).readRobots(text, place, folder, options);
}

export function chooseRobot(
  robots: readonly Robot[],
  { skeleton, baseLink, base, basePose, prefix }: LoadOptions,
  place: string,
): Robot {
  // A ground that is frozen on a free joint has no freedom.
  const freedom = robots.map((robot) =>
    sum(movingJoints(robot).map(({ dofs, actuator }) => (actuator === 'locked' ? 0 : dofs.length))),
  );
  let robot =
    skeleton === undefined
      ? robots[orderDescending(freedom)[0]]
      : robots.find(({ name }) => name === skeleton);
  if (!robot)
    throw unknownName(
      place,
      'skeleton or model',
      skeleton ?? '',
      robots.map(({ name }) => name),
    );
  if (baseLink !== undefined) robot = withBaseLink(robot, baseLink);
  if (base) robot = withBase(robot, base);
  if (basePose) robot = withBasePose(robot, basePose);
  return prefix ? withPrefix(robot, prefix) : robot;
}
