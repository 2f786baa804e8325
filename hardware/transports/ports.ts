import { readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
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
