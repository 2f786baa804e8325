import type uPlot from 'uplot';
import { formatNumber } from '../format.ts';
import type { Palette } from '../stores/theme.ts';
import { extentOf, type Dots, type HeatMap } from './spec.ts';

// What uPlot does not draw by itself. Its canvas is in device pixels.

/** Five points of the viridis colour map, which is even in lightness and reads in grey. */
const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];
/** CSS pixels to the right of a heat map, for its scale. */
export const SCALE_WIDTH = 84;
export const FONT = '"Segoe UI", Inter, Roboto, "Liberation Sans", system-ui, sans-serif';

function heatColor(share: number): number[] {
  const position = share * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(position), VIRIDIS.length - 2);
  return VIRIDIS[below].map((channel, i) => channel + (position - below) * (VIRIDIS[below + 1][i] - channel));
}

function clipped({ ctx, bbox }: uPlot, draw: (context: CanvasRenderingContext2D) => void): void {
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.setLineDash([]);
  draw(ctx);
  ctx.restore();
}

export function drawHeatMap(plot: uPlot, { y, values, label, leastTop }: HeatMap, palette: Palette): void {
  const [low, high] = extentOf([...values, leastTop ?? null]);
  const width = values.length / y.length;
  const image = new ImageData(width, y.length);
  values.forEach((value, i) => {
    const pixel = (y.length - 1 - Math.floor(i / width)) * width + (i % width);
    if (value !== null) image.data.set([...heatColor((value - low) / (high - low || 1)), 255], 4 * pixel);
  });
  const source = new OffscreenCanvas(width, y.length);
  source.getContext('2d')?.putImageData(image, 0, 0);
  const { ctx, bbox } = plot;
  ctx.drawImage(source, bbox.left, bbox.top, bbox.width, bbox.height);

  const left = bbox.left + bbox.width + 8 * devicePixelRatio;
  const gradient = ctx.createLinearGradient(0, bbox.top + bbox.height, 0, bbox.top);
  VIRIDIS.forEach((color, i) => gradient.addColorStop(i / (VIRIDIS.length - 1), `rgb(${color.join()})`));
  ctx.save();
  ctx.fillStyle = gradient;
  ctx.fillRect(left, bbox.top, 10 * devicePixelRatio, bbox.height);
  Object.assign(ctx, {
    fillStyle: palette.muted,
    font: `${11 * devicePixelRatio}px ${FONT}`,
    textAlign: 'left',
    textBaseline: 'middle',
  });
  for (const share of [0, 0.5, 1])
    ctx.fillText(
      formatNumber(low + share * (high - low), 3),
      left + 14 * devicePixelRatio,
      bbox.top + (1 - share) * bbox.height,
    );
  ctx.translate(left + (SCALE_WIDTH - 16) * devicePixelRatio, bbox.top + bbox.height / 2);
  ctx.rotate(-Math.PI / 2);
  ctx.textAlign = 'center';
  ctx.fillText(label, 0, 0, bbox.height);
  ctx.restore();
}

export function drawDots(plot: uPlot, { points }: Dots, color: string): void {
  clipped(plot, (context) => {
    context.fillStyle = color;
    for (const { x, y, weight } of points) {
      context.globalAlpha = 0.18 + 0.77 * weight;
      context.beginPath();
      context.arc(
        plot.valToPos(x, 'x', true),
        plot.valToPos(y, 'y', true),
        (1.4 + 1.2 * weight) * devicePixelRatio,
        0,
        2 * Math.PI,
      );
      context.fill();
    }
  });
}

export function drawLevel(plot: uPlot, value: number, color: string): void {
  const y = plot.valToPos(value, 'y', true);
  clipped(plot, (context) => {
    Object.assign(context, { strokeStyle: color, lineWidth: devicePixelRatio });
    context.setLineDash([5 * devicePixelRatio, 4 * devicePixelRatio]);
    context.beginPath();
    context.moveTo(plot.bbox.left, y);
    context.lineTo(plot.bbox.left + plot.bbox.width, y);
    context.stroke();
  });
}
