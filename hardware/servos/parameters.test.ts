import { describe, expect, it } from 'vitest';
import { armOf, EVERY_PROTOCOL } from '../../testing/arms.ts';
import { SERVO_MODELS } from '../protocols/servo-models.ts';
import { SERVO_CONSTANTS } from './measured.ts';
import { servoSchema } from './parameters.ts';

describe("an arm's servos", () => {
  it('has constants for every model that the drivers know', () => {
    const known = Object.entries(SERVO_MODELS).flatMap(([protocol, models]) =>
      Object.values(models).map((model) => `${protocol} ${model.name}`),
    );
    expect(Object.keys(SERVO_CONSTANTS).sort()).toEqual(known.sort());
  });

  it.each(EVERY_PROTOCOL)('of %s have parameters that a fit could store', async (kind) => {
    for (const servo of (await armOf(kind)).servos) expect(servoSchema.parse(servo)).toEqual(servo);
  });

  it("gives an STS3215 the stiffness of bam's model, and follows the arm file's gain", async () => {
    const stiffer = await armOf('so101', { motors: { shoulder_lift: { gains: [32, 0, 32] } } });
    const expected = (0.166 * 16 * 5 * 1.2116) / 2.6762;
    expect(stiffer.servos[0].stiffness).toBeCloseTo(expected);
    expect(stiffer.servos[1].stiffness).toBeCloseTo(2 * expected);
  });

  it('takes a fit over the nominal values, and bears its payload at the tip', async () => {
    const bare = await armOf('so101');
    const fitted = await armOf('so101', { fit: { joints: { elbow_flex: { stiffness: 9 } }, payload: 0.1 } });
    expect(fitted.servos).toEqual(bare.servos.with(2, { ...bare.servos[2], stiffness: 9 }));
    const level = [0, 0, 0, 0, 0, 0];
    const lever = 0.0611 + 0.0981;
    expect(fitted.gravityTorques(level)[3] - bare.gravityTorques(level)[3]).toBeCloseTo(
      -0.1 * 9.81 * lever,
      3,
    );
  });

  it('refuses a fit of a joint that the arm does not have', async () => {
    await expect(armOf('so101', { fit: { joints: { knee: { stiffness: 9 } } } })).rejects.toThrow(
      /fit\.joints\.knee.*is not a joint with a motor/,
    );
  });
});
