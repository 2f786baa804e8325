import { badInput } from '../../core/errors.ts';
import { environmentOf, type Environment } from '../../core/learn/environment.ts';
import { toScenario, type ScenarioInput } from '../../core/scenario/input.ts';
import type { RemoteConnection } from '../process/remote-connection.ts';
import { onArm } from './real-plant.ts';

export interface EnvironmentOptions {
  /** Resolves once a person has done what the scenario's `manualReset` asks. */
  ask?: (request: string) => Promise<void>;
}

function nobodyToAsk(request: string): Promise<void> {
  return Promise.reject(
    badInput('reset', `needs a person: ${request}`, 'Give `environment` an `ask` function.'),
  );
}

export async function armEnvironment(
  connection: RemoteConnection,
  input: ScenarioInput,
  { ask = nobodyToAsk }: EnvironmentOptions = {},
): Promise<Environment> {
  const { supervisor } = connection;
  const { name, config } = supervisor.arm;
  if (!supervisor.status().confirmed)
    throw badInput(name, 'may not move without your word', 'Call confirm first.');
  const episodes = connection.openEpisodes(ask);
  async function finish(): Promise<void> {
    episodes.close();
    await supervisor.finish();
  }
  try {
    const scenario = await toScenario(input, { twin: { name, config } });
    const environment = await environmentOf(onArm(scenario, episodes, connection.details));
    return { ...environment, close: () => environment.close().finally(finish) };
  } catch (error) {
    await finish();
    throw error;
  }
}
