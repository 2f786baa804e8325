// Wraps a policy's function so that it takes the plant's observations: the filter of ../../structure/estimator.ts as
// straight-line arithmetic on one array m, and then the holding and rounding of ../../learn/recast.ts.
import { range } from '../../math/vectors.ts';
import { offsetsOf, restingAction, type Structure } from '../../structure/structure.ts';
import { literal, namesInC, type Code, type Statement } from './code-file.ts';
import type { PortablePolicy, Wrapping } from './policy.ts';

interface Filter {
  /** Of m, which holds the learner's state, then the last action, and then the latest changes for each rate. */
  length: number;
  /** Where the action is. */
  action: number;
  /** From the observation o: at an episode's first step, and at each later one. */
  first: Statement[];
  later: Statement[];
  /** The names of the values that those work out on the way. */
  locals: string[];
}

const USAGE = [
  'It keeps a memory of the episode, so reset it before each one, and then call it once at every step.',
];

function filterOf(structure: Structure, { actions: bounds }: PortablePolicy): Filter {
  const { coordinates, constants } = structure;
  const { actions, changes, size } = offsetsOf(structure, bounds.length);
  const m = (i: number): string => `m[${i}]`;
  const resting = restingAction(bounds);
  const measured = coordinates.map((each) => {
    if (each.kind === 'rate') return '0.0';
    if (each.kind === 'angle') return `atan2(o[${each.sin}], o[${each.cos}])`;
    return each.factor === 1 ? `o[${each.source}]` : `${literal(each.factor)} * o[${each.source}]`;
  });
  const fixed = constants.map(({ source }, c): Statement => [m(coordinates.length + c), `o[${source}]`]);
  /** Moves the entries from `start` up to `end` along, and puts the newest in front. */
  const shifted = (start: number, end: number, newest: readonly string[]): Statement[] =>
    range(end - start)
      .reverse()
      .map((k) => [m(start + k), k < newest.length ? newest[k] : m(start + k - newest.length)]);

  let length = size + bounds.length;
  const positions = coordinates.flatMap((each, i): Statement[] => {
    if (each.kind === 'rate') return [];
    const turn = `${measured[i]} - ${m(i)}`;
    const isWrapped = each.kind === 'angle' || each.wrapsAt !== undefined;
    return [[`x${i}`, isWrapped ? `${m(i)} + atan2(sin(${turn}), cos(${turn}))` : measured[i]]];
  });
  const rates = coordinates.flatMap((each, i): Statement[] => {
    if (each.kind !== 'rate') return [];
    const start = length;
    length += each.weights.length;
    const total = each.weights.map((weight, k) => `(${literal(weight)}) * ${m(start + k)}`).join(' + ');
    return [...shifted(start, length, [`x${each.of} - ${m(each.of)}`]), [`x${i}`, total]];
  });
  return {
    length,
    action: size,
    locals: coordinates.map((_, i) => `x${i}`),
    first: [
      ...measured.map((value, i): Statement => [m(i), value]),
      ...fixed,
      ...range(length - actions).map((k): Statement => [
        m(actions + k),
        literal(actions + k < changes ? resting[k % bounds.length] : 0),
      ]),
    ],
    later: [
      ...positions,
      ...rates,
      ...shifted(
        changes,
        size,
        coordinates.map((_, i) => `x${i} - ${m(i)}`),
      ),
      ...shifted(
        actions,
        changes,
        bounds.map((_, j) => m(size + j)),
      ),
      ...coordinates.map((_, i): Statement => [m(i), `x${i}`]),
      ...fixed,
    ],
  };
}

function roundings({ discrete }: Wrapping, { action }: Filter): Statement[] {
  return discrete.map((j) => [`m[${action + j}]`, `floor(m[${action + j}] + 0.5)`]);
}

