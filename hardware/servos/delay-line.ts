/** Gives back what it was given a fixed time ago. Until then it gives the first value. */
export class DelayLine<Value> {
  private readonly waiting: { due: number; value: Value }[] = [];
  private time = 0;

  constructor(private readonly seconds: number) {}

  /** Takes the value for a step of h seconds, and returns the one that acts during it. The delay is rounded to steps. */
  advance(value: Value, h: number): Value {
    const { waiting } = this;
    waiting.push({ due: this.time + this.seconds, value });
    while (waiting.length > 1 && waiting[1].due <= this.time + h / 2) waiting.shift();
    this.time += h;
    return waiting[0].value;
  }

  clear(): void {
    this.waiting.length = 0;
  }
}
