import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import type { StoredPlant } from '../../core/scenario/input.ts';
import { formatOfConfig } from '../arms/arm-format.ts';
import { Arm } from '../arms/arm.ts';
import { configSchema, type ArmConfig } from '../arms/config.ts';
import type { TwinChoice } from './arm-scenario.ts';

/** Rad. A zero that has moved by less is within what a calibration by hand repeats. */
const SAME_ZERO = 0.01;

const storedSchema = z.object({ config: configSchema });

/** The twin as a run stores it. The run takes on its format, if that is the newer. */
export function withFormat(twin: TwinChoice): TwinChoice & { format?: number } {
  const format = formatOfConfig(twin.config);
  return format === 1 ? twin : { ...twin, format };
}

/** Refuses a run of this very arm whose episodes count one of `joints` from another kind of zero than the arm now has. */
export async function requireSameZeros(
  place: string,
  { plant, source }: StoredPlant,
  { name, config }: TwinChoice,
  joints: readonly string[],
): Promise<void> {
  const stored = storedSchema.safeParse(source?.twin).data?.config;
  // A twin's positions are those of its robot file, whatever the zero.
  if (!stored || plant.kind === 'twin' || plant.arm !== name) return;
  for (const joint of joints.filter((each) => Object.hasOwn(stored.motors, each))) {
    const { zero } = stored.motors[joint];
    if (zero === config.motors[joint].zero || typeof zero === 'number') continue;
    const motors: ArmConfig['motors'] = { ...config.motors, [joint]: { ...config.motors[joint], zero } };
    const arm = await Arm.load(name, config);
    const index = arm.indexOf(joint);
    const now = arm.joints[index];
    const then = new Arm(name, { ...config, motors }, arm.robot).joints[index];
    const shift = Math.abs(now.fromMotor(then.toMotor(0)));
    if (shift > SAME_ZERO * now.scale)
      throw badInput(
        place,
        `was learned with \`zero: ${zero}\` for ${joint}, whose positions on ${name} now differ by ${shift.toPrecision(2)} ${now.unit}`,
        `To use it as it was, give that motor \`zero: ${zero}\` in the arm's file. Or start a new run with --prior.`,
      );
  }
}
