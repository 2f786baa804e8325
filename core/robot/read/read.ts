import type { Robot } from '../model/robot.ts';
import { Reading } from './reading.ts';
import { Resources, type ResourceOptions } from './resources.ts';
import { readSdf } from './sdf.ts';
import { readSkel } from './skel.ts';
import { readUrdf } from './urdf.ts';
import { parseXml } from './xml.ts';

export interface ReadOptions extends ResourceOptions {
  /** Values for a xacro file's arguments. */
  args?: Readonly<Record<string, string>> | undefined;
}

/** Every robot in a text. Its root element tells the format, whatever the file is called. */
export async function readRobots(
  text: string,
  place: string,
  folder: string,
  options: ReadOptions,
): Promise<Robot[]> {
  const reading = new Reading(new Resources(options), folder);
  let root = parseXml(text, place);
  const hasExpressions = text.includes('xmlns:xacro') && text.includes('${');
  if (
    /\.xacro$/i.test(place) ||
    hasExpressions ||
    root.descendants().some(({ name }) => name.startsWith('xacro:'))
  ) {
    root = await (
      await import('./xacro/expand.ts')
    ).expandXacro(root, folder, reading.resources, options.args ?? {});
  }
  if (root.name === 'robot') return [await readUrdf(root, reading)];
  if (root.name === 'skel') return readSkel(root, reading);
  if (root.name === 'sdf') return readSdf(root, reading);
  if (root.name === 'mujoco') return [await (await import('./mjcf.ts')).readMjcf(root, reading)];
  throw root.fault(
    'is not the root of a robot file',
    'Give a URDF, xacro, SKEL, SDF or MJCF file, which begin with <robot>, <skel>, <sdf> or <mujoco>.',
  );
}
