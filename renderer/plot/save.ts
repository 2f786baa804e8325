import { formatCsvRow, type Cell } from '../../core/io/csv.ts';
import type { Palette } from '../stores/theme.ts';
import { FONT } from './layers.ts';
import { legendOf, type PlotSpec } from './spec.ts';

const LINE = 20;
const MARGIN = 12;

/** The plot's numbers at full precision. Dots follow as rows of their own, with a column of their own. */
function tableOf({ x, yLabel, curves = [], bands = [], dots, heat }: PlotSpec): Cell[][] {
  if (heat) {
    const cells = heat.y.flatMap((y, row) =>
      x.values.map((value, i) => [value, y, heat.values[row * x.values.length + i]]),
    );
    return [[x.label, yLabel, heat.label], ...cells];
  }
  const columns = [
    ...curves.map(({ label, style, values }, i) => ({
      label:
        style === 'faint'
          ? `${label} ${curves.slice(0, i + 1).filter((curve) => curve.style === 'faint').length}`
          : label,
      values,
    })),
    ...bands.flatMap(({ label, low, high }) => [
      { label: `${label}, low`, values: low },
      { label: `${label}, high`, values: high },
    ]),
  ];
  const extra = dots ? [dots.label] : [];
  return [
    [x.label, ...columns.map(({ label }) => label), ...extra],
    ...x.values.map((value, i) => [
      value,
      ...columns.map(({ values }) => values[i] ?? null),
      ...extra.map(() => null),
    ]),
    ...(dots?.points ?? []).map((point) => [point.x, ...columns.map(() => null), point.y]),
  ];
}

export function download(blob: Blob, title: string, extension: string): void {
  const name = title
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')
    .toLowerCase();
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(blob),
    download: `${name || 'plot'}.${extension}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function saveCsv(spec: PlotSpec): void {
  // Without the byte-order mark, Excel garbles units such as N·m.
  download(
    new Blob([`\uFEFF${tableOf(spec).map(formatCsvRow).join('\n')}\n`], { type: 'text/csv' }),
    spec.title,
    'csv',
  );
}

/** The plot as it is drawn, on its background, with the title and the legend above it. */
export async function savePng(spec: PlotSpec, drawn: HTMLCanvasElement, palette: Palette): Promise<void> {
  const width = drawn.width / devicePixelRatio;
  const canvas = new OffscreenCanvas(1, 1);
  const context = canvas.getContext('2d');
  if (!context) return;
  context.font = `12px ${FONT}`;
  const pen = { x: MARGIN, y: 2 * LINE };
  const legend = legendOf(spec, palette).map((entry) => {
    const length = 30 + context.measureText(entry.label).width;
    if (pen.x > MARGIN && pen.x + length > width) Object.assign(pen, { x: MARGIN, y: pen.y + LINE });
    pen.x += length;
    return { ...entry, x: pen.x - length, y: pen.y };
  });
  const top = pen.y + LINE / 2;
  Object.assign(canvas, {
    width: drawn.width + MARGIN * devicePixelRatio,
    height: drawn.height + (top + MARGIN) * devicePixelRatio,
  });
  context.fillStyle = palette.panel;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(drawn, (MARGIN / 2) * devicePixelRatio, top * devicePixelRatio);
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { fillStyle: palette.text, font: `600 13px ${FONT}`, textBaseline: 'middle' });
  context.fillText(spec.title, MARGIN, LINE);
  context.font = `12px ${FONT}`;
  for (const { label, color, shape, x, y } of legend) {
    context.fillStyle = palette.muted;
    context.fillText(label, x + 18, y);
    context.fillStyle = shape === 'area' ? `${color}50` : color;
    const boxes = {
      line: [[0, -1, 14, 2]],
      dashed: [
        [0, -1, 5, 2],
        [9, -1, 5, 2],
      ],
      dot: [[5, -2, 5, 5]],
      area: [[0, -4, 14, 8]],
    };
    for (const [left, up, across, down] of boxes[shape]) context.fillRect(x + left, y + up, across, down);
  }
  download(await canvas.convertToBlob(), spec.title, 'png');
}

const DRAWING_WIDTH = 1_600;

/** An SVG element of the page, whose looks are all in its attributes. */
export async function saveDrawing(element: SVGSVGElement, title: string, kind: 'svg' | 'png'): Promise<void> {
  const [copy, box] = [element.cloneNode(true) as SVGSVGElement, element.viewBox.baseVal];
  const [width, height] = [DRAWING_WIDTH, Math.round((DRAWING_WIDTH * box.height) / box.width)];
  copy.setAttribute('width', String(width));
  copy.setAttribute('height', String(height));
  const text = new XMLSerializer().serializeToString(copy);
  const blob =
    kind === 'svg' ? new Blob([text], { type: 'image/svg+xml' }) : await pngOf(text, width, height);
  download(blob, title, kind);
}

async function pngOf(text: string, width: number, height: number): Promise<Blob> {
  const [image, canvas] = [new Image(), new OffscreenCanvas(width, height)];
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  canvas.getContext('2d')?.drawImage(image, 0, 0);
  return canvas.convertToBlob();
}
