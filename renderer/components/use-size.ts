import { onBeforeUnmount, onMounted, shallowRef, type ShallowRef } from 'vue';

export interface Size {
  width: number;
  height: number;
}

/** The size of an element in whole CSS pixels, as it changes. */
export function useSize(element: Readonly<ShallowRef<HTMLElement | null>>): ShallowRef<Size> {
  const size = shallowRef<Size>({ width: 0, height: 0 });
  const observer = new ResizeObserver(
    ([{ contentRect }]) =>
      (size.value = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) }),
  );
  onMounted(() => element.value && observer.observe(element.value));
  onBeforeUnmount(() => observer.disconnect());
  return size;
}
