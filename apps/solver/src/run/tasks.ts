import type { Scene } from '../job/scene.js';
import { radiates } from '../job/validate.js';
import type { Task } from '../results/store.js';

/** The most solves whose surface, planes and pattern a report shows. */
const PICTURED = 8;

/** Padded, so that the files sort in order. */
const padded = (index: number, count: number) =>
  String(index).padStart(String(count - 1).length, '0');

/** The runs of a job, frequency by frequency, in the order of the results. */
export function tasksOf({ job, tones }: Scene): Task[][] {
  const excitations = job.excitations.length || Number(radiates(job));
  const solves = tones.length * excitations;
  const count = Math.min(PICTURED, solves);
  const pictured = Array.from({ length: count }, (_, i) =>
    Math.round((i * (solves - 1)) / Math.max(1, count - 1)),
  );
  const curveShare = 1 / (solves + (job.outputs.monostatic ? tones.length : 0));

  return tones.map((_, tone) => {
    const lead = `f${padded(tone, tones.length)}`;
    const tasks: Task[] = Array.from({ length: excitations }, (_, excitation) => {
      const id = `${lead}-e${padded(excitation, excitations)}`;
      const pictureShare = pictured.includes(tone * excitations + excitation) ? 1 / count : 0;
      return { tone, excitation, id, suffix: solves > 1 ? `-${id}` : '', curveShare, pictureShare };
    });
    if (job.outputs.monostatic) {
      const pictureShare = Number(solves === 0 && tone === 0);
      tasks.push({
        tone,
        excitation: null,
        id: `${lead}-monostatic`,
        suffix: '',
        curveShare,
        pictureShare,
      });
    }
    return tasks;
  });
}
