/** A system as a user would write it. */
export const HOVERCRAFT = `import { defineSystem } from 'droplab';

export default defineSystem({
  dt: 0.1,
  state: ['x', 'y', 'heading', 'vx', 'vy'],
  position: ['x', 'y'],
  angles: ['heading'],
  controls: { thrust: [0, 1], turn: 1.5 },
  bounds: { vx: 1, vy: 1 },
  derivative(x, u, dx) {
    dx[0] = x[3];
    dx[1] = x[4];
    dx[2] = u[1];
    dx[3] = u[0] * Math.cos(x[2]) - 0.5 * x[3];
    dx[4] = u[0] * Math.sin(x[2]) - 0.5 * x[4];
  },
  bodies: [{ kind: 'sphere', radius: 0.2 }],
});
`;

/** A wall between a robot and its goal. */
export function wallProblem(type = 'unicycle1_v0', start = '[1, 1, 0]', goal = '[4, 1, 0]'): string {
  return `name: wall
environment:
  min: [0, 0]
  max: [5, 3]
  obstacles:
    - type: box
      center: [2.5, 0.75]
      size: [0.4, 1.5]
robots:
  - type: ${type}
    start: ${start}
    goal: ${goal}
`;
}
