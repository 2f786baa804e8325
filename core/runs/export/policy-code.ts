import { badInput } from '../../errors.ts';
import type { Vector } from '../../math/vectors.ts';
import type { FeedbackForm } from '../../policy/policy.ts';
import { identifiers } from './identifiers.ts';
import type { PortablePolicy } from './policy.ts';

// Both languages get the same straight-line arithmetic, with the numbers written in.

interface Program {
  /** Each names a value that later ones use. */
  steps: (readonly [name: string, expression: string])[];
  actions: string[];
}

/** Always with a point or an exponent, so that C takes it as a double. */
function literal(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

function weighted(weights: Vector, names: readonly string[], bias = 0): string {
  return [
    literal(bias),
    ...weights.map((weight, i) => `${weight < 0 ? '-' : '+'} ${literal(Math.abs(weight))} * ${names[i]}`),
  ].join(' ');
}

/** The steps from the inputs x to a value from −1 to 1 per action, named y. */
function bodyOf(form: FeedbackForm, x: readonly string[]): Program['steps'] {
  const squashed = (sums: string[]): Program['steps'] =>
    sums.flatMap((total, j) => [
      [`s${j}`, total] as const,
      [`y${j}`, `(9.0 * sin(s${j}) + sin(3.0 * s${j})) / 8.0`] as const,
    ]);
  switch (form.kind) {
    case 'neural': {
      const hidden = form.hidden.map(
        ({ weights, bias }, k) => [`h${k}`, `tanh(${weighted(weights, x, bias)})`] as const,
      );
      return [
        ...hidden,
        ...form.outputs.map(
          ({ weights, bias }, j) =>
            [
              `y${j}`,
              `tanh(${weighted(
                weights,
                hidden.map(([name]) => name),
                bias,
              )})`,
            ] as const,
        ),
      ];
    }
    case 'linear':
      return squashed(form.outputs.map(({ weights, bias }) => weighted(weights, x, bias)));
    case 'gp': {
      const kernels = form.outputs.map(({ lengths }, j) =>
        form.points.map(
          (point, p) =>
            [
              `k${j}_${p}`,
              `exp(-0.5 * (${point.map((centre, i) => `pow((${x[i]} - (${literal(centre)})) / ${literal(lengths[i])}, 2.0)`).join(' + ')}))`,
            ] as const,
        ),
      );
      return [
        ...kernels.flat(),
        ...squashed(
          form.outputs.map(({ weights }, j) =>
            weighted(
              weights,
              kernels[j].map(([name]) => name),
            ),
          ),
        ),
      ];
    }
  }
}

function programOf({ form, inputs, actions, run }: PortablePolicy, [min, max]: [string, string]): Program {
  if (!form || form.kind === 'trajectory')
    throw badInput(
      run.run,
      "has its scenario's own policy function, which cannot be turned into other code",
      'Export it as policy-json, for the parameters.',
    );
  const features = inputs.flatMap(({ angle }, i) =>
    angle ? [`cos(inputs[${i}])`, `sin(inputs[${i}])`] : [`inputs[${i}]`],
  );
  const scaled = features.map((feature, i) => [`x${i}`, `${feature} / ${literal(form.scale[i])}`] as const);
  return {
    steps: [
      ...scaled,
      ...bodyOf(
        form,
        scaled.map(([name]) => name),
      ),
    ],
    actions: actions.map(
      ({ low, high }, j) =>
        `${min}(${literal(high)}, ${max}(${literal(low)}, ${literal(0.5 * (high + low))} + ${literal(0.5 * (high - low))} * y${j}))`,
    ),
  };
}

/** Lines of a comment. Users' text is quoted, in plain ASCII, with nothing that could end the comment or join lines. */
function remarks({ inputs, actions, takesState, dt, episode, run, return: total }: PortablePolicy): string[] {
  const quoted = (value: unknown): string =>
    JSON.stringify(value).replace(
      /[^ -~]|[*?]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  const unitOf = (unit: string): string => (unit ? ` in ${quoted(unit)}` : '');
  return [
    `The policy of episode ${episode} of ${quoted(run.run)}, learned by Droplab. Its return was ${total}.`,
    `Call it every ${dt} s, and hold its actions in between. It knows no limit but the bounds of those.`,
    ...(takesState
      ? []
      : [
          "Its inputs are not the state, but what the scenario's features and policyInput functions make of it.",
        ]),
    ...inputs.map(({ name, unit }, i) => `inputs[${i}]: ${quoted(name)}${unitOf(unit)}`),
    ...actions.map(
      ({ name, unit, low, high }, j) =>
        `actions[${j}]: ${quoted(name)}${unitOf(unit)}, from ${low} to ${high}`,
    ),
    ...(['scenario', 'seed', 'plant', 'settings', 'versions'] as const).map(
      (key) => `${key}: ${quoted(run[key])}`,
    ),
  ];
}

/** C99 or C++, with no allocation. Its names begin with the scenario's, so that several can be included. */
export function policyInC(policy: PortablePolicy): string {
  const { steps, actions } = programOf(policy, ['fmin', 'fmax']);
  const name = `${identifiers([policy.run.scenario ?? ''])[0].replace(/^_+/, 'droplab_')}_policy`;
  const macro = name.toUpperCase();
  return [
    '/*',
    ...remarks(policy).map((line) => ` * ${line}`),
    ' */',
    ...[`#ifndef ${macro}_H`, `#define ${macro}_H`, '', '#include <math.h>', ''],
    ...Object.entries({ INPUTS: policy.inputs.length, ACTIONS: actions.length, DT: literal(policy.dt) }).map(
      ([key, value]) => `#define ${macro}_${key} ${value}`,
    ),
    '',
    `static inline void ${name}(const double inputs[${macro}_INPUTS], double actions[${macro}_ACTIONS]) {`,
    ...steps.map(([variable, expression]) => `  const double ${variable} = ${expression};`),
    ...actions.map((expression, j) => `  actions[${j}] = ${expression};`),
    ...['}', '', '#endif', ''],
  ].join('\n');
}

/** It needs only the standard library. */
export function policyInPython(policy: PortablePolicy): string {
  const { steps, actions } = programOf(policy, ['min', 'max']);
  const used = ['cos', 'exp', 'sin', 'tanh'].filter((name) =>
    steps.some(([, expression]) => expression.includes(`${name}(`)),
  );
  return [
    // The first two lines of a Python file could name its encoding, so they hold none of a user's text.
    ...['# Exported by Droplab.', '#'],
    ...remarks(policy).map((line) => `# ${line}`),
    ...['', `from math import ${used.join(', ')}`, '', `DT = ${literal(policy.dt)}`, '', ''],
    'def policy(inputs):',
    ...steps.map(([variable, expression]) => `    ${variable} = ${expression}`),
    ...['    return [', ...actions.map((expression) => `        ${expression},`), '    ]', ''],
  ].join('\n');
}
