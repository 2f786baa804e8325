import { isUtf8 } from 'node:buffer';
import type * as z from 'zod';
import { badInput, messageOf } from '../errors.ts';
import { validate } from '../validate.ts';
import { readBytes } from './files.ts';

const RESTORE = 'Correct the file, or restore it from a copy.';

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows in the zero half of each Latin character.
  if (bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  if (bytes[0] === 0 && bytes[1] > 0) return 'utf-16be';
  return 'utf-8';
}

/** Digits and punctuation are the same in every legacy code page, so only names can come out wrong. */
function decodeLegacy(bytes: Uint8Array): string {
  const western = new TextDecoder('windows-1252');
  const raw = Buffer.from(bytes).toString('latin1');
  const pieces = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
  let surplus = 0;
  // UTF-8 with a few stray bytes, as after an edit in an old program, keeps its other letters.
  const mended = raw.replace(pieces, (piece) => {
    surplus += piece.length > 1 ? 1 : -1;
    return piece.length > 1
      ? Buffer.from(piece, 'latin1').toString()
      : western.decode(Buffer.from(piece, 'latin1'));
  });
  return surplus > 0 ? mended : western.decode(bytes);
}

/** Whether a piece of the text of those bytes is of a code page that is not Western, and so came out wrong. */
export function isGarbled(piece: string, bytes: Uint8Array): boolean {
  return (
    /[\x80-\xff\u0152-\u0192\u2013-\u2122]{3}/.test(piece) && encodingOf(bytes) === 'utf-8' && !isUtf8(bytes)
  );
}

/** Without the fence that comes along when it is copied from a page. Lines keep their numbers. */
export function contentsOf(text: string, path: string): string {
  if (text.trim() === '')
    throw badInput(path, 'is empty', 'Check that it is the right file, and that it was saved whole.');
  return text.trimStart().startsWith('```') ? text.replace(/^```.*$/gm, '') : text;
}

/** Text as editors and spreadsheets save it, without its byte-order mark and with \n line ends. */
export function decodeText(bytes: Uint8Array, place: string): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    text = decodeLegacy(bytes);
  }
  if (text.includes('\0')) throw badInput(place, 'is not a text file', 'Save it as text in UTF-8.');
  // eslint-disable-next-line no-control-regex -- DOS programs end a file with Ctrl-Z
  return text.replace(/\r+\n|\r/g, '\n').replace(/^\uFEFF+|\u001a$/g, '');
}

export async function readText(path: string): Promise<string> {
  return decodeText(await readBytes(path), path);
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** Reads a JSON file that must fit the schema. */
export async function readChecked<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
  remedy = RESTORE,
): Promise<z.output<Schema>> {
  return checkStored(path, schema, await readJson(path), remedy);
}

/** Said before the schema is tried, whose complaints would then mislead. */
export function requireKnownFormat(path: string, stored: unknown, newest: number): void {
  const { format } = Object(stored) as { format?: unknown };
  if (typeof format === 'number' && format > newest)
    throw badInput(
      path,
      `is in format ${format}, and this version of Droplab reads up to ${newest}`,
      'Update Droplab to open it.',
    );
}

export function checkStored<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
  stored: unknown,
  remedy = RESTORE,
): z.output<Schema> {
  return validate(schema, stored, {
    place: (keys) => [path, keys.join('.')].filter(Boolean).join(': '),
    remedy,
  });
}

export async function readJson(path: string): Promise<unknown> {
  return parseJson(await readText(path), path);
}

export function parseJson(given: string, path: string): unknown {
  const text = contentsOf(given, path);
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = /position (\d+)/.exec(messageOf(error))?.[1];
    const place = offset ? `${path}:${lineAt(text, Number(offset))}` : path;
    throw badInput(place, `is not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`, RESTORE);
  }
}
