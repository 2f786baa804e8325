import * as z from 'zod';

const share = z.number().min(0).max(1);
const joint = z.string().max(200).nullable();

/** What can be made to go wrong with a virtual arm. */
export const faultsSchema = z.strictObject({
  lostReplies: share.meta({ description: 'the share of replies that never arrive' }),
  noise: share.meta({ description: 'the share of replies that come after stray bytes' }),
  latency: z.number().min(0).max(1_000).meta({ description: 'milliseconds before a reply arrives' }),
  echo: z.boolean().meta({ description: "the host's own bytes come back" }),
  unplugged: z.boolean().meta({ description: 'the USB cable is pulled' }),
  powerOff: z.boolean().meta({ description: "the motors' power is cut" }),
  stuck: z.boolean().meta({ description: 'what is sent does not leave' }),
  silent: joint.meta({ description: 'this motor does not answer' }),
  hot: joint.meta({ description: 'this motor heats up' }),
  overloaded: joint.meta({ description: 'this motor reports an overload' }),
  jammed: joint.meta({ description: 'this joint cannot move' }),
});

export type Faults = z.output<typeof faultsSchema>;
export type FaultChanges = { [Key in keyof Faults]?: Faults[Key] | undefined };

export const NO_FAULTS: Faults = {
  ...{ lostReplies: 0, noise: 0, latency: 1 },
  ...{ echo: false, unplugged: false, powerOff: false, stuck: false },
  ...{ silent: null, hot: null, overloaded: null, jammed: null },
};

export const JOINT_FAULTS = ['silent', 'hot', 'overloaded', 'jammed'] as const;
