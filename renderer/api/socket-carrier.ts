import type { Reply, ServerMessage } from '../../lab/api/protocol.ts';
import type { Carrier, CarrierListeners } from './carrier.ts';

const TOKEN_KEY = 'droplab.token';
const RETRY_MS = 700;
const LOST: Reply = {
  problem: {
    kind: 'interrupted',
    cause: 'the connection to the lab was lost',
    remedy: 'Try again once it is back.',
  },
};

/** Moves the token out of the address, so that it stays out of bookmarks and screenshots. */
function takeToken(): void {
  const token = new URLSearchParams(location.search).get('token');
  if (token === null) return;
  sessionStorage.setItem(TOKEN_KEY, token);
  history.replaceState(history.state, '', location.pathname + location.hash);
}

/** A browser does not say why a handshake failed; if the lab still serves its icon, it was the token. */
function labAnswers(): Promise<boolean> {
  const probe = Object.assign(new Image(), { src: `/icon.svg?${Date.now()}` });
  return probe.decode().then(
    () => true,
    () => false,
  );
}

/** Reaches `droplab serve`, and keeps trying when it goes away. Requests made meanwhile wait for it. */
export function socketCarrier({ onEvent, onConnection }: CarrierListeners): Carrier {
  const awaited = new Map<number, (reply: Reply) => void>();
  const unsent: string[] = [];
  let socket: WebSocket | undefined;
  let lastId = 0;
  let refusals = 0;

  function connect(): void {
    const token = sessionStorage.getItem(TOKEN_KEY);
    if (token === null) {
      queueMicrotask(() => onConnection('refused'));
      return;
    }
    const attempt = new WebSocket(`ws://${location.host}/api?token=${encodeURIComponent(token)}`);
    attempt.onopen = () => {
      socket = attempt;
      refusals = 0;
      for (const text of unsent.splice(0)) attempt.send(text);
      onConnection('open');
    };
    attempt.onmessage = ({ data }: MessageEvent<string>) => receive(JSON.parse(data) as ServerMessage);
    attempt.onclose = () => void retry();
  }

  function receive(message: ServerMessage): void {
    if ('event' in message) onEvent(message.event);
    else if ('reconnectToken' in message) sessionStorage.setItem(TOKEN_KEY, message.reconnectToken);
    else {
      awaited.get(message.id)?.(message.reply);
      awaited.delete(message.id);
    }
  }

  async function retry(): Promise<void> {
    if (socket) {
      socket = undefined;
      for (const answer of awaited.values()) answer(LOST);
      awaited.clear();
    } else {
      refusals = (await labAnswers()) ? refusals + 1 : 0;
    }
    // Once may be a lab that came up between the attempt and the probe.
    onConnection(refusals >= 2 ? 'refused' : 'lost');
    if (refusals < 2) setTimeout(connect, RETRY_MS);
  }

  takeToken();
  connect();
  return (method, args) =>
    new Promise((resolve) => {
      awaited.set(++lastId, resolve);
      const text = JSON.stringify({ id: lastId, method, args });
      if (socket) socket.send(text);
      else unsent.push(text);
    });
}
