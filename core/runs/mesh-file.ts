import { join } from 'node:path';
import { pathKind, writeAtomically } from '../io/files.ts';
import { readChecked } from '../io/text.ts';
import { meshesSchema, type Meshes } from '../scenario/scene.ts';

const MESHES_FILE = 'meshes.json';

/** Keeps a view's meshes with the run, so that it plays back without the robot's files. */
export async function writeMeshes(folder: string, meshes: Meshes = {}): Promise<void> {
  if (Object.keys(meshes).length > 0)
    await writeAtomically(join(folder, MESHES_FILE), JSON.stringify(meshes));
}

export async function readMeshes(folder: string): Promise<Meshes> {
  const path = join(folder, MESHES_FILE);
  return (await pathKind(path))
    ? readChecked(path, meshesSchema, 'Remove the file; resuming the run writes it again.')
    : {};
}
