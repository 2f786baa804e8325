import type { IpcMainInvokeEvent } from 'electron';
import { rendererPage } from '../lab/pages.ts';
import { ORIGIN, SCHEME } from './channels.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';

function isOwn(url: string): boolean {
  return url.startsWith(`${ORIGIN}/`);
}

/** The camera is for the top frame of our own page alone, and never comes with the microphone. */
function isGranted(
  permission: string,
  { isMainFrame, requestingUrl = '' }: { isMainFrame: boolean; requestingUrl?: string | undefined },
  media: readonly string[] = [],
): boolean {
  if (permission !== 'media') return permission === 'clipboard-sanitized-write';
  return isMainFrame && isOwn(requestingUrl) && media.length > 0 && media.every((type) => type === 'video');
}

/** Must run before the app is ready. */
export function declareScheme({ protocol, app }: ElectronApi): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.on('web-contents-created', (_event, contents) => {
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
    contents.on('will-attach-webview', (event) => event.preventDefault());
    contents.on('will-navigate', (event) => {
      if (!isOwn(event.url)) event.preventDefault();
    });
  });
}

/** Serves the renderer from our own scheme, and grants it nothing but copying text and the camera. */
export function secureSession({ protocol, session }: ElectronApi): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const { body, status, headers } = await rendererPage(isOwn(url) ? new URL(url).pathname : '');
    return new Response(body, { status, headers });
  });
  session.defaultSession.setPermissionRequestHandler((_contents, permission, answer, details) =>
    answer(isGranted(permission, details, 'mediaTypes' in details ? details.mediaTypes : undefined)),
  );
  session.defaultSession.setPermissionCheckHandler((_contents, permission, _origin, details) =>
    isGranted(permission, details, details.mediaType && [details.mediaType]),
  );
}

/** Only the top frame of our own window, showing our own page, may use IPC. */
export function requireTrusted({ sender, senderFrame }: IpcMainInvokeEvent, window: AppWindow): void {
  if (sender !== window.webContents || senderFrame?.parent !== null || !isOwn(senderFrame.url))
    throw new Error("refused: not the lab's page");
}
