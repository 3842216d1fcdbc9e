// Runs the tutorial, and reads the VTK files with a reader that is not ours.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { expect, onTestFinished, test } from 'vitest';
import { jobJsonSchema } from '../src/job/schema.js';
import { smallJob, workspace } from './helpers.js';

const PYTHON = '/usr/bin/python3';
const lacks = (module) =>
  !process.env.CI && spawnSync(PYTHON, ['-c', `import ${module}`]).status !== 0;
const page = (name) => readFileSync(new URL(`../../../docs/${name}.md`, import.meta.url), 'utf8');

test.skipIf(lacks('numpy'))(
  'every snippet of the tutorial runs (needs python3-numpy)',
  async () => {
    const { write, start, run, path } = workspace();
    const home = process.cwd();
    process.chdir(path());
    onTestFinished(() => process.chdir(home));
    const snippets = [...page('tutorial').matchAll(/^```(\w+)\r?\n(.*?)^```/gms)];
    expect(snippets.length).toBeGreaterThan(8);
    for (const [, language, code] of snippets) {
      const succeeds = async (ended) => {
        const { status, stderr } = await ended;
        expect(status, `${code}\n${stderr}`).toBe(0);
      };
      if (language === 'python') {
        await succeeds(start([code], [PYTHON, '-c']).ended);
      } else if (language === 'sh') {
        for (const line of code.trim().split('\n'))
          await succeeds(run(line.trim().split(' ').slice(1)));
      } else {
        write(/^# (\S+)/.exec(code)[1], code);
      }
    }
  },
);

test('the reference names every key and flag', async () => {
  const keys = [];
  JSON.stringify(jobJsonSchema(), (key, value) => {
    if (key === 'properties') keys.push(...Object.keys(value));
    return value;
  });
  const { stdout } = await workspace().run(['solve', '--help']);
  const flags = stdout.match(/--(?!help)[a-z-]+/g);
  expect([keys.length > 50, flags.length > 8]).toEqual([true, true]);
  const words = page('jobs').match(/[\w$-]+/g);
  expect([...keys, ...flags].filter((name) => !words.includes(name))).toEqual([]);
});

const READ_VTK = `
import json, sys
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader
def read(path, name):
    reader = vtkXMLImageDataReader() if path.endswith(".vti") else vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    data = reader.GetOutput()
    every = range(data.GetNumberOfPoints())
    parts = [data.GetPointData().GetArray(name + part) for part in ("_re", "_im")]
    return [[x for i in every for x in data.GetPoint(i)], [p.GetValue(i) for i in every for p in parts]]
print(json.dumps([read(*argument.split(":")) for argument in sys.argv[1:]]))
`;

test.skipIf(lacks('vtkmodules.vtkIOXML'))(
  'VTK reads back the exact fields (needs python3-vtk9)',
  async () => {
    const { solve, start } = workspace();
    const planes = [
      {
        plane: 'yz',
        at: 1.5,
        range: [
          [-1, 2],
          [-3, 1],
        ],
        size: [4, 7],
      },
    ];
    const bodies = [{ shape: 'sphere', radius: 1, boundary: 'hard' }];
    await solve({
      ...smallJob,
      tolerance: 1e-3,
      bodies,
      outputs: { farField: { grid: [5, 9] }, planes, surface: true },
    });
    const wanted = [
      'out/far-field.vtu:far_field',
      'out/plane-0.vti:scattered',
      'out/surface.vtu:pressure',
    ];
    const files = JSON.parse((await start(wanted, [PYTHON, '-c', READ_VTK]).ended).stdout);
    const exact = mieSphere({ wavenumber: 1, boundary: 'hard', incident: smallJob.excitations[0] });
    for (const [index, field] of [exact.farField, exact.scattered, exact.total].entries()) {
      const [points, values] = files[index];
      expect(values.length).toBeGreaterThan(50);
      // The tolerance bounds the fields in the fluid, and not the pressure on the surface.
      expect(relativeError(values, field(points))).toBeLessThan(index < 2 ? 1e-3 : 1e-2);
    }
  },
);
