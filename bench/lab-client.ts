import { once } from 'node:events';
import { WebSocket } from 'ws';
import { DroplabError } from '../core/errors.ts';
import type { ArgumentsOf, MethodName, ResultOf, ServerMessage } from '../lab/api/protocol.ts';
import { Lab, type LabOptions } from '../lab/lab.ts';
import { serveLab } from '../lab/server/server.ts';
import { Workspace } from '../lab/workspace.ts';

export interface ServedLab {
  lab: Lab;
  /** Over the WebSocket, as a page would. */
  call: <Name extends MethodName>(method: Name, args: ArgumentsOf<Name>) => Promise<ResultOf<Name>>;
}

/** The lab runs in this process, so that its main thread can be watched. */
export async function withServedLab<Result>(
  home: string,
  work: (served: ServedLab) => Promise<Result>,
  options?: LabOptions,
): Promise<Result> {
  const lab = await Lab.open(new Workspace(home), options);
  const server = await serveLab(lab, 0);
  const url = new URL(server.url);
  const socket = new WebSocket(`ws://${url.host}/api${url.search}`, { origin: url.origin });
  const awaited = new Map<number, { resolve: (value: never) => void; reject: (error: Error) => void }>();
  let lastId = 0;
  const call: ServedLab['call'] = (method, args) =>
    new Promise((resolve, reject) => {
      awaited.set(++lastId, { resolve, reject });
      socket.send(JSON.stringify({ id: lastId, method, args }));
    });
  socket.on('message', (data: Buffer) => {
    const message = JSON.parse(data.toString()) as ServerMessage;
    if ('event' in message && message.event.type === 'arm') void call('watchArm', {});
    if (!('reply' in message)) return;
    if ('value' in message.reply) awaited.get(message.id)?.resolve(message.reply.value as never);
    else awaited.get(message.id)?.reject(new DroplabError(message.reply.problem));
    awaited.delete(message.id);
  });
  try {
    await once(socket, 'open');
    return await work({ lab, call });
  } finally {
    await lab.close();
    await server.close();
  }
}
