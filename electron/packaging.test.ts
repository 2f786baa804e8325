import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packageFile, VERSION } from '../core/package-files.ts';
import { ROBOT_EXTENSIONS } from '../core/robot/extensions.ts';
import { startProgram } from '../testing/cli.ts';
import { writeSlider } from '../testing/scenarios.ts';
import { scratchFolder } from '../testing/scratch.ts';

test('the packages need neither FUSE 2 nor the Keychain, and declare only files that the app opens', async () => {
  const { toolsets, electronFuses, linux, mac } = parse(
    await readFile(packageFile('electron-builder.yml'), 'utf8'),
  );
  expect(toolsets.appimage).toMatch(/^1\./);
  expect(electronFuses).toMatchObject({ enableCookieEncryption: false, runAsNode: false });
  for (const { fileAssociations } of [linux, mac]) {
    const declared = fileAssociations.flatMap(({ ext }) => ext);
    expect(declared).toContain('urdf');
    expect([...ROBOT_EXTENSIONS, 'zip']).toEqual(expect.arrayContaining(declared));
  }
});

test.skipIf(process.platform !== 'linux')(
  'the packed app holds all that its threads, kernels and pages need',
  async () => {
    const home = await scratchFolder();
    const standIn = join(home, 'electron');
    await mkdir(join(standIn, 'resources'), { recursive: true });
    await writeFile(join(standIn, 'electron'), '#!/bin/sh\n', { mode: 0o755 });
    await writeFile(join(standIn, 'version'), '0.0.0');
    // Fuses are bits in the real binary, which the stand-in lacks.
    const config = (await readFile(packageFile('electron-builder.yml'), 'utf8')).replace(
      /^electronFuses:\n( .*\n)+/m,
      '',
    );
    await writeFile(join(home, 'builder.yml'), config);
    const options = [
      '--linux',
      '--dir',
      '--publish',
      'never',
      '--config',
      join(home, 'builder.yml'),
      `-c.electronDist=${standIn}`,
      `-c.directories.output=${join(home, 'out')}`,
    ];
    const built = await startProgram(packageFile(), process.execPath, [
      packageFile('node_modules', 'electron-builder', 'cli.js'),
      ...options,
    ]).finished;
    expect(built.status, built.stdout + built.stderr).toBe(0);

    const [platform] = (await readdir(join(home, 'out'))).filter((name) => name.endsWith('unpacked'));
    const app = join(home, 'out', platform, 'resources', 'app.asar.unpacked');
    const { main, desktopName } = JSON.parse(await readFile(join(app, 'package.json'), 'utf8'));
    expect(desktopName).toBe('droplab.desktop');
    const files = await readdir(app, { recursive: true });
    expect(files).toEqual(
      expect.arrayContaining([main, 'dist/preload.cjs', 'electron/icon.png', 'scenarios/templates/ode.ts']),
    );
    expect(files.filter((name) => /^node_modules\/(vue|@babylonjs|electron)$/.test(name))).toEqual([]);
    expect((await readFile(join(app, 'dist', 'preload.cjs'), 'utf8')).match(/require\(.*?\)/g)).toEqual([
      'require("electron")',
    ]);

    // The app's own entry, under an Electron that has nothing with which to open a window.
    const fake = join(app, 'node_modules', 'electron');
    await mkdir(fake);
    await writeFile(join(fake, 'index.js'), 'exports.app = { isPackaged: false, exit: process.exit };');
    const viaApp = (...args) => startProgram(home, process.execPath, [join(app, main), ...args]).finished;
    expect(await viaApp('--no-sandbox', '--version')).toMatchObject({ status: 0, stdout: `${VERSION}\n` });
    expect(await viaApp('run', 'nothing')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('nothing'),
    });

    const shipsNode = !(built.stdout + built.stderr).includes('cannot be shipped');
    expect(existsSync(join(app, '..', 'node', 'node'))).toBe(shipsNode);
    await symlink(join(app, '..', 'bin', 'droplab'), join(home, 'droplab'));
    const packed = (...args) => startProgram(home, join(home, 'droplab'), args);
    const { stdout, stderr } = await packed(
      'run',
      await writeSlider(home),
      '--seed',
      1,
      '--threads',
      2,
      '--json',
    ).finished;
    expect(JSON.parse(stdout), stderr).toMatchObject({ solved: true });
    // Electron's own program cannot run an arm's loop, so the app must find a Node: here, with none on the PATH.
    const script = `process.versions.electron = '45.0.0';
      process.execPath = ${JSON.stringify(join(standIn, 'electron'))};
      delete process.env.npm_node_execpath;
      if (${shipsNode}) process.env.PATH = '';
      const { openArm } = await import(${JSON.stringify(join(app, 'dist', 'hardware.js'))});
      const arm = await openArm('so101', { port: 'virtual' });
      console.log(arm.status().state);
      await arm.close();`;
    const asApp = await startProgram(home, process.execPath, ['--input-type=module', '-e', script]).finished;
    expect(asApp.stdout, asApp.stderr).toBe('released\n');
    const [url] = await packed('serve', '--port', 0).saying(/http:\S+/);
    expect(await (await fetch(url)).text()).toContain('<div id="app">');
  },
);
