import { pathKind } from '../../core/io/files.ts';

/** The port of a virtual arm that lives beside its drivers. `virtual:so101` also says which preset a scan should find there. */
export const MEMORY_PORT = 'virtual';

export function isMemoryPort(port: string): boolean {
  return port === MEMORY_PORT || port.startsWith(`${MEMORY_PORT}:`);
}

/** The file that `arm emulate` puts beside its port. On the wire, nothing tells a virtual arm from a real one. */
export function markerOf(port: string): string {
  return `${port}.virtual`;
}

export async function isEmulatedPort(port: string): Promise<boolean> {
  return (await pathKind(markerOf(port))) === 'file';
}
