import { existsSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { range } from '../core/math/vectors.ts';
import { packageFile } from '../core/package-files.ts';
import { VIEWS } from '../core/views.ts';
import { methods } from '../lab/api/methods.ts';
import { blocksOf, commandsIn, PAGES } from '../scripts/manual.mjs';
import { droplab, droplabJson, startDroplab, words } from '../testing/cli.ts';
import { emulated } from '../testing/emulated-arm.ts';
import { storedWorkspace } from '../testing/stored.ts';
import { withoutSocat } from '../testing/wires.ts';
import { normaliseFlags } from './flags.ts';
import { buildProgram } from './program.ts';

const read = (...path) => readFileSync(packageFile(...path), 'utf8');

/** A line of the list is what is promised, a colon, and the names that it has. */
function expectKept(kind, found) {
  const lines = read('testing', 'promises.txt')
    .split('\n')
    .filter((line) => line.startsWith(`${kind} `));
  const promised = lines.flatMap((line) => {
    const [owner, names] = line.slice(kind.length + 1).split(': ');
    return names.split(' ').map((name) => `${owner}: ${name}`);
  });
  const present = Object.entries(found).flatMap(([owner, names]) => names.map((name) => `${owner}: ${name}`));
  expect(
    promised.filter((each) => !present.includes(each)),
    'promised, and gone',
  ).toEqual([]);
  expect(
    present.filter((each) => !promised.includes(each)),
    'to add to testing/promises.txt',
  ).toEqual([]);
}

test('every export is kept, with its methods and keys', () => {
  const entries = {
    droplab: packageFile('core', 'index.ts'),
    'droplab/hardware': packageFile('hardware', 'index.ts'),
  };
  const options = {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    allowImportingTsExtensions: true,
    types: [],
  };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const isPublic = (member) =>
    !member.name.startsWith('#') &&
    !member.getJsDocTags().some(({ name }) => name === 'internal') &&
    (member.declarations ?? []).every(
      (each) =>
        !(ts.getCombinedModifierFlags(each) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
        !program.isSourceFileDefaultLibrary(each.getSourceFile()),
    );
  const found = {};
  for (const [entry, file] of Object.entries(entries)) {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    found[entry] = symbols.map(({ name }) => name);
    for (const symbol of symbols) {
      const type = checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(symbol));
      const members = checker.isArrayLikeType(type) ? [] : checker.getPropertiesOfType(type).filter(isPublic);
      if (members.length > 0) found[symbol.name] = members.map(({ name }) => name);
    }
  }
  expectKept('exports', found);
});

function commandsUnder(command, path = 'droplab') {
  return [
    [path, command],
    ...command.commands.flatMap((each) => commandsUnder(each, `${path} ${each.name()}`)),
  ];
}
const COMMANDS = new Map(commandsUnder(buildProgram()));
const flagsOf = ({ options }) => options.flatMap(({ short, long }) => [short, long].filter(Boolean));

test('every command, argument and flag is kept', () => {
  const partsOf = (command) => [
    '--help',
    ...command.registeredArguments.map((argument) => `<${argument.name().replaceAll(' ', '-')}>`),
    ...flagsOf(command),
    ...command.options.flatMap(({ long, argChoices = [] }) =>
      argChoices.map((choice) => `${long}=${choice}`),
    ),
  ];
  expectKept('flags', Object.fromEntries([...COMMANDS].map(([path, command]) => [path, partsOf(command)])));
});

test("the lab's routes are kept", () => {
  expectKept('routes', { views: VIEWS.map(({ name }) => name), methods: Object.keys(methods) });
});

/** Maps whose keys are the user's own names. */
const NAMED = /(^|\.)(q|qd|qdd|tau|gravityTerm|coriolisGravity|links|ends)$|^pose$|^fit\.(joints|masses)$/;

function keysOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => {
    const inner = `${path}${path && '.'}${NAMED.test(path) ? '*' : key}`;
    return [inner, ...keysOf(item, inner)];
  });
}

