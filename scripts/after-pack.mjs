// electron-builder's hook. It gives a package the command line: the Node that runs this script, and a launcher.
// The app runs each arm's control loop on that Node too.
import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Arch } from 'electron-builder';

const SHELL_LAUNCHER = `#!/bin/sh
resources=$(dirname "$(dirname "$(readlink -f "$0")")")
node="$resources/node/node"
[ -x "$node" ] || node=node
exec "$node" "$resources/app.asar.unpacked/dist/cli.js" "$@"
`;
const BATCH_LAUNCHER = String.raw`@echo off
setlocal
set "node=%~dp0..\node\node.exe"
if not exist "%node%" set "node=node"
"%node%" "%~dp0..\app.asar.unpacked\dist\cli.js" %*
`.replaceAll('\n', '\r\n');

/** Where Node's archives, its Windows builds and its Linux packages keep the licence, from the program's folder. */
const LICENCE_PLACES = ['../LICENSE', 'LICENSE', '../share/doc/nodejs/LICENSE'];

/** @param {string} platform @param {string} arch @returns {boolean} Whether this Node would run on the user's computer. */
function isPortable(platform, arch) {
  const isLinkedToSystem = Object.entries(process.config.variables).some(
    ([name, value]) => name.startsWith('node_shared') && String(value) === 'true',
  );
  return platform === process.platform && arch === process.arch && !isLinkedToSystem;
}

/** @param {import('electron-builder').AfterPackContext} context */
export default function afterPack({ appOutDir, arch, electronPlatformName: platform, packager }) {
  const resources = packager.getResourcesDir(appOutDir);
  const isWindows = platform === 'win32';
  mkdirSync(join(resources, 'bin'), { recursive: true });
  if (isWindows) writeFileSync(join(resources, 'bin', 'droplab.cmd'), BATCH_LAUNCHER);
  else writeFileSync(join(resources, 'bin', 'droplab'), SHELL_LAUNCHER, { mode: 0o755 });

  const licence = LICENCE_PLACES.map((place) => join(dirname(process.execPath), place)).find(existsSync);
  if (!licence || !isPortable(platform, Arch[arch])) {
    console.warn(
      `droplab: ${process.execPath} cannot be shipped for ${platform} ${Arch[arch]}, so this package's command line and its arms ` +
        "will need a Node on the user's PATH. To ship one, package on that system with Node from a nodejs.org archive.",
    );
    return;
  }
  mkdirSync(join(resources, 'node'), { recursive: true });
  copyFileSync(process.execPath, join(resources, 'node', isWindows ? 'node.exe' : 'node'));
  copyFileSync(licence, join(resources, 'node', 'LICENSE'));
}
