import { describe, expect, test } from 'vitest';
import { mean } from '../../core/math/statistics.ts';
import { armOf } from '../../testing/arms.ts';
import { swayedTwin } from '../../testing/motion.ts';
import { skipsWithout } from '../../testing/programs.ts';
import { pythonWith, runPython } from '../../testing/python.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { calibratedByDesign } from '../virtual/mounting.ts';
import { randomVariation } from '../virtual/variation.ts';
import { withFit } from './dynamics.ts';
import { armMjcf } from './mjcf.ts';

const PYTHON = pythonWith('mujoco');
const REPLAY = `
import mujoco
model = mujoco.MjModel.from_xml_path(sys.argv[1])
with open(sys.argv[2]) as file:
    log = json.load(file)
data = mujoco.MjData(model)
mujoco.mj_resetDataKeyframe(model, data, 0)
mujoco.mj_step(model, data, round(1 / model.opt.timestep))
period = log['times'][1]
actuators = {model.actuator(i).name: i for i in range(model.nu)}
result = []
for last, command in zip(log['commands'][:1] + log['commands'], log['commands']):
    mujoco.mj_forward(model, data)
    result.append([float(data.sensor(name).data[0]) for name in log['names']])
    for name, before, goal in zip(log['names'], last, command):
        data.ctrl[actuators[name]] = goal
        if name + '_speed' in actuators:
            data.ctrl[actuators[name + '_speed']] = (goal - before) / period
    mujoco.mj_step(model, data, round(period / model.opt.timestep))
assert not any(warning.number for warning in data.warning)
`;

describe.skipIf(skipsWithout(PYTHON))("MuJoCo's own Python package", () => {
  test.each(['so101', 'koch', 'open-manipulator-x', 'yam'])(
    'loads a fitted %s, which moves as its twin does',
    async (kind) => {
      const nominal = calibratedByDesign(await armOf(kind));
      const { servo, payload } = randomVariation(nominal, 2);
      const joints = nominal.joints.map(({ name }, i) => {
        const { stiffness, damping, friction, loadFriction, backlash, delay } = servo(i, nominal.servos[i]);
        return [name, { stiffness, damping, friction, loadFriction, backlash, delay }];
      });
      const arm = withFit(nominal, { joints: Object.fromEntries(joints), payload });
      const [episode] = await swayedTwin(arm, 32);
      const names = arm.joints.map(({ name }) => name);
      const poses = runPython(
        PYTHON,
        REPLAY,
        await scratchFile('arm.xml', armMjcf(arm)),
        await scratchFile('log.json', JSON.stringify({ ...episode, names })),
      );
      const errorOf = (rows) =>
        Math.sqrt(
          mean(
            rows.flatMap((pose, row) =>
              pose.map((position, i) => ((position - episode.positions[row][i]) / arm.joints[i].scale) ** 2),
            ),
          ),
        );
      expect(errorOf(poses)).toBeLessThan(errorOf(episode.commands) / 4);
    },
  );
});
