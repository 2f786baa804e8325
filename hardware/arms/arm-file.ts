import { basename, dirname, resolve } from 'node:path';
import { Document, isMap, visit } from 'yaml';
import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { makeFolder, writeAtomically } from '../../core/io/files.ts';
import { requireKnownFormat } from '../../core/io/text.ts';
import { YamlFile } from '../../core/io/yaml.ts';
import { validate } from '../../core/validate.ts';
import { ARM_FORMAT, hasNewerKeys, olderZeros, withClosingGrippers } from './arm-format.ts';
import { configSchema, flawsOf, type ArmConfig } from './config.ts';
import { isShipped, presetFile, presetNamed, type Preset } from './presets.ts';
import { unusableKeys } from './unusable-keys.ts';

const REMEDY = 'docs/arms.md describes every key of an arm file.';
/** A remembered arm may stand on a user's file, and that on a preset, and that on another. */
const MAX_LAYERS = 6;

/** What an arm file says besides the config: what it builds on, and where the arm is plugged in. */
const headSchema = z.looseObject({
  format: z.int().min(1).optional(),
  preset: z.string().optional(),
  file: z.string().optional(),
  port: z.string().optional(),
  serialNumber: z.coerce.string().optional(),
});

export interface ArmRecord {
  name: string;
  path: string;
  config: ArmConfig;
  preset: Preset | undefined;
  port: string | undefined;
  serialNumber: string | undefined;
}

type Tree = Record<string, unknown>;

function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Maps are merged key by key, and anything else is replaced. */
function overlay(under: unknown, over: unknown): unknown {
  if (!isTree(under) || !isTree(over)) return over === undefined ? under : over;
  const [below, above] = [under, over].map((tree) => new Map(Object.entries(tree)));
  return Object.fromEntries(
    [...new Set([...below.keys(), ...above.keys()])].map((key) => [
      key,
      overlay(below.get(key), above.get(key)),
    ]),
  );
}

interface Layer {
  source: YamlFile;
  head: z.output<typeof headSchema>;
  body: Tree;
}

/** The file, then what it builds on. */
async function layersOf(source: YamlFile, depth = 1): Promise<Layer[]> {
  requireKnownFormat(source.path, source.value, ARM_FORMAT);
  const { format, preset, file, port, serialNumber, ...body } = source.check(headSchema, REMEDY);
  if (depth > MAX_LAYERS || (preset !== undefined && file !== undefined))
    throw badInput(
      source.place(['file']),
      depth > MAX_LAYERS ? 'leads round in a circle' : 'is given beside a preset',
      'Build on one file or preset.',
    );
  const beside = (path: string): string => resolve(dirname(source.path), path.replaceAll('\\', '/'));
  if (typeof body.robot === 'string' && !isShipped(body.robot)) body.robot = beside(body.robot);
  const base =
    preset === undefined ? file && beside(file) : presetFile(presetNamed(preset, source.place(['preset'])));
  return [
    { source, head: { format, preset, port, serialNumber }, body },
    ...(base ? await layersOf(await YamlFile.read(base), depth + 1) : []),
  ];
}

function merged(layers: readonly Layer[]): unknown {
  return layers.reduceRight<unknown>((under, { body }) => overlay(under, body), {});
}

/** The user's files, without the preset that they stand on. */
function ownOf(layers: readonly Layer[]): Layer[] {
  return layers.slice(0, layers.findIndex(({ head }) => head.preset !== undefined) + 1 || undefined);
}

function placeIn(layers: readonly Layer[], keys: string[]): string {
  const layer =
    layers.find(({ source }) => source.document.hasIn(keys)) ??
    layers.find(({ source }) => source.document.hasIn(keys.slice(0, -1))) ??
    layers[0];
  return layer.source.place(keys);
}

