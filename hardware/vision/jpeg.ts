import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { badInput } from '../../core/errors.ts';
import type { GreyImage } from './detector.ts';

/** Red, green, blue and alpha of each pixel, row by row. */
export interface ColourImage {
  width: number;
  height: number;
  data: Uint8ClampedArray;
}

/** Pixels along either side of a picture. */
export const LARGEST_SIDE = 4_096;
const QUALITY = 80;

interface Codec<Work> {
  init(module: unknown, options: object): Promise<void>;
  default: Work;
}

/** MozJPEG, as WebAssembly. Its package would fetch that from a URL. */
async function start<Work>(name: 'encode' | 'decode'): Promise<Codec<Work>> {
  const short = name.slice(0, 3);
  const file = createRequire(import.meta.url).resolve(`@jsquash/jpeg/codec/${short}/mozjpeg_${short}.wasm`);
  const codec = (await import(/* @vite-ignore */ `@jsquash/jpeg/${name}.js`)) as Codec<Work>;
  await codec.init(new WebAssembly.Module(await readFile(file)), { printErr: () => undefined });
  return codec;
}

let encoder: Promise<Codec<(image: ColourImage, options: object) => Promise<ArrayBuffer>>> | undefined;
let decoder: Promise<Codec<(bytes: Uint8Array) => Promise<ColourImage>>> | undefined;

export async function encodeJpeg(image: ColourImage): Promise<Uint8Array> {
  const codec = await (encoder ??= start('encode'));
  const options = { quality: QUALITY, baseline: true, progressive: false, optimize_coding: false };
  return new Uint8Array(await codec.default(image, options));
}

/** The width and height in a JPEG's frame header, which is found by stepping over the segments before it. */
function sizeOf(bytes: Uint8Array): number[] | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 2; at + 9 <= bytes.length && bytes[at] === 0xff; at += 2 + view.getUint16(at + 2))
    if ([0xc0, 0xc1, 0xc2].includes(bytes[at + 1])) return [view.getUint16(at + 7), view.getUint16(at + 5)];
  return undefined;
}

export async function decodeJpeg(bytes: Uint8Array): Promise<ColourImage> {
  const refusal = (cause: string): Error =>
    badInput('a picture of the camera', cause, 'Check the camera, and choose it again.');
  const size = sizeOf(bytes);
  if (!size) throw refusal('is not a JPEG');
  if (Math.max(...size) > LARGEST_SIDE) throw refusal(`has a side of over ${LARGEST_SIDE} pixels`);
  const codec = await (decoder ??= start('decode'));
  return codec.default(bytes).catch(() => {
    throw refusal('is damaged');
  });
}

/** By the luma of ITU-R BT.601. */
export function toGrey({ width, height, data }: ColourImage): GreyImage {
  const pixels = new Uint8Array(width * height);
  for (let i = 0; i < pixels.length; i++)
    pixels[i] = (77 * data[4 * i] + 150 * data[4 * i + 1] + 29 * data[4 * i + 2]) >> 8;
  return { width, height, pixels };
}
