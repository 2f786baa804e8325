/** Milliseconds. */
const LOOK_EVERY = 50;

/**
 * Tells whether another process has fallen silent. It counts its own looks and not the clock, so that a stall of this
 * process, or a computer that slept, is not blamed on the other.
 */
export class Heartbeat {
  private silentLooks = 0;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly seconds: number,
    onLook?: () => void,
  ) {
    this.timer = setInterval(() => {
      this.silentLooks++;
      onLook?.();
    }, LOOK_EVERY).unref();
  }

  get isSilent(): boolean {
    return this.silentLooks * LOOK_EVERY > 1000 * this.seconds;
  }

  hear(): void {
    this.silentLooks = 0;
  }

  stop(): void {
    clearInterval(this.timer);
    this.hear();
  }
}
