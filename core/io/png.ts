import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

/** Pixels per CSS pixel: 384 dots an inch. */
const ZOOM = 4;
const SCRIPTS = ['latin', 'latin-ext', 'greek', 'cyrillic'];

let starting: Promise<void> | undefined;

/** With a font that ships with Droplab, so that a figure is the same on any computer. */
export async function svgToPng(svg: string): Promise<Uint8Array> {
  const shipped = (path: string): Promise<Buffer> => readFile(createRequire(import.meta.url).resolve(path));
  const { initWasm, Resvg } = await import('@resvg/resvg-wasm');
  await (starting ??= initWasm(shipped('@resvg/resvg-wasm/index_bg.wasm')));
  const fontBuffers = await Promise.all(
    SCRIPTS.map((script) => shipped(`@fontsource/arimo/files/arimo-${script}-400-normal.woff2`)),
  );
  const renderer = new Resvg(svg, { fitTo: { mode: 'zoom', value: ZOOM }, font: { fontBuffers } });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}
