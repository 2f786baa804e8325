/** Seconds, of each of two first-order lags in a row. One tick of a 12-bit encoder then shows as at most 0.023 rad/s. */
const TIME_CONSTANT = 0.025;

/** A state-variable filter: a signal and its first two derivatives, all with the same delay. */
export class Smoothed {
  rate = 0;
  acceleration = 0;
  private between: number;

  constructor(public value: number) {
    this.between = value;
  }

  /** Takes the signal's value after h more seconds. */
  add(sample: number, h: number): void {
    const share = 1 - Math.exp(-h / TIME_CONSTANT);
    this.between += share * (sample - this.between);
    const rate = (share * (this.between - this.value)) / h;
    this.acceleration = (rate - this.rate) / h;
    this.rate = rate;
    this.value += rate * h;
  }
}
