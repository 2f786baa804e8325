/** Names that C, Python, HDF5 paths and Lichtblick's message paths all take, and that stay distinct. */
export function identifiers(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const base = name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/\W+/g, '_')
      .replace(/^(?=\d|$)/, '_');
    let identifier = base;
    for (let copy = 2; taken.has(identifier); copy++) identifier = `${base}_${copy}`;
    taken.add(identifier);
    return identifier;
  });
}
