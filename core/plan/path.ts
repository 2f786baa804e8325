import { range } from '../math/vectors.ts';
import type { Motion } from './problem.ts';
import type { System } from './systems/system.ts';

/** States and controls in steps of `h` seconds. They need not obey the dynamics. */
export interface Path {
  states: Float64Array[];
  actions: Float64Array[];
  h: number;
}

export function durationOf({ actions, h }: Path): number {
  return actions.length * h;
}

/** The same path in that many steps. Each control is the mean of those that it replaces. */
export function resample(system: System, { states, actions, h }: Path, steps: number): Path {
  const ratio = actions.length / steps;
  const stateAt = (at: number): Float64Array => {
    const k = Math.min(Math.floor(at), actions.length - 1);
    return system.interpolate(states[k], states[k + 1], at - k);
  };
  const actionOver = (from: number, to: number): Float64Array => {
    const mean = new Float64Array(system.nu);
    for (let k = Math.floor(from); k < Math.min(to, actions.length); k++) {
      const share = (Math.min(to, k + 1) - Math.max(from, k)) / ratio;
      for (let i = 0; i < mean.length; i++) mean[i] += share * actions[k][i];
    }
    return mean;
  };
  return {
    states: range(steps + 1).map((k) => stateAt(k * ratio)),
    actions: range(steps).map((k) => actionOver(k * ratio, (k + 1) * ratio)),
    h: h * ratio,
  };
}

/** In steps of about the system's dt, also where the motion has its own times. */
export function pathOf(system: System, { states, actions, times }: Motion): Path {
  const path: Path = { states: [Float64Array.from(states[0])], actions: [], h: system.dt };
  actions.forEach((action, k) => {
    const [from, to] = [states[k], states[k + 1]].map((state) => Float64Array.from(state));
    const parts = times ? Math.max(1, Math.round((times[k + 1] - times[k]) / system.dt)) : 1;
    for (let part = 1; part <= parts; part++) {
      path.states.push(system.interpolate(from, to, part / parts));
      path.actions.push(Float64Array.from(action));
    }
  });
  return path;
}

export function motionOf({ states, actions }: Path): Motion {
  return {
    states: states.map((state) => Array.from(state)),
    actions: actions.map((action) => Array.from(action)),
  };
}

/** Goes on in a straight line to a state, for that many steps, with the controls at rest. */
export function extendTo(system: System, path: Path, state: Float64Array, steps: number): Path {
  const from = path.states[path.actions.length];
  const added = range(steps).map((k) => system.interpolate(from, state, (k + 1) / steps));
  return {
    ...path,
    states: [...path.states, ...added],
    actions: [...path.actions, ...added.map(() => system.idle)],
  };
}
