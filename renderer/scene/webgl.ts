let available: boolean | undefined;

/** Asked before Babylon.js is loaded, since that logs an error where there is no WebGL. */
export function hasWebGl(): boolean {
  if (available === undefined) {
    const probe = document.createElement('canvas').getContext('webgl2');
    probe?.getExtension('WEBGL_lose_context')?.loseContext();
    available = probe !== null;
  }
  return available;
}
