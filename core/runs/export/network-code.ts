// A fitted network as tables and the loops of ../../network/network.ts.
import { range } from '../../math/vectors.ts';
import { widthsOf, type Network } from '../../network/network.ts';
import { formatTable, literal, namesInC, type Code, type Statement } from './code-file.ts';
import type { PortablePolicy } from './policy.ts';

/** Per layer, a row for each unit that is in use. The last value of a layer is a constant 1, whose weight is the bias. */
function layersOf(network: Network): number[][][] {
  const widths = widthsOf(network);
  return network.layers.map((weights, k) =>
    range(k === 2 ? network.outputs.scales.length : widths[k + 1] - 1).map((unit) =>
      weights.slice(unit * widths[k], (unit + 1) * widths[k]),
    ),
  );
}

/** The expressions for the first layer's values, and those that give the actions from the outputs y. */
function endsOf(
  { inputs, actions }: PortablePolicy,
  network: Network,
  [min, max]: [string, string],
): { values: string[]; results: Statement[] } {
  const clamped = (value: string, low: number, high: number): string =>
    `${min}(${literal(high)}, ${max}(${literal(low)}, ${value}))`;
  const features = inputs.flatMap(({ angle }, i) =>
    angle ? [`cos(inputs[${i}])`, `sin(inputs[${i}])`] : [`inputs[${i}]`],
  );
  const { low, high, centres, scales } = network.inputs;
  const [width] = widthsOf(network);
  const { outputs } = network;
  return {
    values: range(width).map((d) =>
      d < features.length
        ? `(${clamped(features[d], low[d], high[d])} - (${literal(centres[d])})) / ${literal(scales[d])}`
        : literal(Number(d === width - 1)),
    ),
    results: actions.map((action, j) => [
      `actions[${j}]`,
      clamped(
        `${literal(outputs.centres[j])} + ${literal(outputs.scales[j])} * y[${j}]`,
        action.low,
        action.high,
      ),
    ]),
  };
}

export function networkInC(policy: PortablePolicy, network: Network, name: string): Code {
  const { macro } = namesInC(policy);
  const layers = layersOf(network);
  const { values, results } = endsOf(policy, network, ['fmin', 'fmax']);
  const names = ['x', 'first', 'second', 'y'];
  const lines = [
    ...layers.flatMap((rows, k) => [
      `static const double ${name}_layer${k}[${rows.length}][${rows[0].length}] = {`,
      ...rows.map((row) => `  ${formatTable(row, '{', '}')},`),
      '};',
    ]),
    '',
    `static inline void ${name}(const double inputs[${macro}_INPUTS], double actions[${macro}_ACTIONS]) {`,
    ...['  const double x[] = {', ...values.map((value) => `    ${value},`), '  };'],
    ...layers.flatMap((rows, k) => {
      const [from, to] = names.slice(k);
      return [
        `  double ${to}[${rows.length + Number(k < 2)}];`,
        `  for (int unit = 0; unit < ${rows.length}; unit++) {`,
        '    double sum = 0.0;',
        `    for (int i = 0; i < ${rows[0].length}; i++) sum += ${name}_layer${k}[unit][i] * ${from}[i];`,
        `    ${to}[unit] = ${k < 2 ? '0.5 * (sum + sqrt(sum * sum + 1.0))' : 'sum'};`,
        '  }',
        ...(k < 2 ? [`  ${to}[${rows.length}] = 1.0;`] : []),
      ];
    }),
    ...results.map(([target, expression]) => `  ${target} = ${expression};`),
    '}',
  ];
  return { lines };
}

export function networkInPython(policy: PortablePolicy, network: Network, name: string): Code {
  const { values, results } = endsOf(policy, network, ['min', 'max']);
  const lines = [
    'LAYERS = [',
    ...layersOf(network).flatMap((rows) => [
      '    [',
      ...rows.map((row) => `        ${formatTable(row, '[', ']')},`),
      '    ],',
    ]),
    ']',
    ...['', '', `def ${name}(inputs):`],
    ...['    x = [', ...values.map((value) => `        ${value},`), '    ]'],
    '    for layer in LAYERS:',
    '        y = [sum(weight * value for weight, value in zip(row, x)) for row in layer]',
    '        x = [0.5 * (value + sqrt(value * value + 1.0)) for value in y] + [1.0]',
    ...['    return [', ...results.map(([, expression]) => `        ${expression},`), '    ]'],
  ];
  return { lines };
}
