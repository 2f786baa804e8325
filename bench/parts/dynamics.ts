import { buildRobot, RobotState, type Robot } from '../../core/index.ts';
import { range } from '../../core/math/vectors.ts';
import { compileMjcf, loadMujoco, view } from '../../core/sim/mujoco/engine.ts';
import { resolveMember } from '../../core/sim/mujoco/members.ts';
import { writeMjcf } from '../../core/sim/mujoco/mjcf-writer.ts';
import { atMost, plain, rate, type Figure, type Part } from '../figure.ts';

const CALLS = ['forward kinematics', 'Jacobian', 'inverse dynamics', 'mass matrix'] as const;
type Calls = Record<(typeof CALLS)[number], () => unknown>;

const BATCH = 200;

function chain(joints: number): Robot {
  return buildRobot(
    'chain',
    range(joints).map((i) => ({
      name: `link${i}`,
      parent: i > 0 ? `link${i - 1}` : undefined,
      joint: { type: 'revolute', position: [0.02, 0.01, 0.2], rotation: [i % 2 ? 1.5 : -1.5, 0.1, 0] },
      mass: 1,
      shapes: [{ kind: 'box', size: [0.04, 0.05, 0.2], position: [0, 0.01, 0.1] }],
    })),
  );
}

/** Each call is at a new q, so that nothing is left over from the one before. */
function microseconds(q: Float64Array, call: () => unknown): number {
  const batch = (): void => {
    for (let i = 0; i < BATCH; i++) {
      for (let k = 0; k < q.length; k++) q[k] = 0.003 * i + 0.1 * k;
      call();
    }
  };
  return 1e6 / (BATCH * rate(batch));
}

function ourTimes(robot: Robot): number[] {
  const state = new RobotState(robot);
  const tip = robot.links[state.size - 1].name;
  const [transform, jacobian, torques, mass] = [16, 6 * state.size, state.size, state.size ** 2].map(
    (length) => new Float64Array(length),
  );
  state.qd.fill(0.3);
  state.qdd.fill(0.2);
  const calls: Calls = {
    'forward kinematics': () => state.transform(tip, undefined, transform),
    Jacobian: () => state.jacobian('world', tip, undefined, jacobian),
    'inverse dynamics': () => state.inverseDynamics(torques),
    'mass matrix': () => state.massMatrix(mass),
  };
  return CALLS.map((name) => microseconds(state.q, calls[name]));
}

/** The fewest stages of MuJoCo's pipeline that give each result from a new q; the mass matrix dense, as ours is. */
async function mujocoTimes(robot: Robot): Promise<number[]> {
  const mujoco = await loadMujoco();
  const model = compileMjcf(
    mujoco,
    writeMjcf([resolveMember({ robot })], { gravity: robot.gravity, step: 0.001 }),
  );
  const data = new mujoco.MjData(model);
  const [linear, angular, torques, mass] = [3, 3, 1, model.nv].map(
    (rows) => new mujoco.DoubleBuffer(rows * model.nv),
  );
  const tip = model.nbody - 1;
  view(data.qvel).fill(0.3);
  view(data.qacc).fill(0.2);
  const place = (): void => {
    mujoco.mj_kinematics(model, data);
    mujoco.mj_comPos(model, data);
  };
  const calls: Calls = {
    'forward kinematics': () => mujoco.mj_kinematics(model, data),
    Jacobian() {
      place();
      mujoco.mj_jacBody(model, data, linear, angular, tip);
    },
    'inverse dynamics'() {
      place();
      mujoco.mj_comVel(model, data);
      mujoco.mj_rne(model, data, 1, torques);
    },
    'mass matrix'() {
      place();
      mujoco.mj_crb(model, data);
      mujoco.mj_fullM(model, data, mass);
    },
  };
  return CALLS.map((name) => microseconds(view(data.qpos), calls[name]));
}

export const dynamics: Part = async () => {
  const [ours, theirs, long] = [ourTimes(chain(7)), await mujocoTimes(chain(7)), ourTimes(chain(70))];
  return CALLS.flatMap((name, i): Figure[] => [
    plain(`${name}, 7 joints`, ours[i], 'µs'),
    atMost(`  against MuJoCo's ${theirs[i].toFixed(2)} µs`, ours[i] / theirs[i], i === 0 ? 3 : 1, '×'),
    plain('  70 joints against 7', long[i] / ours[i], '×'),
  ]);
};
