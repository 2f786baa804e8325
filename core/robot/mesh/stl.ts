import { decodeText } from '../../io/text.ts';
import { badMesh, meshOf, type Mesh } from './mesh.ts';

const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;

/** Binary files often begin with "solid" too, so the length decides. */
export function isBinaryStl(bytes: Buffer): boolean {
  return (
    bytes.length >= HEADER_BYTES &&
    bytes.length >= HEADER_BYTES + TRIANGLE_BYTES * bytes.readUInt32LE(80) &&
    bytes.readUInt32LE(80) > 0
  );
}

export function parseStl(bytes: Buffer, place: string): Mesh {
  if (isBinaryStl(bytes)) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const positions = new Float32Array(9 * view.getUint32(80, true));
    // Each record is a normal, three vertices and two spare bytes.
    for (let i = 0; i < positions.length; i++)
      positions[i] = view.getFloat32(
        HEADER_BYTES + TRIANGLE_BYTES * Math.floor(i / 9) + 12 + 4 * (i % 9),
        true,
      );
    return meshOf(place, positions);
  }
  if (!/s\0?o\0?l\0?i\0?d/i.test(bytes.toString('latin1', 0, 80)))
    throw badMesh(place, 'is truncated, or is not an STL file');
  const positions: number[] = [];
  for (const [, x, y, z] of decodeText(bytes, place).matchAll(/^[ \t]*vertex\s+(\S+)\s+(\S+)\s+(\S+)/gim))
    positions.push(Number(x), Number(y), Number(z));
  return meshOf(place, positions);
}
