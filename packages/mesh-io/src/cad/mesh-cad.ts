import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatNumber, MeshError } from '../errors.js';
import type { RawMesh } from '../faces.js';
import { readGmshBySurface } from '../formats/gmsh.js';
import { limits } from '../limits.js';
import type { Plane } from '../planes.js';
import type { TaskOptions } from '../steps.js';
import type { CadFormat } from '../types.js';
import { type Assessment, assess, type Flaw, TARGET_ERROR } from './flaws.js';
import { GeoScripts } from './geo-script.js';
import { lostSurfaces, wantedFaces, withPhysicalGroups } from './groups.js';
import { cleanModel } from './model-file.js';
import { checkPleats } from './pleats.js';
import { joinTriangles } from './quads.js';
import { runGmsh } from './run-gmsh.js';
import { modelScript, overridesScript, strategies } from './scripts.js';
import { mendTips } from './tips.js';

export interface CadJob extends TaskOptions {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly format: CadFormat;
  /** Those that may close the model, in its coordinates. */
  readonly planes: readonly Plane[];
  readonly gmsh: string;
}

interface Attempt extends Assessment {
  readonly raw: RawMesh;
}

/** Runs Gmsh with these settings, and gives the mesh or the reason why there is none. */
type Mesher = (overrides: string, seconds: number) => Promise<Uint8Array | string>;

const MOST_ROUNDS = 8;
/** Well above the three or so that the tip of a cone keeps while it is refined. */
const MANY_FOLDS = 20;
/** Gmsh evaluates every flaw's size field at every point, so their number is capped. */
const MOST_FLAWS_A_ROUND = 300;

/** Meshes a CAD model with few curved patches: coarsely at first, then finer where it shows flaws. */
export async function meshCad(job: CadJob): Promise<RawMesh> {
  const folder = await mkdtemp(join(tmpdir(), 'scatterwave-'));
  try {
    const meshers = await prepareMeshers(job, folder);
    let best: Attempt | undefined;
    let failure: string | undefined;
    const plans = strategies.flatMap((strategy) => meshers.map((mesher) => ({ strategy, mesher })));
    for (const { strategy, mesher } of plans) {
      const result = await refine(job, mesher, strategy);
      if (typeof result === 'string') failure ??= result;
      else best = better(best, result);
      if (best?.flaws.length === 0) break;
    }
    if (!best) {
      const message = `Gmsh could not mesh ${job.path}: ${failure}. Open the file in Gmsh to see more, or export a mesh from the CAD program.`;
      throw new MeshError('GMSH_FAILED', message);
    }
    const repairs = [...(best.raw.repairs ?? [])];
    if (best.error > TARGET_ERROR) {
      const message = `The patches follow the model only to about ${formatNumber(best.error, 1)} of its volume. For more, mesh it yourself.`;
      repairs.push({ kind: 'coarse-mesh', count: best.flaws.length, message });
    }
    return { ...best.raw, repairs, unoriented: true };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function better(a: Attempt | undefined, b: Attempt): Attempt {
  return a && (a.folded - b.folded || a.error - b.error) <= 0 ? a : b;
}

async function refine(job: CadJob, mesher: Mesher, strategy: string): Promise<Attempt | string> {
  const flaws: Flaw[] = [];
  let best: Attempt | undefined;
  let folded = Infinity;
  let seconds: number = limits.gmshSeconds;
  for (let round = 0; ; round++) {
    job.onProgress?.({ stage: 'mesh', fraction: round / MOST_ROUNDS });
    const start = performance.now();
    const bytes = await mesher(overridesScript(strategy, flaws), seconds);
    if (typeof bytes === 'string') return best ?? bytes;
    // Gmsh can circle for ever on a face whose sizes vary. The next strategy then takes over.
    seconds = Math.min(limits.gmshSeconds, 30 + (30 * (performance.now() - start)) / 1000);

    const {
      surfaces,
      groupNames,
      repairs,
      faces: all,
    } = readGmshBySurface(bytes, `Gmsh's mesh of ${job.path}`);
    const { faces: triangles, wanted } = wantedFaces(all, surfaces, job.planes);
    const lost = lostSurfaces(triangles, surfaces, wanted, job.planes);
    if (lost.length > 0) {
      if (round > 0) return best ?? `its surface ${lost[0].surface} got no elements`;
      flaws.push(...lost);
      continue;
    }
    if (triangles.groups.length === 0) return 'the model has no surfaces';
    const faces = joinTriangles(mendTips(triangles));
    const assessment = assess(faces, flaws);
    const raw = {
      faces: withPhysicalGroups(faces, surfaces, job.path),
      groupNames,
      repairs,
    };
    best = better(best, { ...assessment, raw });
    // Folds that multiply as the elements shrink are not for want of elements.
    const isFolding = assessment.folded > Math.max(MANY_FOLDS, 2 * folded);
    if (isFolding) checkPleats(faces, job.path);
    folded = assessment.folded;
    const isDiverging =
      isFolding ||
      folded > MOST_FLAWS_A_ROUND ||
      assessment.error > Math.max(0.01, 10 * best.error);
    if (assessment.flaws.length === 0 || isDiverging || round + 1 === MOST_ROUNDS) return best;
    flaws.push(...assessment.flaws.slice(0, MOST_FLAWS_A_ROUND));
  }
}

/** IGES faces are loose, so they are first sewn. That spoils some spheres and surfaces of revolution. */
async function prepareMeshers(
  { path, bytes, format, gmsh, signal }: CadJob,
  folder: string,
): Promise<Mesher[]> {
  const [opening, overrides, output] = ['opening.geo', 'overrides.geo', 'model.msh'].map((file) =>
    join(folder, file),
  );
  const scripts = new GeoScripts(folder);
  let model = join(folder, `model.${format}`);
  if (format === 'geo') model = await scripts.prepare(path, bytes);
  // A copy has a harmless name, and no .opt script beside it for Gmsh to run.
  else await writeFile(model, cleanModel(bytes, format, path));
  const originals = [[model, path], ...scripts.originals];

  return (format === 'iges' ? [true, false] : [false]).map((isSewn) => async (script, seconds) => {
    await writeFile(opening, modelScript(format, model, isSewn));
    await writeFile(overrides, script);
    await rm(output, { force: true });
    const errors = await runGmsh({
      executable: gmsh,
      arguments: [opening, overrides, '-2', '-v', '1', '-format', 'msh41', '-o', output],
      folder,
      name: path,
      seconds,
      signal,
    });
    if (errors.length > 0)
      return originals
        .reduce((text, [copy, own]) => text.replaceAll(copy, () => own), errors[0])
        .slice(0, 500);
    return readFile(output).catch(() => 'it wrote no mesh');
  });
}
