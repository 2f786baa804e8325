import { spawn } from 'node:child_process';
import { lstat, rm, symlink, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { badInput, failure } from '../../core/errors.ts';
import { makeFolder, onFile } from '../../core/io/files.ts';
import { openSerial } from '../transports/serial.ts';
import { isEmulatedPort, markerOf } from './ports.ts';
import type { VirtualArm } from './virtual-arm.ts';

export interface Emulator {
  /** Resolves when its port has gone, for whatever reason. */
  ended: Promise<void>;
  close(): Promise<void>;
}

const ignore = (): void => undefined;

/** Offers a virtual arm on a new pty, under the name `path`. Node cannot make a pty, so socat does. */
export async function emulateOnPty(arm: VirtualArm, path: string): Promise<Emulator> {
  if ((await lstat(path).catch(ignore)) && !(await isEmulatedPort(path)))
    throw badInput(
      path,
      'already exists, and nothing is ever overwritten',
      'Choose another name with --link.',
    );
  const socat = spawn('socat', ['-d', '-d', 'pty,raw,echo=0', 'stdio']);
  const exited = new Promise<void>((resolve) => socat.once('close', () => resolve()));
  const pty = await new Promise<string>((resolve, reject) => {
    let said = '';
    const fail = (): void =>
      reject(
        failure(
          'socat',
          'is needed to make a pty, and did not start',
          'Install it, or give one end of a virtual null-modem cable with --port.',
        ),
      );
    socat.once('error', fail).once('close', fail);
    socat.stderr.on('data', (chunk: Buffer) => {
      said = (said + chunk.toString()).slice(-1_000);
      const name = /PTY is (\S+)\s/.exec(said)?.[1];
      if (name) resolve(name);
    });
  });

  const link = arm.link(false);
  socat.stdin.on('error', ignore);
  socat.stdout.on('data', (chunk: Buffer) => void link.send([...chunk]).catch(ignore));
  // With nobody at the other end, heartbeats would pile up.
  const stop = link.listen(
    (bytes) => socat.stdin.writableNeedDrain || socat.stdin.write(Buffer.from(bytes)),
    () => socat.kill(),
  );
  const ended = exited.then(async () => {
    stop();
    await Promise.all([path, markerOf(path)].map((each) => rm(each, { force: true })));
  });
  const close = (): Promise<void> => {
    socat.kill();
    return ended;
  };
  await onFile(path, async () => {
    await makeFolder(dirname(path));
    await writeFile(markerOf(path), 'The port beside this file leads to a virtual arm.\n');
    await rm(path, { force: true });
    await symlink(pty, path);
  }).catch(async (error: unknown) => {
    await close().catch(ignore);
    throw error;
  });
  return { ended, close };
}

/** Answers on a serial port that exists, such as one end of a virtual null-modem cable. */
export async function emulateOnPort(arm: VirtualArm, path: string): Promise<Emulator> {
  const [port, link] = [await openSerial(path, arm.arm.config.bus.baud), arm.link(false)];
  const stop = link.listen(
    (bytes) => void port.send(bytes).catch(ignore),
    () => void port.close(),
  );
  const ended = new Promise<void>((resolve) =>
    port.listen(
      (bytes) => void link.send(bytes).catch(ignore),
      () => resolve(),
    ),
  ).then(stop);
  return { ended, close: () => port.close() };
}
