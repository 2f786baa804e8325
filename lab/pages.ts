import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { failure } from '../core/errors.ts';
import { pathKind } from '../core/io/files.ts';
import { packageFile } from '../core/package-files.ts';

export interface Page {
  status: number;
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer> | string;
}

const TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The build writes nothing deeper, and no name with a leading dot, so nothing else needs to be allowed. */
const BUILT_FILE = /^\/(assets\/)?[\w-][\w.-]*$/;

/** The command line can be built without the pages, and a lab would then show nothing. */
export async function requirePages(): Promise<void> {
  if (await pathKind(packageFile('dist', 'renderer', 'index.html'))) return;
  throw failure(
    packageFile('dist', 'renderer'),
    "the lab's pages have not been built",
    `Run \`npm run build\` in ${packageFile()}, then try again.`,
  );
}

/** A file of the built renderer, for either carrier. `socket` is the one address that it may connect to. */
export async function rendererPage(pathname: string, socket = "'none'"): Promise<Page> {
  const path = pathname === '/' ? '/index.html' : pathname;
  const type = BUILT_FILE.test(path) ? TYPES[extname(path)] : undefined;
  const body = type && (await readFile(packageFile('dist', 'renderer', path)).catch(() => undefined));
  const policy = `default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src ${socket}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
  const headers = {
    'content-type': (body ? type : undefined) ?? 'text/plain; charset=utf-8',
    'content-security-policy': policy,
    'permissions-policy': 'camera=(self), microphone=()',
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
    'cross-origin-resource-policy': 'same-origin',
    'cache-control': body && path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-store',
  };
  return body
    ? { status: 200, headers, body: new Uint8Array(body) }
    : { status: 404, headers, body: 'Not found' };
}
