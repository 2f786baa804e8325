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

/** Text as editors and spreadsheets save it, without its byte-order mark and with \n line ends. */
export function decodeText(bytes: Uint8Array, place: string): string {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    // Digits and punctuation are the same in every legacy code page, so only names can come out wrong.
    text = new TextDecoder('windows-1252').decode(bytes);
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

export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = /position (\d+)/.exec(messageOf(error))?.[1];
    const place = offset ? `${path}:${lineAt(text, Number(offset))}` : path;
    throw badInput(place, `is not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`, RESTORE);
  }
}
