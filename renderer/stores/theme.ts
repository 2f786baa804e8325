import { defineStore } from 'pinia';
import { computed, ref, watchEffect } from 'vue';

const KEY = 'droplab.theme';
const NAMES = [
  'panel',
  'sunken',
  'line',
  'grid',
  'text',
  'muted',
  'accent',
  'expected',
  'good',
  'bad',
] as const;
/** For several curves in one plot; they stay apart under the common forms of colour blindness. */
const SERIES = {
  light: ['#2563eb', '#d97706', '#059669', '#c026d3', '#0891b2', '#dc2626', '#6d28d9', '#64748b'],
  dark: ['#6aa1ff', '#f5a83c', '#34d399', '#e879f9', '#22d3ee', '#f87171', '#a78bfa', '#cbd5e1'],
};

export type ColorName = (typeof NAMES)[number];
/** The theme's colours as #rrggbb, for what is drawn on a canvas. */
export type Palette = Record<ColorName, string> & { series: string[] };

/** Follows the system's theme until the user chooses one. */
export const useTheme = defineStore('theme', () => {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const systemIsDark = ref(system.matches);
  system.addEventListener('change', () => (systemIsDark.value = system.matches));
  const chosen = ref(localStorage.getItem(KEY));
  const name = computed(() =>
    (chosen.value ?? (systemIsDark.value ? 'dark' : 'light')) === 'dark' ? 'dark' : 'light',
  );
  watchEffect(() => (document.documentElement.dataset.theme = name.value), { flush: 'sync' });

  const palette = computed((): Palette => {
    const style = getComputedStyle(document.documentElement);
    // The build shortens #ffffff to #fff.
    const colors = NAMES.map((color) => [
      color,
      style
        .getPropertyValue(`--${color}`)
        .trim()
        .replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3'),
    ]);
    return { ...(Object.fromEntries(colors) as Record<ColorName, string>), series: SERIES[name.value] };
  });

  function toggle(): void {
    chosen.value = name.value === 'dark' ? 'light' : 'dark';
    localStorage.setItem(KEY, chosen.value);
  }

  return { name, palette, toggle };
});
