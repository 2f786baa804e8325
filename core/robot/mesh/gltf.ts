import { Logger, NodeIO, Primitive, type GLTF, type Accessor } from '@gltf-transform/core';
import { isDroplabError, messageOf } from '../../errors.ts';
import { decodeText } from '../../io/text.ts';
import { range } from '../../math/vectors.ts';
import { badMesh, meshOf, transformMesh, type MeshPart } from './mesh.ts';

/** The triangles of a .gltf or .glb file as its scene places them. Only buffers are read, and only through `read`. */
export async function parseGltf(
  bytes: Buffer,
  place: string,
  read: (uri: string) => Promise<Buffer>,
): Promise<MeshPart[]> {
  try {
    const io = new NodeIO().setLogger(new Logger(Logger.Verbosity.SILENT));
    const isBinary = bytes.toString('latin1', 0, 4) === 'glTF';
    const { json, resources } = isBinary
      ? await io.binaryToJSON(new Uint8Array(bytes))
      : { json: JSON.parse(decodeText(bytes, place)) as GLTF.IGLTF, resources: {} };
    for (const { uri } of json.buffers ?? []) {
      if (uri && !uri.startsWith('data:'))
        Object.assign(resources, { [uri]: new Uint8Array(await read(decodeURIComponent(uri))) });
    }
    const materials = json.materials?.map(({ pbrMetallicRoughness: surface }) => ({
      pbrMetallicRoughness: { baseColorFactor: surface?.baseColorFactor },
    }));
    const root = (
      await io.readJSON({ json: { ...json, materials, images: [], textures: [] }, resources })
    ).getRoot();

    const parts: MeshPart[] = [];
    (root.getDefaultScene() ?? root.listScenes().at(0))?.traverse((node) => {
      const columns = node.getWorldMatrix();
      const rows = range(12).map((i) => columns[4 * (i % 4) + Math.floor(i / 4)]);
      for (const primitive of node.getMesh()?.listPrimitives() ?? []) {
        if (primitive.getMode() !== Primitive.Mode.TRIANGLES) continue;
        const mesh = meshOf(
          place,
          valuesOf(primitive.getAttribute('POSITION')) ?? [],
          valuesOf(primitive.getIndices()),
        );
        parts.push(transformMesh({ ...mesh, color: primitive.getMaterial()?.getBaseColorFactor() }, rows));
      }
    });
    return parts;
  } catch (error) {
    throw isDroplabError(error) ? error : badMesh(place, `cannot be read as glTF: ${messageOf(error)}`);
  }
}

/** The library's array type includes Float16Array, which our target does not have. */
function valuesOf(accessor: Accessor | null): ArrayLike<number> | undefined {
  return (accessor?.getArray() ?? undefined) as ArrayLike<number> | undefined;
}