export function wrappedInC(policy: PortablePolicy, wrapping: Wrapping, inner: Code, innerName: string): Code {
  const { name, macro } = namesInC(policy);
  const { structure, observations } = wrapping;
  const filter = filterOf(structure, policy);
  const written = (statements: readonly Statement[], indent: string): string[] =>
    statements.map(
      ([target, value]) =>
        `${indent}${filter.locals.includes(target) ? 'const double ' : ''}${target} = ${value};`,
    );
  const step = inner.takesStep ? `memory->step / ${structure.repeat}, ` : '';
  const lines = [
    ...inner.lines,
    '',
    `typedef struct { long step; double m[${filter.length}]; } ${name}_memory;`,
    '',
    `static inline void ${name}_reset(${name}_memory *memory) { memory->step = 0; }`,
    '',
    `static inline void ${name}(${name}_memory *memory, const double o[${macro}_OBSERVATIONS], double actions[${macro}_ACTIONS]) {`,
    '  double *m = memory->m;',
    `  if (memory->step % ${structure.repeat} == 0) {`,
    ...['    if (memory->step == 0) {', ...written(filter.first, '      ')],
    ...['    } else {', ...written(filter.later, '      '), '    }'],
    `    ${innerName}(${step}m, m + ${filter.action});`,
    ...written(roundings(wrapping, filter), '    '),
    '  }',
    `  for (int j = 0; j < ${macro}_ACTIONS; j++) actions[j] = m[${filter.action} + j];`,
    '  memory->step++;',
    '}',
  ];
  return { lines, usage: USAGE, sizes: { ...inner.sizes, OBSERVATIONS: observations.length } };
}

/** What turns an environment's observation into a list, and the list of actions into what it takes. */
function conversionsOf({ environment }: Wrapping): { observation: string; action: string } {
  if (!environment) return { observation: 'observation', action: 'actions' };
  const { observations, actionShape, actionType } = environment;
  const parts = observations.map(
    ({ path }) => `observation${path.map((key) => `[${JSON.stringify(key)}]`).join('')}`,
  );
  return {
    observation: `[float(value) for part in [${parts.join(', ')}] for value in numpy.ravel(part)]`,
    action: actionShape
      ? `numpy.array(actions).astype("${actionType}").reshape(${JSON.stringify(actionShape)})`
      : 'int(actions[0])',
  };
}

const RUN_IN_PYTHON = [
  ...['', '', 'def run(env, seed=None):'],
  '    """Runs one episode in a Gymnasium environment, and gives its return."""',
  '    reset()',
  '    observation, _ = env.reset(seed=seed)',
  '    total = 0.0',
  '    for _ in range(MAX_STEPS):',
  '        observation, reward, terminated, truncated, _ = env.step(policy(observation))',
  '        total += float(reward)',
  '        if terminated or truncated:',
  '            break',
  '    return total',
];

export function wrappedInPython(
  policy: PortablePolicy,
  wrapping: Wrapping,
  inner: Code,
  innerName: string,
): Code {
  const { structure, environment, steps } = wrapping;
  const filter = filterOf(structure, policy);
  const written = (statements: readonly Statement[], depth: number): string[] =>
    statements.map(([target, value]) => `${'    '.repeat(depth)}${target} = ${value}`);
  const { observation, action } = conversionsOf(wrapping);
  const step = inner.takesStep ? `step // ${structure.repeat}, ` : '';
  const held = `m[${filter.action}:${filter.action + policy.actions.length}]`;
  const lines = [
    ...inner.lines,
    ...['', '', `MAX_STEPS = ${steps}`, `m = [0.0] * ${filter.length}`, 'step = 0'],
    ...['', '', 'def reset():', '    global step', '    step = 0'],
    ...['', '', 'def policy(observation):', '    global step'],
    `    if step % ${structure.repeat} == 0:`,
    `        o = ${observation}`,
    ...['        if step == 0:', ...written(filter.first, 3), '        else:', ...written(filter.later, 3)],
    `        ${held} = ${innerName}(${step}m)`,
    ...written(roundings(wrapping, filter), 2),
    '    step += 1',
    `    actions = ${held}`,
    `    return ${action}`,
    ...(environment ? RUN_IN_PYTHON : []),
  ];
  return { lines, usage: USAGE, modules: environment && ['numpy'] };
}
