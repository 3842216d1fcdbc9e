// What the report shows of one run.
import { bounds, mergeSurfaces } from '@scatterwave/geometry-patches';
import type { Solution, SurfaceField, TaskOptions } from '@scatterwave/helmholtz-solver';
import { patternSampling, type RunFields, type RunView, thinRun } from '@scatterwave/viewer';
import { hasRoom } from '../job/rooms.js';
import type { Scene } from '../job/scene.js';
import { SMOOTH_SAMPLES, tessellate } from '../results/parts.js';
import type { Task } from '../results/store.js';

/** The most points of a surface that a page draws. */
const SURFACE_POINTS = 150_000;

/** Thins each field as it is computed, so that only one is held at its full size. */
export class RunViews {
  readonly parts: RunView[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly task: Task,
  ) {}

  addCurves(fields: Pick<RunFields, 'farField' | 'monostatic' | 'points'>): void {
    this.parts.push(thinRun(fields, { share: this.task.curveShare }));
  }

  addPlane(plane: NonNullable<RunFields['planes']>[number]): void {
    const share = this.task.pictureShare / (this.scene.job.outputs.planes?.length ?? 1);
    if (share > 0) this.parts.push(thinRun({ planes: [plane] }, { share }));
  }

  /** The surface and the far-field pattern, which a report shows whatever the job's outputs. */
  async addOverview(solution: Solution, control: TaskOptions, known?: SurfaceField): Promise<void> {
    const share = this.task.pictureShare;
    if (share === 0 || solution.unknowns === 0) return;
    const wavelengths = (extentOf(this.scene) * solution.wavenumber) / (2 * Math.PI);
    const sampling = patternSampling(wavelengths, { share });
    const pattern = hasRoom(this.scene.job)
      ? undefined
      : { ...sampling, values: await solution.farField(sampling.directions, control) };
    // A few large patches need more samples to look smooth than their field does.
    const isCoarse = solution.unknowns < 2000 && patchesOf(this.scene).length < 40;
    const surface =
      known && !isCoarse
        ? known
        : await solution.surfaceField({
            ...control,
            samples: isCoarse ? SMOOTH_SAMPLES : undefined,
            maxPoints: Math.min(share * SURFACE_POINTS, affordablePoints(this.scene, solution)),
          });
    this.parts.push(thinRun({ surface, pattern }, { share }));
  }

  /** The bodies with no field on them, for a job that has only monostatic sweeps. */
  addBareSurface(): void {
    const share = this.task.pictureShare;
    const patches = patchesOf(this.scene);
    if (share > 0 && patches.length > 0)
      this.parts.push(thinRun({ surface: tessellate(patches) }, { share }));
  }
}

/** A point on a soft body costs a near-field evaluation, and the picture must cost less than the solve. */
function affordablePoints({ job }: Scene, { unknowns }: Solution): number {
  return job.bodies.some(({ boundary }) => boundary === 'soft')
    ? Math.max(20_000, 0.7 * unknowns)
    : Infinity;
}

const patchesOf = ({ bodies }: Scene) => bodies.flatMap(({ whole }) => whole.patches);

/** The longest side of the box around the bodies, or the distance to their images if that is more. */
function extentOf({ bodies, job: { plane } }: Scene): number {
  const { min, max } = bounds(mergeSurfaces(bodies.map(({ whole }) => whole)));
  const sides = max.map((end, axis) => end - min[axis]);
  if (!plane) return Math.max(...sides);
  const height = plane.normal.reduce(
    (sum, part, axis) => sum + part * ((part > 0 ? max : min)[axis] - plane.point[axis]),
    0,
  );
  return Math.max(...sides, (2 * height) / Math.hypot(...plane.normal));
}
