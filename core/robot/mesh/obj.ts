import { fanOf, meshOf, type Mesh } from './mesh.ts';

/** The vertices and faces of a Wavefront OBJ file. Its materials are not read. */
export function parseObj(text: string, place: string): Mesh {
  const positions: number[] = [];
  const triangles: number[] = [];
  for (const line of text.replaceAll('\\\n', ' ').split('\n')) {
    const [keyword, ...words] = line.split('#')[0].trim().split(/\s+/);
    if (keyword === 'v') positions.push(Number(words[0]), Number(words[1]), Number(words[2]));
    if (keyword !== 'f') continue;
    // Indices count from 1, or back from the latest vertex.
    const corners = words
      .map((word) => parseInt(word, 10))
      .map((index) => (index < 0 ? positions.length / 3 + index : index - 1));
    for (const corner of fanOf(corners)) triangles.push(corner);
  }
  return meshOf(place, positions, triangles);
}
