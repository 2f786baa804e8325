import type { FullDefinition } from './definition.ts';
import { System } from './system.ts';

/** Several robots as one: states, controls and bodies follow one another, with `_1`, `_2`, … after their names. */
export function jointSystem(members: readonly System[]): System {
  let [nx, nu] = [0, 0];
  const parts = members.map((system, i) => {
    const [x, u, next, a, b] = [system.nx, system.nu, system.nx, system.nx ** 2, system.nx * system.nu].map(
      (length) => new Float64Array(length),
    );
    const named = (names: readonly string[] = []): string[] => names.map((name) => `${name}_${i + 1}`);
    const part = { system, x, u, next, a, b, named, state: nx, control: nu };
    [nx, nu] = [nx + system.nx, nu + system.nu];
    return part;
  });
  type Part = (typeof parts)[number];

  /** Copies a member's share of the state and the controls into its own arrays. */
  function load(part: Part, x: Float64Array, u?: Float64Array): Float64Array {
    for (let i = 0; i < part.x.length; i++) part.x[i] = x[part.state + i];
    for (let i = 0; u && i < part.u.length; i++) part.u[i] = u[part.control + i];
    return part.x;
  }
  const names = (key: 'state' | 'position' | 'angles'): string[] =>
    parts.flatMap(({ system, named }) => named(system.definition[key]));
  const entries = (key: 'controls' | 'bounds'): FullDefinition['controls'] =>
    Object.fromEntries(
      parts.flatMap(({ system, named }) =>
        Object.entries(system.definition[key] ?? {}).map(([name, bound]) => [named([name])[0], bound]),
      ),
    );

  return new System(members.map(({ name }) => name).join(' + '), {
    dt: members[0].dt,
    dimensions: members[0].dimensions,
    state: names('state'),
    position: names('position'),
    angles: names('angles'),
    units: parts.flatMap(({ system, named }) => system.definition.units?.map(named) ?? []),
    controls: entries('controls'),
    bounds: entries('bounds'),
    idle: members.flatMap(({ idle }) => [...idle]),
    metric: parts.flatMap(({ system, named }) =>
      system.metric.map(
        ({ indices, weight }) => [named(indices.map((i) => system.definition.state[i])), weight] as const,
      ),
    ),
    rates: parts.flatMap(
      ({ system, named }) =>
        system.definition.rates?.map(([group, rate]) => [named(group), rate] as const) ?? [],
    ),
    derivativeSize: members.reduce(
      (total, system) => total + (system.definition.derivativeSize ?? system.nx),
      0,
    ),
    derivative: (x, u, dx) =>
      dx.set(parts.flatMap((part) => [...part.system.derivative(load(part, x, u), part.u)])),
    step(x, u, h, next) {
      for (const part of parts) {
        part.system.step(load(part, x, u), part.u, part.next, h);
        for (let i = 0; i < part.next.length; i++) next[part.state + i] = part.next[i];
      }
    },
    stepJacobians(x, u, h, a, b) {
      for (const part of parts) {
        const { system, state, control } = part;
        system.stepJacobians(load(part, x, u), part.u, part.a, part.b, h);
        for (let row = 0; row < system.nx; row++) {
          for (let i = 0; i < system.nx; i++) a[(state + row) * nx + state + i] = part.a[row * system.nx + i];
          for (let i = 0; i < system.nu; i++)
            b[(state + row) * nu + control + i] = part.b[row * system.nu + i];
        }
      }
    },
    bodies: members.flatMap(({ definition }) => definition.bodies),
    place(x, put) {
      for (const part of parts) part.system.place(load(part, x), put);
    },
    limits: parts.flatMap(
      (part) =>
        part.system.definition.limits?.map((limit) => (x: Float64Array) => limit(load(part, x))) ?? [],
    ),
    collidesWithItself: true,
    unplannable: members.find(({ definition }) => definition.unplannable)?.definition.unplannable,
  });
}
