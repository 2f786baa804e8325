import { badInput } from '../../errors.ts';
import type { Vector } from '../../math/vectors.ts';
import type { FeedbackForm } from '../../policy/policy.ts';
import { headerInC, literal, moduleInPython, namesInC, type Code, type Statement } from './code-file.ts';
import { wrappedInC, wrappedInPython } from './estimator-code.ts';
import { networkInC, networkInPython } from './network-code.ts';
import type { PortablePolicy } from './policy.ts';
import { trajectoryInC, trajectoryInPython } from './trajectory-code.ts';

// Both languages get the same straight-line arithmetic, with the numbers written in.

interface Program {
  /** Each names a value that later ones use. */
  steps: Statement[];
  actions: string[];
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
    case 'periodic': {
      const waves = ['cos', 'sin'].map((wave) => `${wave}(${literal(form.turn)} * step)`);
      return form.outputs.map(({ weights, bias, wave }, j) => [
        `y${j}`,
        `tanh(${weighted([...wave, form.limit], [...waves, `tanh(${weighted(weights, x, bias)})`])})`,
      ]);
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

function programOf(
  { inputs, actions, run }: PortablePolicy,
  form: FeedbackForm | null,
  [min, max]: [string, string],
): Program {
  if (!form)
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

function functionInC(policy: PortablePolicy, name: string): Code {
  const { form } = policy;
  if (form?.kind === 'trajectory') return trajectoryInC(policy, form.waypoints, name);
  if (form?.kind === 'network') return networkInC(policy, form.network, name);
  const { steps, actions } = programOf(policy, form, ['fmin', 'fmax']);
  const { macro } = namesInC(policy);
  const takesStep = form?.kind === 'periodic';
  const lines = [
    `static inline void ${name}(${takesStep ? 'long step, ' : ''}const double inputs[${macro}_INPUTS], double actions[${macro}_ACTIONS]) {`,
    ...steps.map(([variable, expression]) => `  const double ${variable} = ${expression};`),
    ...actions.map((expression, j) => `  actions[${j}] = ${expression};`),
    '}',
  ];
  return { lines, takesStep };
}

function functionInPython(policy: PortablePolicy, name: string): Code {
  const { form } = policy;
  if (form?.kind === 'trajectory') return trajectoryInPython(policy, form.waypoints, name);
  if (form?.kind === 'network') return networkInPython(policy, form.network, name);
  const { steps, actions } = programOf(policy, form, ['min', 'max']);
  const takesStep = form?.kind === 'periodic';
  const lines = [
    ...['', '', `def ${name}(${takesStep ? 'step, ' : ''}inputs):`],
    ...steps.map(([variable, expression]) => `    ${variable} = ${expression}`),
    ...['    return [', ...actions.map((expression) => `        ${expression},`), '    ]'],
  ];
  return { lines, takesStep };
}

export function policyInC(policy: PortablePolicy): string {
  const { wrapping } = policy;
  const name = namesInC(policy).name + (wrapping ? '_control' : '');
  const code = functionInC(policy, name);
  return headerInC(policy, wrapping ? wrappedInC(policy, wrapping, code, name) : code);
}

export function policyInPython(policy: PortablePolicy): string {
  const { wrapping } = policy;
  const name = wrapping ? 'control' : 'policy';
  const code = functionInPython(policy, name);
  return moduleInPython(policy, wrapping ? wrappedInPython(policy, wrapping, code, name) : code);
}
