import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectClose } from '../../../testing/numeric.ts';
import { ARM_TEXTS, armUrdf } from '../../../testing/robots.ts';
import { scratchFolder } from '../../../testing/scratch.ts';
import { DroplabError, loadRobot, parseRobot, RobotState } from '../../index.ts';
import { Random } from '../../math/random.ts';

async function folderWith(files) {
  const folder = await scratchFolder();
  for (const [path, contents] of Object.entries(files)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), contents);
  }
  return folder;
}

const xacro = (body) => `<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">\n${body}</robot>`;

test.each(Object.entries(ARM_TEXTS))(
  'the arm in %s has the dynamics worked out on paper',
  async (_, text) => {
    const state = new RobotState(await parseRobot(text));
    state.assign(state.q, { shoulder: Math.PI / 2, elbow: 0 });
    expectClose(state.position('fore'), [0.3, 0, 0], 0, 1e-12);
    expectClose(state.gravityTorques(), [-9.81 * 0.6, -9.81 * 0.15], 1e-12);
    expectClose(state.massMatrix(), [0.245, 0.0775, 0.0775, 0.0325], 1e-12);
  },
);

test('xacro takes arguments, includes and YAML', async () => {
  expectClose(
    new RobotState(await parseRobot(ARM_TEXTS.xacro, { args: { length: '2' } })).position('fore'),
    [0, 0, 2],
    0,
    1e-12,
  );
  const folder = await folderWith({
    'pkg/urdf/r.xacro': xacro(
      `<xacro:include filename="$(find pkg)/urdf/part.xacro"/><xacro:part values="\${xacro.load_yaml('../m.yaml')}"/>`,
    ),
    'pkg/urdf/part.xacro': xacro(
      `<xacro:macro name="part" params="values"><link name="\${values['names'][1]}"/></xacro:macro>`,
    ),
    'pkg/m.yaml': 'names: [first, second]',
  });
  expect((await loadRobot(join(folder, 'pkg/urdf/r.xacro'))).links[0].name).toBe('second');
});

