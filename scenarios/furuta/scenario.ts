// A rotary pendulum of about the size of Quanser's Qube. Its arm and its pole are uniform rods.
import { defineScenario, ode } from 'droplab';

const ARM_MASS = 0.095; // kg
const ARM_LENGTH = 0.085; // m
const ARM_FRICTION = 5e-4; // N·m·s
const POLE_MASS = 0.024; // kg
const POLE_LENGTH = 0.129; // m
const POLE_FRICTION = 5e-6; // N·m·s
const MOTOR_CONSTANT = 0.042; // N·m/A, and V·s for the back EMF
const RESISTANCE = 8.4; // Ω
const GRAVITY = 9.81; // m/s²
const REWARD_WIDTH = 2; // rad of the arm

/** This is the inertia about the motor's axis while the pole hangs, in kg·m². */
const ARM_INERTIA = (ARM_MASS * ARM_LENGTH * ARM_LENGTH) / 3 + POLE_MASS * ARM_LENGTH * ARM_LENGTH;
const POLE_INERTIA = (POLE_MASS * POLE_LENGTH * POLE_LENGTH) / 3; // kg·m²
const COUPLING = 0.5 * POLE_MASS * POLE_LENGTH * ARM_LENGTH; // kg·m²
const GRAVITY_TORQUE = 0.5 * POLE_MASS * POLE_LENGTH * GRAVITY; // N·m

export default defineScenario({
  name: 'furuta',
  description: "Turn a rotary pendulum's arm to swing its pole up, and balance it near where it began.",
  state: ['arm', 'pole', 'armSpeed', 'poleSpeed'], // the pole hangs at 0
  angles: ['pole'],
  velocities: { arm: 'armSpeed', pole: 'poleSpeed' },
  actions: { volts: 5 },
  units: { arm: 'rad', armSpeed: 'rad/s', poleSpeed: 'rad/s', volts: 'V' },
  dt: 1 / 30,
  duration: 3,
  initialState: (random) => [0, 0, 0, 0].map((value) => random.normal(value, 0.01)),
  observationNoise: [0.002, 0.002, 0.05, 0.05],
  featureScale: [2, 1, 1, 15, 20],

  // The accelerations solve M·q̈ = τ, where τ holds every torque that does not depend on them.
  plant: ode(([, pole, armSpeed, poleSpeed], [volts], dx) => {
    const sin = Math.sin(pole);
    const cos = Math.cos(pole);
    const m11 = ARM_INERTIA + POLE_INERTIA * sin * sin;
    const m12 = COUPLING * cos;
    const m22 = POLE_INERTIA;
    const motorTorque = (MOTOR_CONSTANT * (volts - MOTOR_CONSTANT * armSpeed)) / RESISTANCE;
    const coriolis = 2 * POLE_INERTIA * sin * cos * armSpeed * poleSpeed;
    const armTorque = motorTorque - ARM_FRICTION * armSpeed - coriolis + COUPLING * sin * poleSpeed ** 2;
    const centrifugal = POLE_INERTIA * sin * cos * armSpeed ** 2;
    const poleTorque = centrifugal - POLE_FRICTION * poleSpeed - GRAVITY_TORQUE * sin;
    const determinant = m11 * m22 - m12 * m12;
    dx[0] = armSpeed;
    dx[1] = poleSpeed;
    dx[2] = (m22 * armTorque - m12 * poleTorque) / determinant;
    dx[3] = (m11 * poleTorque - m12 * armTorque) / determinant;
  }),

  reward: (_from, _action, to) => Math.exp(-(1 + Math.cos(to[1])) - (to[0] / REWARD_WIDTH) ** 2),
  solvedAt: 70,
  policy: 'auto',
  settings: { episodes: 5 },

  view: {
    camera: { position: [0.56, -0.27, 0.17], target: [0.03, 0, -0.005] },
    bodies: [
      {
        name: 'base',
        role: 'scenery',
        shapes: [
          { kind: 'box', size: [0.1, 0.1, 0.125], position: [0, 0, -0.0875], color: '#94a3b8' },
          { kind: 'cylinder', radius: 0.006, length: 0.025, position: [0, 0, -0.0125], color: '#475569' },
        ],
      },
      {
        name: 'goal',
        role: 'goal',
        position: [ARM_LENGTH, 0, POLE_LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.015 }],
      },
      {
        name: 'arm',
        shapes: [
          { kind: 'cylinder', radius: 0.017, length: 0.022, color: '#3b82f6' },
          {
            kind: 'capsule',
            radius: 0.004,
            length: ARM_LENGTH,
            position: [ARM_LENGTH / 2, 0, 0],
            rotation: [0, Math.PI / 2, 0],
            color: '#3b82f6',
          },
        ],
      },
      {
        name: 'pole',
        parent: 'arm',
        position: [ARM_LENGTH, 0, 0],
        shapes: [
          { kind: 'cylinder', radius: 0.008, length: 0.012, rotation: [0, Math.PI / 2, 0], color: '#475569' },
          {
            kind: 'capsule',
            radius: 0.0045,
            length: POLE_LENGTH,
            position: [0, 0, -POLE_LENGTH / 2],
            color: '#f59e0b',
          },
        ],
      },
      {
        name: 'tip',
        role: 'tip',
        parent: 'pole',
        position: [0, 0, -POLE_LENGTH],
        shapes: [{ kind: 'sphere', radius: 0.0075, color: '#f59e0b' }],
      },
    ],
    poses: ([arm, pole]) => ({ arm: { rotation: [0, 0, arm] }, pole: { rotation: [pole, 0, 0] } }),
  },
});
