/** Strokes on a 16×16 grid. */
export const ICONS = {
  play: 'M5 3l8 5-8 5z',
  pause: 'M5.5 3v10M10.5 3v10',
  stop: 'M4 4h8v8H4z',
  record: 'M8 4.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7z',
  print: 'M4.5 6V2.5h7V6M4.5 11.5h-2V6h11v5.5h-2M4.5 9.5h7v4h-7z',
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  folder: 'M2 4h4l1.5 1.5H14V13H2z',
  edit: 'M3 13l.6-2.8L11 3l2 2-7.2 7.4zM9.5 4.5l2 2',
  trash: 'M3 4.5h10M6 4.5V3h4v1.5M4.5 4.5L5 13.5h6l.5-9',
  again: 'M13 8a5 5 0 1 1-1.6-3.7M13 2.5v3h-3',
  sliders: 'M2 5h12M2 11h12M6 3v4M10.5 9v4',
  copy: 'M6 6h7.5v7.5H6zM10 3.5v-1H2.5V10h1',
  save: 'M8 2.5V10M5 7.5l3 3 3-3M3 13.5h10',
  theme: 'M13.5 9.5A6 6 0 1 1 6.5 2.5a5 5 0 0 0 7 7z',
  focus: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
} as const;

export type IconName = keyof typeof ICONS;
