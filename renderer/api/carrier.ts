import type { DesktopBridge, LabEvent, Reply } from '../../lab/api/protocol.ts';

/** `refused`: the lab is there but has not let this page in. */
export type Connection = 'connecting' | 'open' | 'lost' | 'refused';

export interface CarrierListeners {
  onEvent: (event: LabEvent) => void;
  onConnection: (connection: Connection) => void;
}

/** Takes a request to the lab, and brings back its reply. */
export type Carrier = (method: string, args: unknown) => Promise<Reply>;

export function desktopCarrier(bridge: DesktopBridge, { onEvent, onConnection }: CarrierListeners): Carrier {
  bridge.onEvent(onEvent);
  queueMicrotask(() => onConnection('open'));
  return async (method, args) =>
    JSON.parse(await bridge.call(method, JSON.parse(JSON.stringify(args)))) as Reply;
}
