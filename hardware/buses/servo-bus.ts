import { sum } from '../../core/math/statistics.ts';
import { Queue } from '../../core/queue.ts';
import { startsWith, type Bytes } from '../protocols/bytes.ts';
import { splitPackets, type Framing, type ServoReply } from '../protocols/servo-framing.ts';
import { ServoRequests, type ServoRequest } from '../protocols/servo-requests.ts';
import { converse, type ServoLink } from '../transports/link.ts';

export interface Exchange {
  /** Only of servos that answered. One with an error byte is kept, with its data. */
  replies: ServoReply[];
  /** Whether bytes came that made no packet: noise, another rate, or two servos with one id. */
  garbled: boolean;
}

/** Milliseconds on top of the time on the wire. An FTDI adapter holds bytes for 16 by default. */
const LATENCY = 34;
const BITS_PER_BYTE = 10;
const REPLY_OVERHEAD = 11;
/** Of a link that never stops sending, only this much is looked at. */
const MOST_BYTES = 8_192;

/** Requests and replies on a half-duplex bus of Feetech or Dynamixel servos, one exchange at a time. */
export class ServoBus {
  readonly requests: ServoRequests;
  private readonly queue = new Queue();

  constructor(
    private readonly link: ServoLink,
    private readonly framing: Framing,
  ) {
    this.requests = new ServoRequests(framing);
  }

  /** Ends as soon as the last reply that is due has come. */
  exchange(request: ServoRequest, latency = LATENCY): Promise<Exchange> {
    return this.queue.run(() => this.perform(request, latency));
  }

  /** Some registers of one servo, asked for again if the reply is lost; undefined if it never comes. */
  async read(id: number, address: number, length: number, tries = 3): Promise<ServoReply | undefined> {
    for (let left = tries; left > 0; left--) {
      const { replies } = await this.exchange(this.requests.read(id, address, length));
      if (replies.length > 0) return replies[0];
    }
    return undefined;
  }

  private async perform(request: ServoRequest, latency: number): Promise<Exchange> {
    const { answers, isOpen } = request;
    const sent = this.framing.encode(request);
    let exchange: Exchange = { replies: [], garbled: false };
    if (answers.length === 0 && !isOpen) {
      await this.link.send(sent);
      return exchange;
    }
    const bytes = sent.length + sum(answers.map(({ length }) => length + REPLY_OVERHEAD));
    const received: number[] = [];
    await converse(this.link, sent, latency + (1000 * BITS_PER_BYTE * bytes) / this.link.baud, (chunk) => {
      received.push(...chunk.slice(0, MOST_BYTES - received.length));
      exchange = this.interpret(request, sent, received);
      // Servos answer in turn, so once the last has, no more will come.
      return !isOpen && exchange.replies.at(-1)?.id === answers[answers.length - 1].id;
    });
    return exchange;
  }

  private interpret({ answers, isOpen }: ServoRequest, sent: Bytes, received: Bytes): Exchange {
    // Some wirings return the request, and in Protocol 1.0 that is a well-formed reply with a false value.
    const echo = received.findIndex((_, at) => startsWith(received, sent, at));
    const { packets, stray } = splitPackets(
      this.framing,
      echo < 0 ? received : received.slice(echo + sent.length),
    );
    const all = packets.flatMap((packet) => this.framing.replyOf(packet) ?? []);
    const due = answers.flatMap(
      ({ id, length }) => all.find((reply) => reply.id === id && reply.data.length === length) ?? [],
    );
    return { replies: isOpen ? all : due, garbled: stray > 0 };
  }
}
