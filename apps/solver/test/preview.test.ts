import { expect, test } from 'vitest';
import { loadScene } from '../src/job/scene.js';
import { partsOf } from '../src/results/parts.js';
import { jobPreview, meshPreview, refusalPreview } from '../src/results/preview.js';
import { cubeObj, smallJob, workspace } from './helpers.js';

const { signal } = new AbortController();
const dataOf = (html) => JSON.parse(html.match(/id="report">(.*?)<\/script>/s)[1]);
const heightsOf = ({ points }) => [...new Set(points.filter((_, i) => i % 3 === 2))];

test('parts have the names, the conditions and the faces of their groups', async () => {
  const { write } = workspace();
  write('cube.obj', cubeObj);
  const bodies = [
    { file: 'cube.obj', boundary: 'hard', groups: { top: { velocity: 0.5 } } },
    { shape: 'cylinder', radius: 1, length: 2, translate: [5, 0, 0], boundary: 'hard' },
    { shape: 'sphere', radius: 1, translate: [9, 0, 0], boundary: 'soft', name: 'ball' },
  ];
  bodies[1].groups = { 3: 'soft' };
  const scene = await loadScene(write('job.yaml', { ...smallJob, bodies }), signal);
  const parts = partsOf(scene.bodies);
  expect(parts.map(({ name, boundary }) => [name, boundary])).toEqual([
    ['cube.obj (body 0), walls', 'hard'],
    ['cube.obj (body 0), top', { velocity: 0.5 }],
    ['cylinder (body 1), side', 'hard'],
    ['cylinder (body 1), top', 'hard'],
    ['cylinder (body 1), bottom', 'soft'],
    ['ball', 'soft'],
  ]);
  expect(heightsOf(parts[1])).toEqual([1]);
  for (const height of heightsOf(parts[4])) expect(height).toBeCloseTo(-1, 12);

  const page = dataOf(jobPreview(scene, [{ code: 'X', message: 'Mind the unit.' }]));
  expect(page.parts[1].boundary).toBe('velocity 0.5 m/s');
  expect(page.wavelengths[0]).toBeCloseTo(2 * Math.PI, 9);
  expect(page.notices).toEqual([{ message: 'Mind the unit.', isFault: false }]);
  const alone = dataOf(meshPreview('cube.obj', scene.bodies[0].mesh));
  expect(alone.parts.map(({ name }) => name)).toEqual(['cube.obj, walls', 'cube.obj, top']);
});

test('a refusal shows its defects, and another error has no page', async () => {
  const { write } = workspace();
  write('open.obj', cubeObj.replace('f 5 6 8 7', ''));
  const refusalOf = async (file) => {
    const job = write('job.yaml', { ...smallJob, bodies: [{ file, boundary: 'hard' }] });
    return refusalPreview(job, await loadScene(job, signal).catch((error) => error));
  };
  const { defects, notices } = dataOf(await refusalOf('open.obj'));
  expect(heightsOf({ points: defects.lines.flat() })).toEqual([1]);
  expect(notices).toEqual([{ message: expect.stringContaining('open.obj'), isFault: true }]);
  expect(await refusalOf('absent.obj')).toBeUndefined();
});

test("a solve's report has the parts, if the job gives groups their own conditions", async () => {
  const { solve, read } = workspace();
  const body = { shape: 'box', size: [1, 1, 1], boundary: 'hard', groups: { 'z+': 'soft' } };
  await solve({ ...smallJob, tolerance: 0.1, bodies: [body] });
  const { name, boundary } = dataOf(read('out', 'report.html')).parts[5];
  expect([name, boundary]).toEqual(['box, z+', 'sound-soft']);
});
