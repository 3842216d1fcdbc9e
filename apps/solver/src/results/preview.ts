// The pages that show a job or a mesh before any solve.
import { parse } from 'node:path';
import type { Surface } from '@scatterwave/geometry-patches';
import { MeshError } from '@scatterwave/mesh-io';
import { renderPreview } from '@scatterwave/viewer';
import { messageOf } from '../errors.js';
import type { JobWarning, Scene } from '../job/scene.js';
import { groupParts, partsOf } from './parts.js';

export function jobPreview(scene: Scene, warnings: readonly JobWarning[]): string {
  const { job, bodies, tones, points } = scene;
  return renderPreview({
    title: parse(scene.document.name).name,
    ...{ job, points, warnings },
    parts: partsOf(bodies),
    frequencies: tones.map(({ frequency }) => frequency),
  });
}

export function meshPreview(
  file: string,
  { surface, repairs }: { surface: Surface; repairs: readonly { message: string }[] },
): string {
  const { name, base } = parse(file);
  return renderPreview({ title: name, parts: groupParts(surface, base), warnings: repairs });
}

/** Undefined unless the error, or one of its causes, says where a surface is at fault. */
export function refusalPreview(file: string, error: unknown): string | undefined {
  let source = error;
  while (source instanceof Error && !(source instanceof MeshError)) source = source.cause;
  if (!(source instanceof MeshError) || !source.defects?.length) return undefined;
  const refusal = { message: messageOf(error), defects: source.defects };
  return renderPreview({ title: parse(file).name, refusal, unit: 'input units' });
}
