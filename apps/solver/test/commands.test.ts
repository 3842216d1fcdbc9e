import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { jobJsonSchema } from '../src/job/schema.js';
import { cubeObj, smallJob, workspace } from './helpers.js';

const examples = fileURLToPath(new URL('../examples/', import.meta.url));

describe('inspect', () => {
  test('describes a mesh in metres, with its groups and repairs', async () => {
    const { run, write } = workspace();
    const file = write('CUBE.OBJ', cubeObj.replace('f 5 6 8 7', 'f 7 8 6 5'));
    const { area, volume, bodies, groups, repairs } = JSON.parse(
      (await run(['inspect', file, '--json', '--unit', 'cm'])).stdout,
    );
    expect([area * 1e4, volume * 1e6, bodies]).toEqual([
      expect.closeTo(6, 12),
      expect.closeTo(1, 12),
      1,
    ]);
    expect(groups).toMatchObject([
      { name: 'walls' },
      { name: 'top', area: expect.closeTo(1e-4, 12) },
    ]);
    expect(repairs).toHaveLength(1);
    expect((await run(['inspect', file])).stdout).toMatch(/area +6 m²/);
  });

  test('describes a job, with each body in its place', async () => {
    const { run, write } = workspace();
    const turns = [
      { axis: 'z', angle: 90 },
      { axis: [2, 0, 0], angle: 90 },
    ];
    write('cube.obj', cubeObj);
    const bodies = [
      {
        file: 'cube.obj',
        scale: [1, 2, 3],
        rotate: turns,
        translate: [10, 0, 0],
        boundary: 'hard',
      },
      { shape: 'cylinder', radius: 1, length: 2, translate: [5, -2, 0], boundary: 'soft' },
    ];
    const { stdout } = await run([
      'inspect',
      write('job.json', JSON.stringify({ ...smallJob, bodies })),
      '--json',
    ]);
    const found = JSON.parse(stdout);
    const close = (...values) => values.map((value) => expect.closeTo(value, 2));
    expect([found.area, found.volume]).toEqual(close(22 + 6 * Math.PI, 6 + 2 * Math.PI));
    expect(found.bounds).toEqual({ min: close(4, -3, -1), max: close(10, 0, 1) });
    expect([found.bodies, found.unknowns > 0, found.memoryBytes > 0]).toEqual([2, true, true]);
  });

  test('suggests the unit of a job that is absurdly large', async () => {
    const { run, write } = workspace();
    const job = {
      ...smallJob,
      wavenumber: 100,
      bodies: [{ shape: 'sphere', radius: 87.5, boundary: 'hard' }],
    };
    expect(await run(['inspect', write('job.yaml', job)])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('unit: mm'),
    });
  });

  test('refuses an open mesh, and writes its defects', async () => {
    const { run, write, path } = workspace();
    const file = write('lid.obj', cubeObj.replace('f 5 6 8 7', ''));
    expect((await run(['inspect', file, '--out', path()])).status).toBe(2);
    expect(existsSync(path('lid-defects.vtu'))).toBe(true);
  });

  const text = stringify(smallJob);
  test.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['a Latin-1 comment', Buffer.from(`# 90°\n${text}`, 'latin1')],
    ['no-break spaces', text.replaceAll(' ', '\u00a0')],
    ['upper-case keywords', text.replace('sphere', 'SPHERE').replace('soft', 'Soft')],
    ['document markers', `---\n${text}\n---\n`],
  ])('reads a job saved with %s', async (_, content) => {
    const { run, write } = workspace();
    const clean = await run(['inspect', write('job.yaml', text), '--json']);
    expect(JSON.parse(clean.stdout).area).toBeCloseTo(4 * Math.PI, 9);
    expect(await run(['inspect', write('job.yaml', content), '--json'])).toEqual({
      ...clean,
      status: 0,
    });
  });

  test('refuses a job past the limit of size', async () => {
    const { run, write } = workspace();
    expect((await run(['inspect', write('job.yaml', ' '.repeat(9e6))])).stderr).toContain(
      'larger than 8 MB',
    );
  });
});

describe('the command', () => {
  test.each(readdirSync(examples))('the example %s is a sound job', async (file) => {
    const { status, stdout } = await workspace().run(['inspect', examples + file, '--json']);
    expect([status, JSON.parse(stdout).warnings]).toEqual([0, []]);
  });

  test('lists the examples, and writes one out but over no file', async () => {
    const { start, run, read, path } = workspace();
    expect((await start(['example']).ended).stdout).toMatch(/sphere +A plane wave/);
    const text = readFileSync(`${examples}sphere.yaml`, 'utf8');
    expect((await run(['example', 'sphere'])).stdout).toBe(text);
    await run(['example', 'sphere', '--out', path('job.yaml')]);
    expect((await run(['example', 'head', '--out', path('job.yaml')])).status).toBe(2);
    expect(read('job.yaml')).toBe(text);
  });

  test.each([
    [['example', 'sphre'], 'The nearest is sphere'],
    [['solve', 'none.yaml'], 'none.yaml: it does not exist'],
    [['solve', 'job.yaml', '--threads', '0'], 'Give a whole number'],
    [['solve', 'job.yaml', '--resum'], 'Did you mean --resume'],
  ])('%j is bad input', async (args, message) => {
    expect(await workspace().run(args)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  test('ships the JSON Schema of its validator', () => {
    const shipped = readFileSync(new URL('../dist/job.schema.json', import.meta.url), 'utf8');
    expect(JSON.parse(shipped)).toEqual(JSON.parse(JSON.stringify(jobJsonSchema())));
  });
});
