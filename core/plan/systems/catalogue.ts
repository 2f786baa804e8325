import { range } from '../../math/vectors.ts';
import { acrobot } from './acrobot.ts';
import type { Dynamics, Parameter } from './definition.ts';
import {
  car2,
  carWithTrailer,
  integrator1,
  integrator2,
  integrator3d,
  unicycle1,
  unicycle2,
} from './ground.ts';
import { singlePayload, teamPayload } from './payloads.ts';
import { quad2d, quad2dPole } from './planar-rotors.ts';
import { quad3d } from './quadrotor.ts';

/** By a model file's `dynamics` key. */
export const DYNAMICS = {
  ...{
    unicycle1,
    unicycle2,
    car_with_trailers: carWithTrailer,
    car2,
    acrobot,
    quad2d,
    quad2dpole: quad2dPole,
    quad3d,
  },
  ...{ integrator1_2d: integrator1, integrator2_2d: integrator2, integrator2_3d: integrator3d },
  ...{ quad3dpayload: singlePayload, quad3dpayload_point: teamPayload },
} satisfies Record<string, Dynamics>;

/** The keys of a model file. */
export type Model = { dynamics: keyof typeof DYNAMICS } & Record<string, Parameter>;

const ROUND_UNICYCLE: Model = { dynamics: 'unicycle1', shape: 'sphere' };
const QUADROTOR = { dynamics: 'quad3d', size: [0.25], distance_weights: [1, 0.5, 0.1, 0.05] } as const;

/** Dynobench's models, by where they differ from the defaults of their dynamics. */
export const MODELS: Readonly<Record<string, Model>> = {
  unicycle1_v0: { dynamics: 'unicycle1' },
  unicycle1_v1: { dynamics: 'unicycle1', min_vel: 0.25 },
  unicycle1_v2: { dynamics: 'unicycle1', min_vel: 0.25, min_angular_vel: -0.25 },
  unicycle1_sphere_v0: ROUND_UNICYCLE,
  unicycle_first_order_0: ROUND_UNICYCLE,
  unicycle2_v0: { dynamics: 'unicycle2' },
  car1_v0: { dynamics: 'car_with_trailers', max_steering_abs: 1.047198 },
  car2_v0: { dynamics: 'car2', max_acc_abs: 1, max_steer_vel_abs: 3.1415, max_steering_abs: 1.047 },
  integrator1_2d_v0: { dynamics: 'integrator1_2d' },
  integrator2_2d_v0: { dynamics: 'integrator2_2d', shape: 'sphere', max_vel: 0.5, max_acc: 2 },
  integrator2_3d_v0: { dynamics: 'integrator2_3d' },
  acrobot_v0: { dynamics: 'acrobot', I1: 0.33333, I2: 0.33333 },
  quad2d_v0: { dynamics: 'quad2d', size: [0.6, 0.2], max_acc: 20, max_angular_acc: 20 },
  quad2dpole_v0: {
    dynamics: 'quad2dpole',
    m: 2.5,
    m_p: 0.25,
    I: 1.2,
    l: 0.25,
    max_f: 3,
    max_vel: 3,
    max_angular_vel: 5,
    yaw_max: 1.570796,
  },
  quad3d_v0: QUADROTOR,
  quad3d_omplapp: { ...QUADROTOR, motor_control: false, m: 1, J_v: [1, 1, 1] },
  quad3dpayload: { dynamics: 'quad3dpayload' },
  quad3dpayload_p: { dynamics: 'quad3dpayload_point', num_robots: 3 },
  point: { dynamics: 'quad3dpayload_point' },
  point_2: { dynamics: 'quad3dpayload_point', m_payload: 0.01, max_f: 1.4, col_size_robot: 0.15 },
  ...Object.fromEntries(
    range(4).map((i): [string, Model] => [
      `point_${i + 3}`,
      { dynamics: 'quad3dpayload_point', num_robots: i + 3, max_f: 1.4 },
    ]),
  ),
};
