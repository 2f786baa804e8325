import { DroplabError } from '../errors.ts';
import type { Vector } from '../math/vectors.ts';
import type { Plant, PlantFactory } from '../scenario/plant.ts';
import { count, shown } from '../text.ts';
import { integrate } from './dormand-prince.ts';

/** Sets every entry of dx, the derivative of the state x under the action u at time t. */
export type Dynamics = (x: Vector, u: Vector, dx: number[], t: number) => void;

export interface OdeOptions {
  /** The error allowed per integration step, absolute and relative; 1e-10 if left out. */
  tolerance?: number;
}

/** A simulated plant: an ordinary differential equation, integrated by adaptive Dormand-Prince steps. */
export function ode(dynamics: Dynamics, { tolerance = 1e-10 }: OdeOptions = {}): PlantFactory {
  const create = (): Plant => {
    let state: Vector = [];
    return {
      reset(initial) {
        state = [...initial];
      },
      step(action, { time, dt }) {
        checkDerivative(dynamics, state, action, time);
        const end = time + dt;
        const result = integrate(
          (x, dx, t) => {
            dynamics(x, action, dx, t);
          },
          state,
          time,
          end,
          tolerance,
        );
        if (result.reached < end) {
          throw refusal(
            `the ODE diverges or is too stiff at t = ${shown(result.reached)} s, where the state is ${shown(result.state)}`,
            'Check the signs and units of the dynamics, and that they stay finite. Smooth any jump, such as dry friction, or pass a larger { tolerance } to ode.',
          );
        }
        state = result.state;
        return state;
      },
    };
  };
  return Object.assign(create, { kind: 'ode' });
}

function checkDerivative(dynamics: Dynamics, state: Vector, action: Vector, time: number): void {
  const dx = state.map(() => NaN);
  dynamics([...state], action, dx, time);
  if (dx.length !== state.length) {
    throw refusal(
      `the dynamics set ${count(dx.length, 'derivative')} for ${count(state.length, 'state')}`,
      'Set one entry of dx per state, counting from 0.',
    );
  }
  const bad = dx.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) {
    throw refusal(
      `the dynamics left dx[${bad}] unset or ${shown(dx[bad])} at x = ${shown(state)}, u = ${shown(action)}`,
      'Set every entry of dx to a finite number, 0 for a constant. Check the indices into x and u.',
    );
  }
}

/** Without a place: the scenario that owns the plant adds its own. */
function refusal(cause: string, remedy: string): DroplabError {
  return new DroplabError({ kind: 'input', cause, remedy });
}