/** What the layers say, and the zeros that must take the place of their preset's if the file is in format 1. */
function configOf(layers: readonly Layer[]): { config: ArmConfig; keptZeros: Record<string, Tree> } {
  const parse = (tree: unknown): ArmConfig =>
    validate(configSchema, tree, { place: (keys) => placeIn(layers, keys), remedy: REMEDY });
  const isStated = (keys: string[]): boolean =>
    ownOf(layers).some(({ source }) => source.document.hasIn(keys));
  const { format = 1 } = layers[0].head;
  const keptZeros = format === 1 ? olderZeros(parse(merged(layers)), isStated) : {};
  return { config: withClosingGrippers(parse(overlay(merged(layers), { motors: keptZeros }))), keptZeros };
}

/** A file that `isStored` may date from before its unusable keys were refused, so it opens in spite of them. */
export async function recordOf(source: YamlFile, { isStored = false } = {}): Promise<ArmRecord> {
  const layers = await layersOf(source);
  const place = (keys: string[]): string => placeIn(layers, keys);
  const { config } = configOf(layers);
  for (const { keys, cause, remedy } of flawsOf(config)) throw badInput(place(keys), cause, remedy);
  // What a preset brings along cannot be removed by the user.
  const own = ownOf(layers);
  for (const { keys, cause, remedy } of isStored ? [] : unusableKeys(config))
    if (own.some((layer) => layer.source.document.hasIn(keys))) throw badInput(place(keys), cause, remedy);
  const stated = (key: 'preset' | 'port' | 'serialNumber'): string | undefined =>
    layers.find(({ head }) => head[key] !== undefined)?.head[key];
  const preset = stated('preset');
  return {
    name: basename(source.path).replace(/\.ya?ml$/i, ''),
    path: source.path,
    config,
    preset: preset === undefined ? undefined : presetNamed(preset),
    port: stated('port'),
    serialNumber: stated('serialNumber'),
  };
}

export async function readArmFile(path: string): Promise<ArmRecord> {
  return recordOf(await YamlFile.read(resolve(path)), { isStored: true });
}

export async function readPreset(name: string): Promise<ArmRecord> {
  const preset = presetNamed(name);
  return { ...(await readArmFile(presetFile(preset))), preset };
}

/** An arm file with some top-level keys set, and its comments kept. Nothing is written yet. */
export function amendedArmFile(path: string, changes: Tree, original?: YamlFile): YamlFile {
  const document = original?.document.clone() ?? new Document({ format: ARM_FORMAT });
  for (const [key, value] of Object.entries(changes).filter(([, each]) => each !== undefined)) {
    const node = document.createNode(value);
    // A line per joint.
    visit(node, {
      Map(_, map, ancestors) {
        map.flow = ancestors.length > 0 && !map.items.some((pair) => isMap(pair.value));
      },
    });
    document.set(key, node);
  }
  return YamlFile.parse(document.toString({ lineWidth: 0 }), path);
}

/** The file in the oldest format whose readers take it rightly. */
async function inItsFormat(source: YamlFile): Promise<Document> {
  const layers = await layersOf(source);
  const { config, keptZeros } = configOf(layers);
  const { format = 1 } = layers[0].head;
  const document = source.document.clone();
  const hasClosedZero = Object.values(config.motors).some(({ zero }) => zero === 'closed');
  if (ownOf(layers).some(({ body }) => hasNewerKeys(body))) {
    document.set('format', ARM_FORMAT);
    // The new format would no longer keep these by itself.
    for (const [name, { zero }] of Object.entries(keptZeros)) document.setIn(['motors', name, 'zero'], zero);
  } else if (format > 1 && !hasClosedZero) document.set('format', 1);
  return document;
}

export async function writeArmFile(source: YamlFile): Promise<void> {
  const { path } = source;
  const document = await inItsFormat(source);
  await makeFolder(dirname(path));
  await writeAtomically(path, document.toString({ lineWidth: 0 }), { durable: true });
}

export async function updateArmFile(path: string, changes: Partial<ArmConfig>): Promise<ArmRecord> {
  const amended = amendedArmFile(path, changes, await YamlFile.read(path));
  const record = await recordOf(amended, { isStored: true });
  await writeArmFile(amended);
  return record;
}
