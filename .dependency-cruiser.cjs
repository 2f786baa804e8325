/** Each layer may import those after it, and none before. */
const LAYERS = ['(cli|electron)', 'lab', 'scenarios', 'hardware', 'core'];
const TESTS = '\\.test\\.ts$';
/** The modules of core that need nothing from Node. */
const PURE_CORE =
  '^core/(math/|errors\\.ts|text\\.ts|io/csv\\.ts|gym/arguments\\.ts|scenario/shapes\\.ts|robot/extensions\\.ts|views\\.ts|queue\\.ts|compare/(tables|curves)\\.ts|runs/export/formats\\.ts)';

module.exports = {
  forbidden: [
    ...LAYERS.slice(1).map((layer, index) => ({
      name: `${layer}-imports-downwards`,
      severity: 'error',
      from: { path: `^${layer}/`, pathNot: TESTS },
      to: { path: `^(${[...LAYERS.slice(0, index + 1), 'renderer'].join('|')})/` },
    })),
    {
      name: 'scenarios-use-the-public-api',
      severity: 'error',
      from: { path: '^scenarios/', pathNot: TESTS },
      to: { path: '^(core|hardware)/', pathNot: '^(core|hardware)/index\\.ts$' },
    },
    {
      name: 'core-is-plain-typescript',
      severity: 'error',
      from: { path: '^core/' },
      to: { path: 'node_modules/(electron|vue|@?serialport)/' },
    },
    {
      name: 'renderer-takes-only-types-from-the-lab',
      severity: 'error',
      from: { path: '^renderer/', pathNot: TESTS },
      to: {
        path: '^(lab|cli|electron|hardware|scenarios)/',
        dependencyTypesNot: ['type-only', 'type-import'],
      },
    },
    {
      name: 'renderer-takes-only-pure-code-from-core',
      severity: 'error',
      from: { path: `^renderer/|${PURE_CORE}`, pathNot: [TESTS, 'vite\\.config'] },
      to: {
        path: '^core/|^[^/]+$|^node:',
        pathNot: PURE_CORE,
        dependencyTypesNot: ['type-only', 'type-import'],
      },
    },
    {
      name: 'product-stands-without-tests',
      severity: 'error',
      from: { pathNot: [TESTS, '^(bench|testing)/'] },
      to: { path: [TESTS, '^(bench|testing)/'] },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    { name: 'no-unresolved', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
