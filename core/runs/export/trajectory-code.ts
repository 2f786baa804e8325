// A trajectory as tables and the loop of ../../policy/trajectory.ts, so that the code does not grow with the steps.
import type { Waypoint } from '../../policy/trajectory.ts';
import { formatTable, literal, namesInC, type Code } from './code-file.ts';
import type { PortablePolicy } from './policy.ts';

function usageOf(steps: number): string[] {
  return [
    `It follows a trajectory of ${steps} steps, so begin near its first state, and count the calls from step 0.`,
    "Its action is the planned one, plus the gains times the state's difference from the planned state.",
    'The difference of two angles is taken the short way round.',
    `Past step ${steps - 1} it keeps to that step's state, action and gains. They were not planned to hold the robot for longer.`,
  ];
}

export function trajectoryInC(policy: PortablePolicy, waypoints: readonly Waypoint[], name: string): Code {
  const { macro } = namesInC(policy);
  const steps = `${macro}_STEPS`;
  const inputs = `${macro}_INPUTS`;
  const actions = `${macro}_ACTIONS`;
  const bounds = (key: 'low' | 'high'): string =>
    `static const double ${name}_${key}[${actions}] = {${policy.actions.map((action) => literal(action[key])).join(', ')}};`;
  const table = (declarator: string, key: keyof Waypoint): string[] => [
    `static const double ${name}_${declarator} = {`,
    ...waypoints.map((waypoint) => `  ${formatTable(waypoint[key], '{', '}')},`),
    '};',
  ];
  const lines = [
    `static const int ${name}_is_angle[${inputs}] = {${policy.inputs.map(({ angle }) => Number(angle)).join(', ')}};`,
    bounds('low'),
    bounds('high'),
    ...table(`states[${steps}][${inputs}]`, 'state'),
    ...table(`actions[${steps}][${actions}]`, 'action'),
    ...table(`gains[${steps}][${actions}][${inputs}]`, 'gains'),
    '',
    `static inline void ${name}(long step, const double inputs[${inputs}], double actions[${actions}]) {`,
    `  const double pi = ${literal(Math.PI)};`,
    `  const long k = step < 0 ? 0 : step < ${steps} ? step : ${steps} - 1;`,
    `  for (int j = 0; j < ${actions}; j++) actions[j] = ${name}_actions[k][j];`,
    `  for (int i = 0; i < ${inputs}; i++) {`,
    `    double error = inputs[i] - ${name}_states[k][i];`,
    `    if (${name}_is_angle[i] && fabs(error) > pi) error -= 2.0 * pi * floor((error + pi) / (2.0 * pi));`,
    `    for (int j = 0; j < ${actions}; j++) actions[j] += ${name}_gains[k][j][i] * error;`,
    '  }',
    `  for (int j = 0; j < ${actions}; j++) actions[j] = fmin(${name}_high[j], fmax(${name}_low[j], actions[j]));`,
    '}',
  ];
  return { lines, takesStep: true, usage: usageOf(waypoints.length), sizes: { STEPS: waypoints.length } };
}

export function trajectoryInPython(
  policy: PortablePolicy,
  waypoints: readonly Waypoint[],
  name: string,
): Code {
  const table = (title: string, key: keyof Waypoint): string[] => [
    `${title} = [`,
    ...waypoints.map((waypoint) => `    ${formatTable(waypoint[key], '[', ']')},`),
    ']',
  ];
  const bounds = policy.actions.map(({ low, high }) => [low, high]);
  const lines = [
    `STEPS = ${waypoints.length}`,
    `IS_ANGLE = [${policy.inputs.map(({ angle }) => (angle ? 'True' : 'False')).join(', ')}]`,
    `BOUNDS = ${formatTable(bounds, '[', ']')}`,
    ...table('STATES', 'state'),
    ...table('ACTIONS', 'action'),
    ...table('GAINS', 'gains'),
    ...['', '', `def ${name}(step, inputs):`],
    '    k = min(STEPS - 1, max(0, step))',
    '    actions = list(ACTIONS[k])',
    '    for i, planned in enumerate(STATES[k]):',
    '        error = inputs[i] - planned',
    '        if IS_ANGLE[i] and abs(error) > pi:',
    '            error -= 2.0 * pi * floor((error + pi) / (2.0 * pi))',
    '        for j, gains in enumerate(GAINS[k]):',
    '            actions[j] += gains[i] * error',
    '    return [min(high, max(low, action)) for action, (low, high) in zip(actions, BOUNDS)]',
  ];
  return { lines, takesStep: true, usage: usageOf(waypoints.length) };
}
