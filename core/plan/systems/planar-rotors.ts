import { bodyOf, dynamics, GRAVITY } from './definition.ts';

const [POSITION, VELOCITY] = [
  ['x', 'y'],
  ['vx', 'vy'],
];
const ROTOR = {
  ...{ dt: 0.01, shape: 'box', size: [0.5, 0.25], m: 0.034, I: 1e-4, l: 0.1, max_f: 1.3 },
  ...{
    max_vel: 4,
    max_angular_vel: 8,
    max_acc: 25,
    max_angular_acc: 25,
    drag_against_vel: false as boolean,
    k_drag_linear: 1e-4,
    k_drag_angular: 1e-4,
  },
};

/** A control of 1 on both rotors hovers. */
export const quad2d = dynamics({ ...ROTOR, distance_weights: [1, 0.5, 0.2, 0.2] }, (p) => {
  const [lift, twist] = [GRAVITY / 2, (p.l * p.m * GRAVITY) / (2 * p.I)];
  const [drag, spinDrag] = p.drag_against_vel ? [p.k_drag_linear / p.m, p.k_drag_angular / p.I] : [0, 0];
  return {
    dt: p.dt,
    state: ['x', 'y', 'theta', 'vx', 'vy', 'omega'],
    controls: { f1: [0, p.max_f], f2: [0, p.max_f] },
    idle: [1, 1],
    bounds: { vx: p.max_vel, vy: p.max_vel, omega: p.max_angular_vel },
    position: POSITION,
    velocity: drag === 0 ? VELOCITY : [],
    angles: ['theta'],
    derivative(x, u, dx) {
      const thrust = lift * (u[0] + u[1]);
      dx[0] = x[3];
      dx[1] = x[4];
      dx[2] = x[5];
      dx[3] = -thrust * Math.sin(x[2]) - drag * x[3];
      dx[4] = thrust * Math.cos(x[2]) - GRAVITY - drag * x[4];
      dx[5] = twist * (u[0] - u[1]) - spinDrag * x[5];
    },
    jacobians(x, u, fx, fu) {
      fu[6] = fu[7] = -lift * Math.sin(x[2]);
      fu[8] = fu[9] = lift * Math.cos(x[2]);
      fu[10] = twist;
      fu[11] = -twist;
      fx[3] = fx[10] = fx[17] = 1;
      fx[20] = -fu[8] * (u[0] + u[1]);
      fx[26] = fu[6] * (u[0] + u[1]);
      fx[21] = fx[28] = -drag;
      fx[35] = -spinDrag;
    },
    metric: [POSITION, ['theta'], VELOCITY, ['omega']].map((group, i) => [group, p.distance_weights[i]]),
    rates: [
      [POSITION, p.max_vel],
      [['theta'], p.max_angular_vel],
      [['vx'], p.max_acc],
      [['vy'], p.max_acc],
      [['omega'], p.max_angular_acc],
    ],
    bodies: [bodyOf(p.shape, p.size)],
  };
});

const POLE_WIDTH = 0.1;

/** With a point mass on a rod, at the angle q to the body. theta + q = 0 hangs down. */
export const quad2dPole = dynamics(
  { ...ROTOR, m_p: 0.0034, r: 1, yaw_max: Math.PI / 2, distance_weights: [1, 0.5, 0.5, 0.2, 0.2, 0.2] },
  (p) => {
    const { m, r } = p;
    const [lift, twist, share] = [GRAVITY / 2, (p.l * m * GRAVITY) / (2 * p.I), p.m_p / (m + p.m_p)];
    return {
      dt: p.dt,
      state: ['x', 'y', 'theta', 'q', 'vx', 'vy', 'omega', 'dq'],
      controls: { f1: [0, p.max_f], f2: [0, p.max_f] },
      idle: [1, 1],
      bounds: {
        theta: p.yaw_max,
        vx: p.max_vel,
        vy: p.max_vel,
        omega: p.max_angular_vel,
        dq: p.max_angular_vel,
      },
      position: POSITION,
      velocity: VELOCITY,
      angles: ['theta', 'q'],
      // Thrust and the rod's tension are per kilogram of the body.
      derivative(x, u, dx) {
        const thrust = lift * (u[0] + u[1]);
        const tension = share * (thrust * Math.cos(x[3]) + r * (x[6] + x[7]) ** 2);
        for (let i = 0; i < 4; i++) dx[i] = x[4 + i];
        dx[4] = -thrust * Math.sin(x[2]) + tension * Math.sin(x[2] + x[3]);
        dx[5] = thrust * Math.cos(x[2]) - tension * Math.cos(x[2] + x[3]) - GRAVITY;
        dx[6] = twist * (u[0] - u[1]);
        dx[7] = (-thrust * Math.sin(x[3])) / r - dx[6];
      },
      jacobians(x, u, fx, fu) {
        const thrust = lift * (u[0] + u[1]);
        const [sinTheta, cosTheta, sinQ, cosQ] = [
          Math.sin(x[2]),
          Math.cos(x[2]),
          Math.sin(x[3]),
          Math.cos(x[3]),
        ];
        const [sinRod, cosRod] = [sinTheta * cosQ + cosTheta * sinQ, cosTheta * cosQ - sinTheta * sinQ];
        const tension = share * (thrust * cosQ + r * (x[6] + x[7]) ** 2);
        const [byQ, bySpin] = [-share * thrust * sinQ, 2 * share * r * (x[6] + x[7])];
        for (let i = 0; i < 4; i++) fx[9 * i + 4] = 1;
        fx[34] = -thrust * cosTheta + tension * cosRod;
        fx[35] = byQ * sinRod + tension * cosRod;
        fx[38] = fx[39] = bySpin * sinRod;
        fx[42] = -thrust * sinTheta + tension * sinRod;
        fx[43] = -byQ * cosRod + tension * sinRod;
        fx[46] = fx[47] = -bySpin * cosRod;
        fx[59] = (-thrust * cosQ) / r;
        fu[8] = fu[9] = lift * (share * cosQ * sinRod - sinTheta);
        fu[10] = fu[11] = lift * (cosTheta - share * cosQ * cosRod);
        fu[12] = twist;
        fu[13] = -twist;
        fu[14] = (-lift * sinQ) / r - twist;
        fu[15] = (-lift * sinQ) / r + twist;
      },
      metric: [POSITION, ['theta'], ['q'], VELOCITY, ['omega'], ['dq']].map((group, i) => [
        group,
        p.distance_weights[i],
      ]),
      rates: [
        [POSITION, p.max_vel],
        [['theta'], p.max_angular_vel],
        [['q'], p.max_angular_vel],
        [['vx'], p.max_acc],
        [['vy'], p.max_acc],
        [['omega'], p.max_angular_acc],
        [['dq'], p.max_angular_acc],
      ],
      bodies: [bodyOf(p.shape, p.size), { kind: 'box', size: [r, POLE_WIDTH] }],
      place(x, put) {
        const rod = x[2] + x[3];
        put.at(x[0], x[1], 0, x[2]);
        put.at(x[0] + (r / 2) * Math.sin(rod), x[1] - (r / 2) * Math.cos(rod), 0, rod - Math.PI / 2);
      },
    };
  },
);
