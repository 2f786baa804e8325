import h5wasm, { type Group } from 'h5wasm/node';
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import type { Variable } from '../../scenario/description.ts';
import type { Feed } from './source.ts';

function addMatrix(
  group: Group,
  name: string,
  rows: readonly Vector[],
  variables: readonly Variable[],
): void {
  const dataset = group.create_dataset({
    name,
    data: Float64Array.from(rows.flat()),
    shape: [rows.length, variables.length],
    dtype: '<d',
  });
  dataset.create_attribute(
    'names',
    variables.map((variable) => variable.name),
    [variables.length],
    'S',
  );
  dataset.create_attribute(
    'units',
    variables.map((variable) => variable.unit),
    [variables.length],
    'S',
  );
}

/** Laid out as Minari does. An episode that ends by its clock is truncated, not terminated. */
export async function writeHdf5(path: string, feed: Feed): Promise<void> {
  await h5wasm.ready;
  const file = new h5wasm.File(path, 'w');
  try {
    let [episodes, steps] = [0, 0];
    for (const source of feed.sources) {
      const { metadata } = source;
      for await (const { number, states, actions, rewards, times, terminated, gaps } of feed.episodesOf(
        source,
      )) {
        const group = file.create_group(`episode_${episodes}`);
        addMatrix(group, 'observations', states, metadata.state);
        addMatrix(group, 'actions', actions, metadata.actions);
        for (const [name, values] of Object.entries({ rewards, times }))
          group.create_dataset({ name, data: Float64Array.from(values) });
        for (const [name, isSo] of Object.entries({ terminations: terminated, truncations: !terminated }))
          group.create_dataset({ name, data: new Uint8Array(rewards.length).fill(Number(isSo), -1) });
        if (source.hasGaps)
          group.create_dataset({
            name: 'stale',
            data: Uint8Array.from(states, (_, k) => Number(gaps.includes(k))),
          });
        for (const [name, value] of Object.entries({
          id: episodes++,
          episode: number,
          total_steps: rewards.length,
          seed: metadata.seed,
        }))
          if (value !== null) group.create_attribute(name, BigInt64Array.of(BigInt(value)), []);
        group.create_attribute('return', sum(rewards), [], '<d');
        group.create_attribute('run', source.name);
        steps += rewards.length;
      }
    }
    for (const [name, value] of Object.entries({ total_episodes: episodes, total_steps: steps }))
      file.create_attribute(name, BigInt64Array.of(BigInt(value)), []);
    file.create_attribute('droplab', JSON.stringify({ runs: feed.sources.map(({ metadata }) => metadata) }));
  } finally {
    file.close();
  }
}
