import { open } from 'node:fs/promises';
import { McapWriter } from '@mcap/core';
import { sum } from '../../math/statistics.ts';
import type { Vector } from '../../math/vectors.ts';
import { VERSION } from '../../package-files.ts';
import { namesOf, type Variable } from '../../scenario/description.ts';
import { identifiers } from './identifiers.ts';
import type { Feed, Source } from './source.ts';

/** Seconds between two episodes on the time line. */
const PAUSE = 1;

type Topic = (seconds: number, values: Vector) => Promise<void>;

/** JSON messages with a number per variable, under a JSON Schema. */
async function addTopic(
  writer: McapWriter,
  topic: string,
  kind: string,
  variables: readonly Variable[],
  run: string,
): Promise<Topic> {
  const keys = identifiers(namesOf(variables));
  const properties = Object.fromEntries(
    variables.map(({ name, unit }, i) => [keys[i], { type: 'number', title: name, description: unit }]),
  );
  const schemaId = await writer.registerSchema({
    name: `droplab.${kind}`,
    encoding: 'jsonschema',
    data: Buffer.from(JSON.stringify({ type: 'object', properties })),
  });
  const channelId = await writer.registerChannel({
    schemaId,
    topic,
    messageEncoding: 'json',
    metadata: new Map([['run', run]]),
  });
  let sequence = 0;
  return (seconds, values) => {
    const time = BigInt(Math.round(seconds * 1e9));
    const data = Buffer.from(JSON.stringify(Object.fromEntries(keys.map((key, i) => [key, values[i]]))));
    return writer.addMessage({ channelId, sequence: sequence++, logTime: time, publishTime: time, data });
  };
}

async function addRun(
  writer: McapWriter,
  feed: Feed,
  source: Source,
  prefix: string,
  schemaPrefix: string,
): Promise<void> {
  const { metadata, name } = source;
  const unitless = (...names: string[]): Variable[] => names.map((each) => ({ name: each, unit: '' }));
  const topicOf = (kind: string, variables: readonly Variable[]): Promise<Topic> =>
    addTopic(writer, `${prefix}/${kind}`, `${schemaPrefix}${kind}`, variables, name);
  const [state, action] = [await topicOf('state', metadata.state), await topicOf('action', metadata.actions)];
  const [reward, summary] = [
    await topicOf('reward', unitless('reward', 'episode', 'step')),
    await topicOf('episode', unitless('episode', 'return', ...(source.canTerminate ? ['terminated'] : []))),
  ];
  const stale = source.hasGaps ? await topicOf('stale', unitless('stale')) : undefined;
  await writer.addMetadata({
    name: `droplab${prefix}`,
    metadata: new Map(
      Object.entries(metadata).map(([key, value]) => [
        key,
        typeof value === 'string' ? value : JSON.stringify(value),
      ]),
    ),
  });
  let start = 0;
  for await (const { number, states, actions, rewards, times, terminated, gaps } of feed.episodesOf(source)) {
    await summary(start, [number, sum(rewards), Number(terminated)]);
    for (const [step, time] of times.entries()) {
      if (step > 0) await reward(start + time, [rewards[step - 1], number, step - 1]);
      await state(start + time, states[step]);
      await stale?.(start + time, [Number(gaps.includes(step))]);
      if (step < actions.length) await action(start + time, actions[step]);
    }
    start += times[rewards.length] + PAUSE;
  }
}

/** Episodes lie end to end from time 0. Several runs share that time line, each under its own name. */
export async function writeMcap(path: string, feed: Feed): Promise<void> {
  const file = await open(path, 'w');
  try {
    let position = 0n;
    const write = async (bytes: Uint8Array): Promise<void> => {
      await file.writeFile(bytes);
      position += BigInt(bytes.byteLength);
    };
    const writer = new McapWriter({ writable: { write, position: () => position } });
    await writer.start({ profile: '', library: `droplab ${VERSION}` });
    const names = identifiers(feed.sources.map(({ name }) => name));
    // A viewer knows a schema by its name, so runs of different scenarios must not share one.
    for (const [i, source] of feed.sources.entries())
      await addRun(
        writer,
        feed,
        source,
        names.length > 1 ? `/${names[i]}` : '',
        names.length > 1 ? `${names[i]}.` : '',
      );
    await writer.end();
  } finally {
    await file.close();
  }
}
