import { problemOf } from '../../core/errors.ts';
import { isGymReference, type GymOptions } from '../../core/gym/options.ts';
import { plantRecord } from '../../core/learn/trial.ts';
import { loadScenario } from '../../core/scenario/load.ts';
import { resolveSettings } from '../../core/scenario/settings.ts';
import { bareEntry, type ScenarioEntry } from '../scenario-entry.ts';

export async function inspectScenario(reference: string, gym?: GymOptions): Promise<ScenarioEntry> {
  try {
    const scenario = await loadScenario(reference, { gym });
    const { recommendedSettings } = scenario;
    const { state, target } = scenario.drawStart(1);
    return {
      ...bareEntry(reference, null),
      ...(isGymReference(reference) && {
        name: scenario.description.name,
        environment: { reference, args: gym?.args },
      }),
      scenario: scenario.description,
      settings: { ...resolveSettings(recommendedSettings, {}), seed: recommendedSettings.seed ?? null },
      named: { policy: recommendedSettings.policy, model: recommendedSettings.model },
      plant: plantRecord(scenario).kind,
      frame: scenario.frame(state, scenario.infoAt(0, target)),
    };
  } catch (error) {
    return bareEntry(reference, problemOf(error));
  }
}
