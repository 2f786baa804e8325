// `npm run check:package`: installs Droplab in an empty folder, as a user would, and uses it there.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { ensure } from './ensure.mjs';
import { blocksOf, commandsIn, PAGES } from './manual.mjs';
import { root } from './stamps.mjs';

const FOLLOWED = ['docs/tutorial-ode.md', 'docs/tutorial-robot.md', 'docs/planning.md'];

const home = mkdtempSync(join(tmpdir(), 'droplab à part '));
const env = { ...process.env, DROPLAB_HOME: join(home, 'workspace') };
const installed = join(home, 'node_modules', 'droplab');

/** @param {string[]} args @param {string} cwd @returns {string} What it printed. */
function node(args, cwd = home) {
  try {
    return execFileSync(process.execPath, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    const { stdout, stderr } = /** @type {{ stdout: string, stderr: string }} */ (error);
    throw new Error(`${args.join(' ')} failed:\n${stdout}${stderr}`, { cause: error });
  }
}

/** npm's own script, which needs no shell on any system. @param {string[]} args @param {string} [cwd] */
function npm(args, cwd) {
  assert(process.env.npm_execpath, 'run this as `npm run check:package`');
  return node([process.env.npm_execpath, ...args], cwd);
}

function binary() {
  return join(installed, JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).bin.droplab);
}

/** @param {string[]} args */
function droplab(...args) {
  console.error(`  droplab ${args.join(' ')}`);
  const result = JSON.parse(node([binary(), ...args, '--json']));
  if (args.includes('--until-solved')) assert(result.solved, 'it was not solved');
}

function install() {
  writeFileSync(join(home, 'package.json'), '{ "type": "module" }');
  const isFromGit = process.argv.includes('--git');
  if (!isFromGit) npm(['pack', '--pack-destination', home], root);
  const source = isFromGit
    ? `git+${pathToFileURL(root).href}`
    : `./${readdirSync(home).find((name) => name.endsWith('.tgz'))}`;
  npm(['install', '--prefer-offline', '--no-audit', '--no-fund', source]);
  assert(!existsSync(join(home, 'node_modules', 'electron')), 'Electron was installed');
  assert(
    !existsSync(join(home, 'node_modules', '@serialport', 'bindings-cpp', 'build')),
    'serialport was compiled',
  );
  assert.match(npm(['exec', '--no', '--', 'droplab', '--version']), /^\d+\.\d+/);
}

function learn() {
  droplab('run', 'cartpole', '--seed', '1', '--until-solved');
  droplab('new', './template.ts', '--template', 'robot');
  droplab('run', 'template.ts', '--seed', '1', '--episodes', '0');
}

async function serve() {
  const server = spawn(process.execPath, [binary(), 'serve', '--port', '0', '--json'], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(server, 'exit');
  try {
    const [line] = await once(createInterface(server.stdout), 'line', {
      signal: AbortSignal.timeout(120_000),
    });
    const { url } = JSON.parse(line);
    const script = /src="(.*?\.js)"/.exec(await (await fetch(url)).text())?.[1];
    assert(script, 'the page has no script');
    assert.match(await (await fetch(new URL(script, url))).text(), /Planning/);
  } finally {
    server.kill();
    await exited;
  }
}

/** The manual's code must fit the types, and wrong code must not, or the types could all be `any`. */
function checkTypes() {
  const files = PAGES.flatMap((page) =>
    blocksOf(page)
      .filter(({ language }) => language === 'ts')
      .map(({ code }, i) => [`${basename(page, '.md')}-${i + 1}.ts`, code]),
  );
  files.push([
    'wrong.ts',
    `import { learn } from 'droplab';
    import { openArm } from 'droplab/hardware';
    // @ts-expect-error: it is a number
    await learn('cartpole', { episodes: 'many' });
    // @ts-expect-error: there is no such method
    (await openArm('so101')).dance();`,
  ]);
  for (const [name, code] of files) writeFileSync(join(home, name), code);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2023',
    skipLibCheck: true,
  };
  writeFileSync(
    join(home, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: files.map(([name]) => name) }),
  );
  node([join(root, 'node_modules', 'typescript', 'bin', 'tsc')]);
}

function importBoth() {
  const script = `import { createEnvironment } from 'droplab';
    import { openArm } from 'droplab/hardware';
    const arm = await openArm('so101', { port: 'virtual' });
    console.log(arm.status().state, (await createEnvironment('pendulum')).steps);
    await arm.close();`;
  writeFileSync(join(home, 'script.mjs'), script);
  assert.equal(node(['script.mjs']).trim(), 'released 40');
}

function followManual() {
  for (const { language, title, code } of FOLLOWED.flatMap(blocksOf)) {
    if (title) writeFileSync(join(home, title), code);
    if (language === 'sh') for (const args of commandsIn(code)) droplab(...args);
  }
}

ensure();
try {
  for (const step of [install, importBoth, checkTypes, serve, learn, followManual]) {
    console.error(step.name);
    await step();
  }
} finally {
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
}
