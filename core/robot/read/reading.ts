import { dirname, extname } from 'node:path';
import { isDroplabError, type Problem } from '../../errors.ts';
import { decodeText } from '../../io/text.ts';
import { LIMITS } from '../../limits.ts';
import type { Pose } from '../../math/pose.ts';
import type { Vector3 } from '../../math/rotations.ts';
import { clamp } from '../../math/vectors.ts';
import { count, listed } from '../../text.ts';
import { parseCollada } from '../mesh/collada.ts';
import { badMesh, scaleMesh, type MeshPart } from '../mesh/mesh.ts';
import { parseObj } from '../mesh/obj.ts';
import { parseStl } from '../mesh/stl.ts';
import type { Geometry, Rgba } from '../model/robot.ts';
import type { Resources } from './resources.ts';
import { parseXml, type XmlElement } from './xml.ts';

export const PLACEHOLDER_SIDE = 0.03;

/** What the readers of all formats share while they read one file: its surroundings, meshes and warnings. */
export class Reading {
  private readonly remarks: Problem[] = [];
  private readonly missing = new Map<string, string>();
  private readonly meshes = new Map<string, Promise<MeshPart[] | undefined>>();

  constructor(
    readonly resources: Resources,
    /** Where relative paths start. */
    readonly folder: string,
  ) {}

  /** Missing meshes are usually missing together, so they make one warning. */
  get warnings(): Problem[] {
    if (this.missing.size === 0) return this.remarks;
    const names = [...this.missing.keys()];
    const cause = `${count(names.length, 'mesh was', 'meshes were')} not found, and placeholders stand in: ${listed(names.slice(0, 3))}${names.length > 3 ? ', …' : ''}`;
    const remedy =
      'Put the meshes beside the file as it names them, or give their package with --package name=dir.';
    return [{ kind: 'input', place: this.missing.get(names[0]), cause, remedy }, ...this.remarks];
  }

  warn(element: XmlElement, cause: string, remedy?: string): void {
    if (!this.remarks.some((remark) => remark.cause === cause))
      this.remarks.push({ kind: 'input', place: element.place, cause, remedy });
  }

  async findMesh(address: string, element: XmlElement): Promise<string | undefined> {
    const file = await this.resources.find(address, this.folder);
    if (!file && !this.missing.has(address)) this.missing.set(address, element.place);
    return file;
  }

  /** A shape per material of the mesh; or a placeholder, if it is missing or damaged. */
  async mesh(address: string, scale: Vector3, pose: Pose, element: XmlElement): Promise<Geometry[]> {
    const loading = this.meshes.get(address) ?? this.load(address, element);
    this.meshes.set(address, loading);
    const parts = await loading;
    if (!parts)
      return [
        {
          kind: 'box',
          size: [PLACEHOLDER_SIDE, PLACEHOLDER_SIDE, PLACEHOLDER_SIDE],
          pose,
          placeholder: true,
        },
      ];
    return parts.map(({ color, ...mesh }) => ({ kind: 'mesh', mesh: scaleMesh(mesh, scale), pose, color }));
  }

  async load(address: string, element: XmlElement): Promise<MeshPart[] | undefined> {
    const file = await this.findMesh(address, element);
    if (!file) return undefined;
    try {
      const parts = await this.parse(await this.resources.read(file), file);
      if (parts.length === 0) throw badMesh(file, 'has no triangles');
      return parts;
    } catch (error) {
      if (!isDroplabError(error)) throw error;
      this.remarks.push({ ...error.problem, cause: `${error.problem.cause}; a placeholder stands in` });
      return undefined;
    }
  }

  private async parse(bytes: Buffer, file: string): Promise<MeshPart[]> {
    const extension = extname(file).toLowerCase();
    if (extension === '.stl') return [parseStl(bytes, file)];
    if (extension === '.obj') return [parseObj(decodeText(bytes, file), file)];
    if (extension === '.dae') return parseCollada(parseXml(decodeText(bytes, file), file, LIMITS.fileBytes));
    if (extension !== '.gltf' && extension !== '.glb')
      throw badMesh(file, 'is not in a mesh format that can be read');
    const { parseGltf } = await import('../mesh/gltf.ts');
    return parseGltf(bytes, file, async (uri) => {
      const buffer = await this.resources.find(uri, dirname(file));
      if (!buffer) throw badMesh(file, `needs ${uri}, which was not found`);
      return this.resources.read(buffer);
    });
  }
}

export function colorOf(values: readonly number[], element: XmlElement): Rgba {
  if (values.length !== 3 && values.length !== 4)
    throw element.fault(`has ${count(values.length, 'number')} for a colour, not 3 or 4`);
  const [red, green, blue, alpha = 1] = values.map((value) => clamp(value, 0, 1));
  return [red, green, blue, alpha];
}

/** Refuses a negative mass or size. */
export function notNegative<Values extends readonly number[]>(
  element: XmlElement,
  what: string,
  values: Values,
): Values {
  if (values.some((value) => value < 0)) throw element.fault(`has a negative ${what}`);
  return values;
}

/** Reads the elements one after another, so that warnings come in the file's order. */
export async function inTurn<Item, Result>(
  items: readonly Item[],
  read: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await read(item));
  return results;
}
