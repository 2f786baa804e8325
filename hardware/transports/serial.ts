import { stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import type { SerialPort } from 'serialport';
import { badInput, failure, messageOf, type DroplabError } from '../../core/errors.ts';
import type { Bytes } from '../protocols/bytes.ts';
import { bypassThreadPool } from './direct-io.ts';
import type { ByteLink } from './link.ts';
import { otherHolders } from './port-holders.ts';

const LIST_PORTS =
  'Check the cable, and see `droplab arm ports` for its name, which can change when it is plugged in again.';

function inUse(path: string, holders: readonly string[] = []): DroplabError {
  return failure(
    path,
    `is in use by another program${holders.length > 0 ? `: ${holders.join(', ')}` : ''}`,
    'Close that program, such as LeRobot, a serial monitor or another Droplab.',
  );
}

/** The driver reports only by its message, whose words differ between systems. */
export function explainOpenError(path: string, message: string): DroplabError {
  if (/no such file|file not found|no such device/i.test(message))
    return badInput(path, 'does not exist', LIST_PORTS);
  // Windows says "access denied" of a port that is in use.
  if (/lock port|busy|access denied/i.test(message)) return inUse(path);
  if (/permission denied/i.test(message))
    return failure(
      path,
      'may not be opened by you',
      'Join the group that owns it, usually with `sudo usermod -aG dialout $USER`, and log in again.',
    );
  return failure(path, `cannot be opened as a serial port: ${message}`, LIST_PORTS);
}

class SerialLink implements ByteLink {
  private lost: DroplabError | undefined;

  constructor(private readonly port: SerialPort) {
    const lose = (): void => void port.emit('lost', this.disconnected());
    // Flowing from the start, so that what arrives while nobody listens is dropped and not taken for a reply.
    port.on('close', lose).on('error', lose).resume();
  }

  get baud(): number {
    return this.port.baudRate;
  }

  async setBaud(baudRate: number): Promise<void> {
    await promisify(this.port.update.bind(this.port))({ baudRate }).catch((error: unknown) => {
      throw (
        this.lost ??
        badInput(
          this.port.path,
          `cannot run at ${baudRate} baud: ${messageOf(error)}`,
          'Use another rate or adapter.',
        )
      );
    });
  }

  send(bytes: Bytes): Promise<void> {
    return new Promise((resolve, reject) => {
      // A closed port would queue the bytes for ever.
      if (this.lost) throw this.lost;
      this.port.write(Buffer.from(bytes), (error) => {
        // A write may notice a pulled cable before a read does. The driver closes the port after either.
        if (error) reject(this.disconnected());
        else resolve();
      });
    });
  }

  listen(onBytes: (bytes: Bytes) => void, onLost: (error: DroplabError) => void): () => void {
    const onData = (data: Buffer): void => onBytes([...data]);
    this.port.on('data', onData).on('lost', onLost);
    return () => void this.port.off('data', onData).off('lost', onLost);
  }

  async close(): Promise<void> {
    if (this.port.isOpen) await new Promise((resolve) => this.port.close(resolve));
  }

  private disconnected(): DroplabError {
    return (this.lost ??= failure(this.port.path, 'was disconnected', LIST_PORTS));
  }
}

/** 8 data bits, no parity, one stop bit. A port that another program is seen to have open is refused. */
export async function openSerial(path: string, baudRate: number): Promise<ByteLink> {
  if (!isMainThread)
    throw new Error('a serial port that is read in a worker thread aborts the whole process');
  if ((await stat(path).catch(() => undefined))?.isFile())
    throw badInput(path, 'is a file, not a serial port', LIST_PORTS);
  // This comes first, since opening the port would change its rate under the other program.
  const holders = await otherHolders(path);
  if (holders.length > 0) throw inUse(path, holders);
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  await promisify(port.open.bind(port))().catch((error: unknown) => {
    throw explainOpenError(path, messageOf(error));
  });
  if (port.port) bypassThreadPool(port.port);
  return new SerialLink(port);
}
