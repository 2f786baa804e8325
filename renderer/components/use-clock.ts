import { onBeforeUnmount, reactive, watch } from 'vue';
import { clamp } from '../../core/math/vectors.ts';

export interface Clock {
  /** Seconds into the episode. */
  time: number;
  playing: boolean;
  speed: number;
  /** Pauses at that time. */
  seek(time: number): void;
  toggle(): void;
  restart(): void;
}

/** The playback's time, which the scene and the plots share. */
export function useClock(duration: () => number): Clock {
  const clock: Clock = reactive({
    time: 0,
    playing: false,
    speed: 1,
    seek(time: number) {
      Object.assign(clock, { time: clamp(time, 0, duration()), playing: false });
    },
    toggle() {
      if (clock.time >= duration()) clock.time = 0;
      clock.playing = !clock.playing;
    },
    restart() {
      Object.assign(clock, { time: 0, playing: !matchMedia('(prefers-reduced-motion: reduce)').matches });
    },
  });

  let frame = 0;
  function tick(last: number | undefined): void {
    frame = requestAnimationFrame((now) => {
      // A frame that comes very late, as after a hidden tab, must not skip the episode.
      clock.time = Math.min(
        duration(),
        clock.time + (clock.speed * Math.min(250, now - (last ?? now))) / 1000,
      );
      if (clock.time < duration()) tick(now);
      else clock.playing = false;
    });
  }
  watch(
    () => clock.playing,
    (playing) => {
      cancelAnimationFrame(frame);
      if (playing) tick(undefined);
    },
    { flush: 'sync' },
  );
  onBeforeUnmount(() => cancelAnimationFrame(frame));
  return clock;
}
