// The rules of a job whose fluid is inside a body, and the two ends of its duct.
import type { Group } from '@scatterwave/geometry-patches';
import type { PlacedBody } from './bodies.js';
import type { JobBody } from './body-schema.js';
import type { Fault } from './document.js';
import { describeUnknown, groupsMeant } from './groups.js';
import type { Job } from './schema.js';

/** An outlet reflects too little to matter if its impedance is within this share of ρc. */
const MATCHED = 0.01;

/** Beside a plane, an interior body is a recess. */
export const hasRoom = ({ bodies, plane }: Job): boolean =>
  !plane && bodies.some(({ interior }) => interior);

export const isFluid = (boundary: JobBody['boundary']): boolean =>
  typeof boundary === 'object' && 'fluid' in boundary;

/** Whether there is sound inside a body, so that others may lie within it. */
export const holdsSound = ({ interior, boundary }: JobBody): boolean =>
  !!interior || isFluid(boundary);

/** Whether `solution.groups()` is read. */
export const readsGroups = ({ outputs }: Job): boolean =>
  !!(outputs.groups || outputs.transmissionLoss);

export function* findRoomConflicts(job: Job): Generator<Fault> {
  for (const [index, { boundary, groups = {} }] of job.bodies.entries()) {
    const parts = Object.values(groups);
    if (parts.length === 0 || ![boundary, ...parts].some(isFluid)) continue;
    const message =
      'a fluid fills a whole body. Give it as the boundary, with no groups; a second body may lie within.';
    yield { path: ['bodies', index, 'groups'], message };
  }
  const [room, second] = job.bodies.flatMap(({ interior }, index) => (interior ? [index] : []));
  if (!hasRoom(job)) {
    if (!job.outputs.transmissionLoss) return;
    const message =
      'transmissionLoss needs a duct. Give its body "interior: true", and the job no plane.';
    yield { path: ['outputs', 'transmissionLoss'], message };
    return;
  }
  const because = `the fluid is inside bodies[${room}]`;
  if (second !== undefined) {
    const message = `${because} already. Solve one room at a time, or join the two into one surface.`;
    yield { path: ['bodies', second, 'interior'], message };
  }
  for (const key of ['farField', 'monostatic'] as const) {
    const message = `${because}, so there is no far field. Ask for points, planes, surface or groups in place of ${key}.`;
    if (job.outputs[key]) yield { path: ['outputs', key], message };
  }
  if (job.outputs.transmissionLoss && job.excitations.length > 0) {
    const message =
      'transmissionLoss is that of the sound from the inlet alone. Leave excitations out.';
    yield { path: ['excitations'], message };
  }
  if (job.excitations.some((excitation) => 'planeWave' in excitation)) {
    const message = `${because}, so no plane wave can come in. Give pointSources, or a wall with a velocity.`;
    yield { path: ['excitations'], message };
  }
}

/** The groups of the room that are the ends of the duct. */
export interface DuctEnds {
  body: number;
  inlet: number[];
  outlet: number[];
}

function boundaryOn(group: Group, { spec, surface }: PlacedBody): JobBody['boundary'] {
  const isMeant = ([key]: [string, unknown]) => groupsMeant(key, surface.groups).includes(group);
  return Object.entries(spec.groups ?? {}).find(isMeant)?.[1] ?? spec.boundary;
}

/** Nothing but empty lists if the job asks for no transmission loss. */
export function findDuctEnds(
  job: Job,
  bodies: PlacedBody[],
): { ends?: DuctEnds; faults: Fault[]; doubts: string[] } {
  const [faults, doubts]: [Fault[], string[]] = [[], []];
  const wanted = job.outputs.transmissionLoss;
  const body = bodies.findIndex(({ spec }) => spec.interior);
  if (!wanted || body < 0) return { faults, doubts };
  const room = bodies[body];
  const rhoC = job.medium.density * job.medium.soundSpeed;
  const [inlet, outlet] = (['inlet', 'outlet'] as const).map((end) => {
    const [key, path] = [String(wanted[end]), ['outputs', 'transmissionLoss', end]];
    const groups = groupsMeant(key, room.surface.groups);
    if (groups.length === 0) faults.push({ path, message: describeUnknown(key, room) });
    for (const boundary of groups.map((group) => boundaryOn(group, room))) {
      const given = typeof boundary === 'object' ? boundary : {};
      if (end === 'inlet') {
        const moves = 'velocity' in given && [given.velocity].flat().some(Boolean);
        if (!moves)
          faults.push({
            path,
            message: `the inlet ${key} does not move. Give that group a velocity.`,
          });
        continue;
      }
      const [re = 0, im = 0] = 'impedance' in given ? [given.impedance].flat().map(Number) : [];
      const remedy = `Give that group "impedance: ${Number(rhoC.toPrecision(6))}", which is ρc.`;
      if (!(re > 0)) faults.push({ path, message: `the outlet ${key} absorbs nothing. ${remedy}` });
      else if (Math.hypot(re - rhoC, im) > MATCHED * rhoC)
        doubts.push(
          `The outlet ${key} reflects, so the loss is not that of the duct alone. ${remedy}`,
        );
    }
    return groups.map(({ id }) => id);
  });
  return { ends: { body, inlet, outlet }, faults, doubts };
}
