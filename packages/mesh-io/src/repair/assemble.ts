import type { Group, Patch } from '@scatterwave/geometry-patches';
import { counted } from '@scatterwave/support';
import { checkFolds } from '../check/folds.js';
import { checkOverlaps } from '../check/overlaps.js';
import type { RawMesh } from '../faces.js';
import { frameOf, place } from '../planes.js';
import type { Steps } from '../steps.js';
import type { Mesh, Repair } from '../types.js';
import { metresPer } from '../units.js';
import { closeFaces } from './close.js';
import { setsInUse } from './group-sets.js';
import { omitGroups } from './omit.js';
import type { ClosingOptions } from './options.js';
import { orientFaces } from './orient.js';
import { buildPatches } from './patches.js';
import { nonOrientable, noVolume } from './refusals.js';
import { describeShells } from './shells.js';

/** Faces must cross by this fraction of the model to count; rounding in the file does less. */
const NOISE = 5e-7;

/** Repairs and checks the faces of a file, and turns them into a surface in metres. */
export function* assemble(
  raw: RawMesh,
  name: string,
  options: Pick<Mesh, 'format' | 'unit'> & ClosingOptions,
): Steps<Mesh> {
  const { format, unit, placement = [], weld = 0, omit = [] } = options;
  const metresPerUnit = metresPer(unit);
  const frame = frameOf(options, placement, metresPerUnit);
  const closed = yield* closeFaces(omitGroups(raw, omit, name), { name, frame, weld });
  const { faces } = closed;
  const orientation = orientFaces(faces, closed.twins, closed.links);
  if (orientation.conflicts.length > 0) throw nonOrientable(name, faces, orientation.conflicts);
  yield { stage: 'repair', fraction: 0.9 };
  const shells = describeShells(closed, orientation, frame, name);
  const sheet = shells.find(({ isSheet }) => isSheet);
  const { flipped } = orientation;
  let turned = 0;
  orientation.bodyOf.forEach((body, face) => {
    if (shells[body].isInverted) flipped[face] ^= 1;
    if (!raw.unoriented) turned += flipped[face];
  });

  yield { stage: 'repair', fraction: 1 };
  const { patches, bodyOf } = buildPatches(closed, orientation);
  checkFolds(patches, name);
  if (sheet) throw noVolume(name, faces, sheet.face);
  const nested = yield* checkOverlaps({
    name,
    patches,
    bodyOf,
    tolerance: Math.max(NOISE * closed.size, 3 * closed.gap),
    ground: frame.ground,
    isOpen: (body) => shells[body].isOpen,
  });
  if (nested && !raw.boundsVolume) throw nested.error;

  const isKept = (body: number) => !nested?.inner.has(body);
  const bodies = shells.filter((_, body) => isKept(body));
  const kept = patches.filter((_, i) => isKept(bodyOf[i]));
  const voids = shells.length - bodies.length;
  const repairs: Repair[] = [
    ...(raw.repairs ?? []),
    ...closed.repairs,
    {
      kind: 'flipped-faces',
      count: turned,
      message: `Turned ${counted(turned, 'face')} to point outward.`,
    },
    {
      kind: 'filled-voids',
      count: voids,
      message: `Ignored ${counted(voids, 'closed surface')} inside the volume mesh: the body is its outer boundary. If the mesh is of the fluid, export the inner surface alone.`,
    },
  ];
  for (const { coefficients } of metresPerUnit === 1 ? [] : kept) {
    for (let i = 0; i < coefficients.length; i++) coefficients[i] *= metresPerUnit;
  }
  const groups = groupsInUse(kept, raw);
  return {
    surface: place({ patches: kept, groups }, placement),
    groupSets: setsInUse(raw, new Set(groups.map(({ id }) => id))),
    format,
    unit,
    metresPerUnit,
    elements: orientation.bodyOf.filter((body, face) => isKept(body) && !closed.caps.has(face))
      .length,
    bodies: bodies.reduce((sum, body) => sum + body.copies, 0),
    area: bodies.reduce((sum, body) => sum + body.area, 0) * metresPerUnit ** 2,
    volume: bodies.reduce((sum, body) => sum + Math.abs(body.volume), 0) * metresPerUnit ** 3,
    repairs: repairs.filter(({ count }) => count > 0),
  };
}

function groupsInUse(patches: readonly Patch[], { groupNames }: RawMesh): Group[] {
  const ids = new Set<number>();
  for (const { group } of patches) if (group !== undefined) ids.add(group);
  return [...ids]
    .sort((a, b) => a - b)
    .map((id) => {
      const name = groupNames?.get(id);
      return name ? { id, name } : { id };
    });
}
