import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { badInput, type Problem } from '../../core/errors.ts';
import { checkFeasible } from '../../core/learn/feasibility.ts';
import { inBatches } from '../../core/queue.ts';
import { readManifest, type Manifest } from '../../core/runs/manifest.ts';
import { priorFrom } from '../../core/runs/prior.ts';
import { sourceRecord } from '../../core/runs/scenario-of-run.ts';
import { toScenario, type PlantChoice } from '../../core/scenario/input.ts';
import { flagOf, resolveSettings, type Settings } from '../../core/scenario/settings.ts';
import { count, shown } from '../../core/text.ts';
import { cellsOf, type SweepSpec } from './spec.ts';

export interface Survey {
  /** The names of the cells that have work to do. */
  missing: string[];
  warnings: Problem[];
}

/** What would make a run that is there differ from one that is started now. More episodes only take it further. */
function conflictOf(
  { settings, scenario, source, prior, plant }: Manifest,
  wanted: Settings,
  spec: SweepSpec,
  name: string,
): string | undefined {
  const isFurther = {
    threads: true,
    episodes: wanted.episodes >= settings.episodes,
    untilSolved: !wanted.untilSolved,
  };
  const key = (Object.keys(wanted) as (keyof Settings)[]).find(
    (each) => wanted[each] !== settings[each] && !(isFurther as Partial<Record<string, boolean>>)[each],
  );
  if (scenario.name !== name) return `the scenario ${scenario.name}`;
  if (prior?.run !== spec.prior) return prior ? `the prior ${prior.run}` : 'no prior';
  const args = source?.gym?.args ?? {};
  if (!isDeepStrictEqual(args, spec.gym?.args ?? {})) return `the arguments ${JSON.stringify(args)}`;
  const asked = spec.arm ?? spec.twin;
  if ((asked !== undefined && plant.arm !== asked) || (spec.arm !== undefined) !== plant.kind.endsWith('arm'))
    return `the plant ${plant.kind} ${plant.arm ?? ''}`.trim();
  return key && `${flagOf(key)} ${shown(settings[key])}, not ${shown(wanted[key])}`;
}

/** Checks a sweep against its scenario and against what its folder holds, before anything is started. It runs the scenario's code. */
export async function surveySweep(folder: string, spec: SweepSpec, plant: PlantChoice): Promise<Survey> {
  const scenario = await toScenario(spec.scenario, { ...plant, gym: spec.gym });
  const prior =
    spec.prior === undefined
      ? undefined
      : { ...(await priorFrom(spec.prior, scenario)).settings, randomEpisodes: 1 };
  const recommended = {
    ...scenario.recommendedSettings,
    ...prior,
    ...(spec.arm !== undefined && { evaluations: 0 }),
  };
  for (const { settings } of cellsOf({ ...spec, seeds: [0] }))
    checkFeasible(scenario, resolveSettings(recommended, settings));

  let outdated = 0;
  const missing = await inBatches(cellsOf(spec), async ({ name, settings }) => {
    const manifest = await readManifest(join(folder, name)).catch(() => undefined);
    if (!manifest) return [name];
    const wanted = resolveSettings(recommended, settings);
    const conflict = conflictOf(manifest, wanted, spec, scenario.description.name);
    if (conflict)
      throw badInput(
        join(folder, name),
        `was run with ${conflict}`,
        'Give this sweep another folder. Seeds, values under vary and episodes can be added to one that exists.',
      );
    if (manifest.source?.sha256 !== sourceRecord(scenario)?.sha256) outdated++;
    const isDone =
      manifest.status === 'finished' &&
      manifest.settings.episodes === wanted.episodes &&
      manifest.settings.untilSolved === wanted.untilSolved;
    return isDone ? [] : [name];
  });
  const warning: Problem = {
    kind: 'input',
    place: spec.scenario,
    cause: `has changed since ${count(outdated, 'run')} of this sweep began, and what they have done is kept`,
  };
  return { missing: missing.flat(), warnings: outdated > 0 ? [warning] : [] };
}
