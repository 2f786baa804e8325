import { readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { badInput } from '../../core/errors.ts';
import { listFolderIfAny } from '../../core/io/files.ts';

/** All but the path are null where the adapter does not tell. */
export interface PortInfo extends Record<
  'manufacturer' | 'serialNumber' | 'vendorId' | 'productId',
  string | null
> {
  path: string;
}

/** A tty's device is a USB interface, or a port of one; the identity is on the USB device above. */
const LEVELS_TO_USB_DEVICE = 3;

/** Linux's USB serial ports, from sysfs: serialport's own list needs udevadm, which containers lack. */
export async function listSysfsPorts(ttys = '/sys/class/tty'): Promise<PortInfo[]> {
  const ports: PortInfo[] = [];
  for (const name of (await listFolderIfAny(ttys)).filter((tty) => /^tty(USB|ACM)\d+$/.test(tty)).sort()) {
    let folder = await realpath(join(ttys, name, 'device')).catch(() => join(ttys, name));
    const read = (file: string): Promise<string | null> =>
      readFile(join(folder, file), 'utf8').then(
        (text) => text.trim(),
        () => null,
      );
    for (let level = 0; level < LEVELS_TO_USB_DEVICE && (await read('idVendor')) === null; level++)
      folder = dirname(folder);
    const [manufacturer, serialNumber, vendorId, productId] = await Promise.all(
      ['manufacturer', 'serial', 'idVendor', 'idProduct'].map(read),
    );
    ports.push({ path: `/dev/${name}`, manufacturer, serialNumber, vendorId, productId });
  }
  return ports;
}

export async function listPorts(): Promise<PortInfo[]> {
  if (process.platform === 'linux') return listSysfsPorts();
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map(
    ({ path, manufacturer = null, serialNumber = null, vendorId = null, productId = null }) => ({
      path,
      manufacturer,
      serialNumber,
      vendorId,
      productId,
    }),
  );
}

/** The serial number by which the adapter on that port can be found again, if it has one of its own. */
export async function serialNumberOf(path: string, list = listPorts): Promise<string | undefined> {
  const [real, ports] = [await realpath(path).catch(() => path), await list()];
  const serialNumber = ports.find((port) => port.path === real)?.serialNumber ?? undefined;
  return ports.filter((port) => port.serialNumber === serialNumber).length === 1 ? serialNumber : undefined;
}

/** Names follow the order in which adapters were plugged in, so the serial number decides. */
export async function findPort(
  lastPath: string,
  serialNumber: string | undefined,
  list = listPorts,
): Promise<string> {
  if (serialNumber === undefined) return lastPath;
  const paths = (await list()).filter((port) => port.serialNumber === serialNumber).map(({ path }) => path);
  if (paths.length > 0) return paths.includes(lastPath) ? lastPath : paths[0];
  throw badInput(
    `adapter ${serialNumber}`,
    `is not plugged in; it was last on ${lastPath}`,
    "Check its cable. If the arm has a new adapter, correct the port and remove the serialNumber in the arm's file.",
  );
}
