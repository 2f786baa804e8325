import { createHash } from 'node:crypto';
import { basename, extname } from 'node:path';
import { xmlTag } from '../../io/xml-text.ts';
import { LIMITS } from '../../limits.ts';
import { boxCorners } from '../../scenario/shapes.ts';
import { isBinaryStl } from '../mesh/stl.ts';
import { inTurn, PLACEHOLDER_SIDE, type Reading } from './reading.ts';
import { parseXml, type XmlElement } from './xml.ts';

/** An MJCF file made self-contained for MuJoCo's compiler, which cannot see the disk. */
export interface MjcfSource {
  xml: string;
  files: Map<string, Uint8Array>;
  /** Where each line of `xml` came from. */
  places: string[];
  /** The names of meshes that were replaced. */
  placeholders: Set<string>;
}

/** They have no bearing on the model, and may name files or need memory. */
const LEFT_OUT = new Set(['texture', 'layer', 'skin', 'sensor', 'keyframe', 'visual', 'size', 'custom']);
const PATH_ATTRIBUTES = ['meshdir', 'assetdir', 'texturedir', 'strippath', 'texture', 'content_type'];
const MAX_INCLUDES = 200;
/** MuJoCo refuses a larger STL file. */
const MAX_STL_BYTES = 84 + 50 * 200_000;

export async function prepareMjcf(root: XmlElement, reading: Reading): Promise<MjcfSource> {
  await inlineIncludes(root, reading, { left: MAX_INCLUDES });
  const elements = root.descendants();
  const setting = (name: string): string | undefined =>
    root
      .all('compiler')
      .flatMap((compiler) => compiler.attribute(name) ?? [])
      .at(-1);
  const folder = setting('meshdir') ?? setting('assetdir');
  const source: MjcfSource = { xml: '', files: new Map(), places: [], placeholders: new Set() };

  for (const mesh of elements.filter(
    (element) => element.name === 'mesh' && element.attributes.has('file'),
  )) {
    const written = mesh.required('file').replaceAll('\\', '/');
    const path = setting('strippath') === 'true' ? basename(written) : written;
    mesh.attributes.set('name', mesh.attribute('name') ?? basename(path, extname(path)));
    await supplyMesh(mesh, folder && !/^(\/|\w+:)/.test(path) ? `${folder}/${path}` : path, source, reading);
  }
  moveShellInertia(elements);
  for (const element of elements) for (const name of PATH_ATTRIBUTES) element.attributes.delete(name);
  // A generous copy count is all that a small file needs to exhaust the compiler.
  const copies = elements
    .filter(({ name }) => name === 'replicate')
    .reduce((product, element) => product * element.number('count', 1), 1);
  if (copies > LIMITS.links) throw root.fault(`replicates more than ${LIMITS.links} times`);

  const write = (element: XmlElement): string => {
    source.places.push(element.place);
    return xmlTag(
      element.name,
      Object.fromEntries(element.attributes),
      element.children.filter(({ name }) => !LEFT_OUT.has(name)).map(write),
    );
  };
  source.xml = write(root);
  return source;
}

/** Older files ask for a hollow mesh on its geom, or on a default; MuJoCo now wants that on the mesh. */
function moveShellInertia(elements: readonly XmlElement[]): void {
  for (const { attributes } of elements.filter(({ name }) => name === 'geom')) {
    if (
      attributes.get('shellinertia') !== 'true' ||
      (attributes.get('type') !== 'mesh' && !attributes.has('mesh'))
    )
      continue;
    attributes.delete('shellinertia');
    const meshes = elements.filter(
      (mesh) =>
        mesh.name === 'mesh' &&
        (!attributes.has('mesh') || mesh.attribute('name') === attributes.get('mesh')),
    );
    for (const mesh of meshes) mesh.attributes.set('inertia', 'shell');
  }
}

async function inlineIncludes(
  parent: XmlElement,
  reading: Reading,
  includes: { left: number },
): Promise<void> {
  const expanded = await inTurn(parent.children, async (child) => {
    if (child.name !== 'include') {
      await inlineIncludes(child, reading, includes);
      return [child];
    }
    if (--includes.left < 0)
      throw child.fault(`is one of more than ${MAX_INCLUDES}`, 'Look for a file that includes itself.');
    const file = await reading.resources.find(child.required('file'), reading.folder);
    if (!file) throw child.fault(`names ${child.required('file')}, which was not found`, 'Correct the path.');
    const included = parseXml(await reading.resources.readText(file), file);
    await inlineIncludes(included, reading, includes);
    return included.children;
  });
  parent.children = expanded.flat();
}

/** Hands over the file as it is if MuJoCo can read it, else its vertices, else those of a small cube. */
async function supplyMesh(
  mesh: XmlElement,
  address: string,
  source: MjcfSource,
  reading: Reading,
): Promise<void> {
  const { attributes } = mesh;
  const file = await reading.findMesh(address, mesh);
  const bytes = file === undefined ? undefined : await reading.resources.read(file);
  const extension = extname(address).toLowerCase();
  if (
    bytes &&
    (['.obj', '.msh'].includes(extension) ||
      (extension === '.stl' && isBinaryStl(bytes) && bytes.length <= MAX_STL_BYTES))
  ) {
    // Named by its contents, since MuJoCo caches meshes by file name.
    attributes.set('file', `${createHash('sha1').update(bytes).digest('hex')}${extension}`);
    source.files.set(mesh.required('file'), bytes);
    return;
  }
  attributes.delete('file');
  const parts = bytes && (await reading.load(address, mesh));
  if (parts) {
    let before = 0;
    const faces = parts.map(({ positions, triangles }) => {
      const first = before;
      before += positions.length / 3;
      return triangles.map((index) => first + index).join(' ');
    });
    attributes
      .set('vertex', parts.map(({ positions }) => positions.join(' ')).join(' '))
      .set('face', faces.join(' '));
    return;
  }
  const half = PLACEHOLDER_SIDE / 2;
  attributes.set('vertex', boxCorners([half, half, half]).flat().join(' ')).set('scale', '1 1 1');
  source.placeholders.add(mesh.required('name'));
}