test.each([
  ['a byte-order mark', (text) => `\uFEFF${text}`],
  ['Windows line ends', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['a blank line before the declaration', (text) => `\n${text}`],
])('a file with %s reads like a clean one', async (_, save) => {
  const folder = await folderWith({ 'arm.urdf': save(armUrdf()) });
  expect(await loadRobot(join(folder, 'arm.urdf'))).toEqual(await parseRobot(armUrdf()));
});

describe('meshes', () => {
  const corners = [0, 0, 0, 1, 0, 0, 0, 2, 0];
  const floats = Buffer.from(Float32Array.from(corners).buffer);
  // Exporters begin binary files with "solid" too.
  const binaryStl = Buffer.concat([
    Buffer.from('solid'.padEnd(80)),
    Buffer.from([1, 0, 0, 0]),
    Buffer.alloc(12),
    floats,
    Buffer.alloc(2),
  ]);
  const FILES = {
    'binary.stl': binaryStl,
    'text.stl':
      'solid t\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 2e0 0\nendloop\nendfacet\nendsolid',
    'part.obj': '# one\r\nv 0 0 0\r\nv 1 0 0\r\nv 0 2 0\r\nf 1/1/1 2//1 -1\r\n',
    'part.dae': `<COLLADA><asset><unit meter="0.01"/></asset><library_geometries><geometry id="g"><mesh>
      <source id="p"><float_array count="9">${corners.map((value) => 100 * value).join(' ')}</float_array></source>
      <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
      <triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
      </mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="s"><node><instance_geometry url="#g"/></node>
      </visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>`,
    'part.gltf': JSON.stringify({
      asset: { version: '2.0' },
      scenes: [{ nodes: [0] }],
      nodes: [{ mesh: 0 }],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
      accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3' }],
      bufferViews: [{ buffer: 0, byteLength: 36 }],
      buffers: [{ byteLength: 36, uri: `data:application/octet-stream;base64,${floats.toString('base64')}` }],
    }),
  };

  async function visualOf(address, files, options = () => ({})) {
    const folder = await folderWith({
      'pkg/urdf/arm.urdf': armUrdf(`<mesh filename="${address}" scale="2 2 2"/>`),
      ...files,
    });
    const { links, warnings } = await loadRobot(join(folder, 'pkg/urdf/arm.urdf'), options(folder));
    return { ...links[1].visuals[0], warnings };
  }

  test.each(Object.entries(FILES))('%s is read and scaled', async (name, contents) => {
    const { mesh, warnings } = await visualOf(name, { [`pkg/urdf/${name}`]: contents });
    expect(warnings).toEqual([]);
    expectClose(
      [...mesh.triangles].map((i) => mesh.positions.subarray(3 * i, 3 * i + 3)),
      corners.map((value) => 2 * value),
      1e-6,
    );
  });

  test.each([
    'package://pkg/meshes/a.stl',
    'package://renamed/meshes/A.STL',
    '..\\Meshes\\a.stl',
    'file://../meshes/a.stl',
    'C:\\work\\pkg\\meshes\\a.stl',
  ])('%s is found', async (address) =>
    expect((await visualOf(address, { 'pkg/meshes/a.stl': binaryStl })).kind).toBe('mesh'),
  );

  test('one that is missing, broken or out of bounds is a warning and a placeholder', async () => {
    const files = { 'far/away/a.stl': binaryStl, 'pkg/urdf/cut.stl': binaryStl.subarray(0, 100) };
    const packages = (folder) => ({ packages: { other: join(folder, 'far/away') } });
    const fenced = (folder) => ({ ...packages(folder), within: [join(folder, 'pkg')] });
    expect((await visualOf('package://other/a.stl', files, packages)).kind).toBe('mesh');
    for (const [address, options] of [
      ['package://other/a.stl'],
      ['cut.stl'],
      ['package://other/a.stl', fenced],
    ])
      expect(await visualOf(address, files, options)).toMatchObject({
        placeholder: true,
        warnings: [expect.anything()],
      });
  });
});

const joint = (parent, child) =>
  `<joint name="${parent}${child}" type="fixed"><parent link="${parent}"/><child link="${child}"/></joint>`;
const urdf = (...lines) => ['<robot name="r">', '<link name="a"/>', ...lines, '</robot>'].join('\n');

test.each([
  ['malformed XML', urdf('<link name="b">', '<visual></link>'), /bad\.urdf:4/],
  [
    'a cycle',
    urdf('<link name="b"/><link name="c"/>', joint('b', 'c'), joint('c', 'b')),
    /bad\.urdf:\d.*(cycle|loop)/s,
  ],
  ['two roots', urdf('<link name="b"/>'), /bad\.urdf:3.*root/s],
  ['a missing parent', urdf(joint('nobody', 'a')), /bad\.urdf:3.*nobody/s],
  [
    'a bad number',
    urdf('<link name="b"><inertial><mass value="1kg"/></inertial></link>', joint('a', 'b')),
    /bad\.urdf:3.*1kg/s,
  ],
  [
    'an external entity',
    `<!DOCTYPE robot [<!ENTITY x SYSTEM "secret.txt">]>\n<robot name="r"><link name="&x;"/></robot>`,
    /entit/i,
  ],
  ['deep nesting', urdf('<a>'.repeat(5_000) + '</a>'.repeat(5_000)), /400/],
  [
    'code in an expression',
    xacro('<link name="${[].constructor.constructor(\'return 1\')()}"/>'),
    /bad\.urdf:2/,
  ],
  ['an import', xacro('<link name="${__import__(\'os\')}"/>'), /bad\.urdf:2.*__import__/s],
  [
    'an endless macro',
    xacro('<xacro:macro name="m"><xacro:m/><xacro:m/></xacro:macro><xacro:m/>'),
    /bad\.urdf:2/,
  ],
  ['a huge value', xacro('<link name="${\'a\' * 10**9}"/>'), /bad\.urdf:2/],
])('%s is refused with its place', async (_, text, message) => {
  const folder = await folderWith({ 'bad.urdf': text, 'secret.txt': 'secret' });
  const error = await loadRobot(join(folder, 'bad.urdf')).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(DroplabError);
  expect(error.message).toMatch(message);
  expect(error.problem.remedy).toBeTruthy();
});

test.each(Object.entries(ARM_TEXTS))(
  'mutations of %s load or are refused, and never crash',
  async (format, text) => {
    const random = new Random(7);
    const pick = (list) => list[random.integer(list.length)];
    const values = [
      '',
      '0',
      '0 0 0',
      '-1',
      '1e999',
      'nan',
      '1 2',
      'upper',
      'world',
      '__proto__',
      'ball',
      '${',
      '$(arg)',
      '1e300 1e300 1e300',
    ];
    const outcomes = new Set();
    for (let round = 0; round < (format === 'mjcf' ? 60 : 400); round++) {
      const { index, 0: found } = pick(
        [
          ...text.matchAll(
            pick([/(?<==")[^"]*/g, /(?<=>)[^<\s][^<]*/g, /<[^<]*\/>/g, / \w+="[^"]*"/g, /./g]),
          ),
        ].concat({ index: 0, 0: '' }),
      );
      const mutant =
        text.slice(0, index) +
        pick([pick(values), pick(values), '', found + found]) +
        text.slice(index + found.length);
      const outcome = await parseRobot(mutant)
        .then((robot) => new RobotState(robot).massMatrix())
        .catch((error) => error);
      if (outcome instanceof Error)
        expect(outcome, `${outcome.stack}\n${mutant}`).toBeInstanceOf(DroplabError);
      outcomes.add(outcome instanceof Error);
    }
    expect(outcomes.size).toBe(2);
  },
);
