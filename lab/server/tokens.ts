import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { onFile } from '../../core/io/files.ts';

const RECONNECT_FILE = '.reconnect-token';
const RECONNECT_LIFE_MS = 7 * 86_400_000;

export interface Tokens {
  /** New at every start; it is the one in the printed address. */
  fresh: string;
  /** Given only to pages that are let in, so that they find their way back after a restart. */
  reconnect: string;
  accepts(token: string | null): boolean;
}

function newToken(): string {
  return randomBytes(24).toString('base64url');
}

export async function loadTokens(workspace: string): Promise<Tokens> {
  const fresh = newToken();
  const reconnect = await reconnectToken(join(workspace, RECONNECT_FILE));
  // Digests have one length, which a comparison in constant time needs.
  const digest = (token: string): Buffer => createHash('sha256').update(token).digest();
  return {
    fresh,
    reconnect,
    accepts: (token) =>
      token !== null && [fresh, reconnect].some((known) => timingSafeEqual(digest(known), digest(token))),
  };
}

async function reconnectToken(file: string): Promise<string> {
  const info = await stat(file).catch(() => undefined);
  const isPrivate =
    process.platform === 'win32' || (info?.uid === process.getuid?.() && ((info?.mode ?? 0) & 0o077) === 0);
  const stored =
    info && isPrivate && Date.now() - info.mtimeMs < RECONNECT_LIFE_MS ? await readFile(file, 'utf8') : '';
  if (/^[\w-]{32}$/.test(stored)) return stored;
  const token = newToken();
  await onFile(file, async () => {
    await rm(file, { force: true });
    await writeFile(file, token, { mode: 0o600, flag: 'wx' });
  });
  return token;
}