test('every JSON key is kept', async () => {
  const home = await storedWorkspace(1);
  const robot = packageFile('scenarios', 'reacher2d', 'reacher2d.skel');
  await writeFile(join(home, 'points.csv'), '0,0,1,0,1,0,0,0');
  await writeFile(join(home, 'targets.json'), '[{ "position": [0.1, 0, 0.1] }]');
  await writeFile(join(home, 'traj.yaml'), 'states: [[1, 0.9, 0], [1, 0.9, 0]]\nactions: [[0, 0]]');
  const swaying = range(60).map((row) => [row / 30, Math.sin(row / 10 - 0.3) / 2, Math.sin(row / 10) / 2]);
  await writeFile(join(home, 'log.csv'), ['time,shoulder_pan,shoulder_pan_goal', ...swaying].join('\n'));
  const uses = {
    error: ['show', 'nothing'],
    run: ['run', 'planar-arm', '--episodes', 0],
    'run that chooses': words('run pendulum --policy auto --seed 1 --episodes 1 --effort 0.1 -d 1'),
    resume: ['resume', 'run'],
    show: ['show', 'run'],
    replay: ['replay', 'run'],
    predict: ['predict', 'run/model_learn_0', 'points.csv'],
    scenarios: ['scenarios'],
    new: ['new', 'mine'],
    'robot info': ['robot', 'info', robot],
    'robot eval': ['robot', 'eval', robot, '--link', 'upper', '--link', 'tip'],
    'robot ik': ['robot', 'ik', robot, '--link', 'tip', '--targets', 'targets.json'],
    'arm add': ['arm', 'add', 'other', '--preset', 'so101', '--port', 'virtual'],
    'arm list': ['arm', 'list'],
    'arm status': ['arm', 'status', 'bench'],
    'arm release': ['arm', 'release', 'bench', '--yes'],
    identify: ['identify', 'log.csv', '--preset', 'so101'],
    sweep: ['sweep', 'sweep'],
    compare: ['compare', 'sweep'],
    export: ['export', 'run', '--out', 'run.zip'],
    'import of a zip': ['import', 'run.zip'],
    'import of logs': ['import', 'run/traj_real_0.dat', '--scenario', 'planar-arm'],
    problems: ['problems'],
    plan: ['plan', 'unicycle1_v0/park', '--planner', 'optimise', '--time-limit', 200],
    check: ['check', 'unicycle1_v0/park', 'traj.yaml'],
    track: ['track', 'unicycle1_v0/park', 'traj.yaml'],
    primitives: ['primitives', 'unicycle1_v0', '--count', 1, '--out', 'primitives.json'],
  };
  const found = {};
  for (const [name, args] of Object.entries(uses))
    found[name] = keysOf(JSON.parse((await droplab(home, ...args, '--json')).stdout));
  found.serve = keysOf(
    JSON.parse((await startDroplab(home, 'serve', '--port', 0, '--json').saying(/^\{.*\}\n/))[0]),
  );
  expectKept('json', found);
});

test.skipIf(withoutSocat)('so are those of the commands that need a port', async () => {
  const { home, port, tell, add } = await emulated('so101');
  const [where, quickly] = [await tell('where'), ['--baud', 1_000_000, '--last-id', 1]];
  const scan = await droplabJson(home, 'arm', 'scan', '--port', port, ...quickly);
  await add();
  const { shoulder_pan: exported } = await droplabJson(home, 'arm', 'export', 'bench', '--out', 'again.json');
  const calibrated = await droplabJson(home, ...words('arm calibrate bench --calibration again.json'));
  const lone = await emulated('lone');
  const assign = words('arm assign joint1 --file own.yaml --port');
  const assigned = await droplabJson(lone.home, ...assign, lone.port, ...quickly);
  const [started] = await startDroplab(home, 'arm', 'emulate', '--link', 'second', '--json').saying(
    /^\{.*\}\n/,
  );
  expectKept('wire-json', {
    'arm emulate': [...keysOf(JSON.parse(started)), ...keysOf(where)],
    'arm scan': keysOf(scan),
    'arm assign': keysOf(assigned),
    'arm calibrate, and so setup and check': keysOf(calibrated),
    'a joint of arm export': keysOf(exported),
  });
});

test.each(PAGES)('the commands and links of %s exist', (page) => {
  const lines = blocksOf(page).flatMap(({ language, code }) => (language === 'sh' ? commandsIn(code) : []));
  for (const args of lines) {
    const command = COMMANDS.get(`droplab ${args[0]} ${args[1]}`) ?? COMMANDS.get(`droplab ${args[0]}`);
    const known = [...flagsOf(command), ...flagsOf(COMMANDS.get('droplab'))];
    expect(normaliseFlags(args).filter((arg) => /^--?[a-z]/.test(arg) && !known.includes(arg))).toEqual([]);
  }
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(packageFile(target)) || (anchor && !anchorsOf(read(target)).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
