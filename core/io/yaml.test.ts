import { expect, test } from 'vitest';
import { scratchFile } from '../../testing/scratch.ts';
import { YamlFile } from './yaml.ts';

const read = async (...parts) =>
  (await YamlFile.read(await scratchFile('a.yaml', Buffer.concat(parts.map((part) => Buffer.from(part))))))
    .value;
/** "Рука" in Windows-1251. */
const CYRILLIC = [0xd0, 0xf3, 0xea, 0xe0];

test.each([
  ['a Western code page', ['title: T', [0xf6], 'n', [0xe4, 0xeb]], 'Tönäë'],
  ['UTF-8 with a stray byte', ['title: Tönä', [0xeb]], 'Tönäë'],
  ['three accents in a row', ['title: ääö'], 'ääö'],
  ['a comment in another code page', ['# ', CYRILLIC, '\ntitle: arm'], 'arm'],
  ['the fence of a page', ['```yaml\ntitle: arm\n```\n'], 'arm'],
])('%s is read', async (_, parts, title) => {
  expect(await read(...parts)).toEqual({ title });
});

test.each([
  [['a: 1\ntitle: ', CYRILLIC], /a.yaml:2: has text in a code page.*UTF-8/s],
  [['\r\n'], /a.yaml: is empty/],
])('what cannot be read says why: %#', async (parts, message) => {
  await expect(read(...parts)).rejects.toThrow(message);
});
