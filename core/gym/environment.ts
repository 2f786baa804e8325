// An environment in its Python process.
import * as z from 'zod';
import { badInput } from '../errors.ts';
import { pathKind } from '../io/files.ts';
import { range, type Vector } from '../math/vectors.ts';
import { Bridge, withBridge } from './bridge.ts';
import { parseTarget, referenceOf, type GymOptions } from './options.ts';

/** What an environment says of itself. */
export const gymSpecSchema = z.object({
  python: z.string(),
  /** Of Gymnasium. */
  version: z.string(),
  /** Each array of an observation: the keys that lead to it, and its size. */
  observations: z.array(z.object({ path: z.array(z.union([z.string(), z.int()])), size: z.int() })),
  bounds: z.array(z.tuple([z.number(), z.number()])),
  /** Null for a Discrete space. */
  actionShape: z.array(z.int()).nullable(),
  actionType: z.string().regex(/^\w+$/),
  dt: z.number().nullable(),
  steps: z.int().nullable(),
  solvedAt: z.number().nullable(),
  canRender: z.boolean(),
});

export type GymSpec = z.output<typeof gymSpecSchema>;

export interface GymStep {
  state: Vector;
  reward: number;
  terminated: boolean;
  truncated: boolean;
}

/** Such as obs0 and obs1, or for a Dict, goal0 and goal1. A single value has no number. */
export function observationNames({ observations }: GymSpec): string[] {
  return observations.flatMap(({ path, size }) => {
    const stem = path.every((key) => typeof key === 'number') ? ['obs', ...path] : path;
    return numbered(stem.join('.'), size);
  });
}

export function numbered(stem: string, size: number): string[] {
  return size === 1 ? [stem] : range(size).map((i) => `${stem}${/\d$/.test(stem) ? '.' : ''}${i}`);
}

export class GymEnvironment {
  private constructor(
    private readonly bridge: Bridge,
    readonly spec: GymSpec,
  ) {}

  /** The caller closes it. */
  static async open(reference: string, options: GymOptions): Promise<GymEnvironment> {
    const target = parseTarget(reference, options.folder);
    if (target.file !== null && (await pathKind(target.file)) !== 'file')
      throw badInput(target.file, 'is not there', 'Check the path in gym:./file.py:Class.');
    const bridge = await Bridge.start(referenceOf(target), options);
    try {
      const spec = await bridge.call('open', { ...target, args: options.args ?? {} });
      return new GymEnvironment(bridge, gymSpecSchema.parse(spec));
    } catch (error) {
      await bridge.close();
      throw error;
    }
  }

  async reset(seed: number): Promise<Vector> {
    return (await this.bridge.call('reset', { seed })) as Vector;
  }

  async step(action: Vector): Promise<GymStep> {
    return (await this.bridge.call('step', { action })) as GymStep;
  }

  /** A PNG in base64, of at most `width` pixels to a side. */
  async render(width: number): Promise<string> {
    return (await this.bridge.call('render', { width })) as string;
  }

  close(): Promise<void> {
    return this.bridge.close();
  }
}

export async function describeEnvironment(reference: string, options: GymOptions): Promise<GymSpec> {
  const environment = await GymEnvironment.open(reference, options);
  await environment.close();
  return environment.spec;
}

export interface GymListing {
  python: string;
  environments: { id: string; steps: number | null; module: string }[];
}

/** Gymnasium's own environments with table-like observations, and its copies of others in JAX. */
const UNSUITED_MODULES = /^gymnasium\.envs\.(toy_text|tabular|phys2d)\b/;

/** The ids that Gymnasium has registered. Of several versions, only the newest is listed. */
export async function listEnvironments(options: GymOptions): Promise<GymListing> {
  const listing = (await withBridge('Gymnasium', options, (bridge) => bridge.call('list'))) as GymListing;
  const suited = listing.environments
    .filter(({ module }) => !UNSUITED_MODULES.test(module))
    .sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
  const newest = new Map(suited.map((entry) => [entry.id.replace(/-v\d+$/, ''), entry]));
  return { ...listing, environments: [...newest.values()] };
}
