// What surrounds the function of any exported policy, in C and in Python.
import type { Vector } from '../../math/vectors.ts';
import { identifiers } from './identifiers.ts';
import type { PortablePolicy } from './policy.ts';

/** A policy's function, and what it adds to the file around it. */
export interface Code {
  lines: string[];
  /** Whether it takes the step before the inputs. */
  takesStep?: boolean;
  /** Sentences for the comment, macros for C, and modules for Python. */
  usage?: readonly string[];
  sizes?: Record<string, number> | undefined;
  modules?: readonly string[] | undefined;
}

/** An assignment that reads the same in both languages. */
export type Statement = readonly [target: string, expression: string];

type Table = Vector | readonly Table[];

const FROM_MATH = ['atan2', 'cos', 'exp', 'floor', 'pi', 'sin', 'sqrt', 'tanh'];

export function formatTable(table: Table, open: string, close: string): string {
  const entries = table.map((entry) =>
    typeof entry === 'number' ? literal(entry) : formatTable(entry, open, close),
  );
  return `${open}${entries.join(', ')}${close}`;
}

/** Always with a point or an exponent, so that C takes it as a double. */
export function literal(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

/** Lines of a comment. Users' text is quoted, in plain ASCII, with nothing that could end the comment or join lines. */
function remarks(policy: PortablePolicy, usage: readonly string[]): string[] {
  const { note, wrapping, inputs, actions, takesState, dt, episode, run, return: total } = policy;
  const quoted = (value: unknown): string =>
    JSON.stringify(value).replace(
      /[^ -~]|[*?]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  const unitOf = (unit: string): string => (unit ? ` in ${quoted(unit)}` : '');
  return [
    `The policy of episode ${episode} of ${quoted(run.run)}, learned by Droplab. Its return was ${total}.`,
    ...(note === undefined ? [] : [note]),
    `Call it every ${dt} s, and hold its actions in between. It knows no limit but the bounds of those.`,
    ...usage,
    ...(takesState
      ? []
      : [
          "Its inputs are not the state, but what the scenario's features and policyInput functions make of it.",
        ]),
    ...(wrapping?.observations ?? inputs).map(
      ({ name, unit }, i) => `${wrapping ? 'observation' : 'inputs'}[${i}]: ${quoted(name)}${unitOf(unit)}`,
    ),
    ...actions.map(
      ({ name, unit, low, high }, j) =>
        `actions[${j}]: ${quoted(name)}${unitOf(unit)}, from ${low} to ${high}`,
    ),
    ...(['scenario', 'seed', 'plant', 'settings', 'versions'] as const).map(
      (key) => `${key}: ${quoted(run[key])}`,
    ),
  ];
}

/** They begin with the scenario's name, so that several headers can be included. */
export function namesInC({ run }: PortablePolicy): { name: string; macro: string } {
  const name = `${identifiers([run.scenario ?? ''])[0].replace(/^_+/, 'droplab_')}_policy`;
  return { name, macro: name.toUpperCase() };
}

/** C99 or C++, with no allocation. */
export function headerInC(policy: PortablePolicy, { lines, usage = [], sizes }: Code): string {
  const { macro } = namesInC(policy);
  const constants = {
    INPUTS: policy.inputs.length,
    ACTIONS: policy.actions.length,
    ...sizes,
    DT: literal(policy.dt),
  };
  return [
    '/*',
    ...remarks(policy, usage).map((line) => ` * ${line}`),
    ' */',
    ...[`#ifndef ${macro}_H`, `#define ${macro}_H`, '', '#include <math.h>', ''],
    ...Object.entries(constants).map(([key, value]) => `#define ${macro}_${key} ${value}`),
    '',
    ...lines,
    ...['', '#endif', ''],
  ].join('\n');
}

/** It needs only the standard library, and for a Gymnasium environment NumPy. */
export function moduleInPython(policy: PortablePolicy, { lines, usage = [], modules = [] }: Code): string {
  const imports = FROM_MATH.filter((name) => lines.some((line) => new RegExp(`\\b${name}\\b`).test(line)));
  return [
    // The first two lines of a Python file could name its encoding, so they hold none of a user's text.
    ...['# Exported by Droplab.', '#'],
    ...remarks(policy, usage).map((line) => `# ${line}`),
    ...['', `from math import ${imports.join(', ')}`, ...modules.flatMap((name) => ['', `import ${name}`])],
    ...['', `DT = ${literal(policy.dt)}`],
    ...lines,
    '',
  ].join('\n');
}
