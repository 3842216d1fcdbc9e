import { surfaceOfParts } from '../surface.js';
import { repeatAboutZ, turnAboutZ } from '../transform.js';
import type { Interval, Patch, Surface } from '../types.js';
import { type Fin, finPatches, type Section } from './fin.js';
import { dome, revolve } from './revolve.js';

const HULL_RADIUS = 1.5;
const HUB_RADIUS = 0.4;

/** Where the parts of the hull meet along z, from the bow to the propeller's cap. */
const STATION = {
  bow: 10.89,
  shoulder: 7.6,
  bowPlanesAft: 5,
  sailAft: -0.6,
  taper: -7.5,
  sternFins: -13.3,
  sternFinsAft: -16.5,
  hub: -17.7,
  hubAft: -18.65,
  stern: -19.19,
};

const midbody = () => HULL_RADIUS;
const hub = () => HUB_RADIUS;

/** Level at both of its ends, so that it joins the midbody and the hub smoothly. */
function afterbody(z: number): number {
  const t = (STATION.taper - z) / (STATION.taper - STATION.hub);
  return HULL_RADIUS - (HULL_RADIUS - HUB_RADIUS) * t ** 3 * (4 - 3 * t);
}

/** Sections that change linearly from root to tip, each given by its leading and trailing z. */
const tapered =
  (root: Interval, tip: Interval, thickness: Interval) =>
  (span: number): Section => {
    const [leading, trailing] = [0, 1].map((k) => root[k] + span * (tip[k] - root[k]));
    return {
      z: (leading + trailing) / 2,
      y: 0,
      chord: leading - trailing,
      thickness: thickness[0] + span * (thickness[1] - thickness[0]),
      pitch: 0,
    };
  };

const quarterPanel = (aft: number, fore: number): Fin['panel'] => ({
  z: [aft, fore],
  halfAngle: Math.PI / 4,
  twist: 0,
});

const SAIL: Fin = {
  hull: midbody,
  panel: quarterPanel(STATION.sailAft, STATION.bowPlanesAft),
  section: tapered([4.05, 0.35], [3.8, 0.85], [0.95, 0.8]),
  tip: 2.79,
  filletSpan: 0.2,
  tipSpan: 0.25,
  filletWidth: 0.28,
};

const BOW_PLANE: Fin = {
  hull: midbody,
  panel: quarterPanel(STATION.bowPlanesAft, STATION.shoulder),
  section: tapered([7.05, 5.55], [6.6, 5.6], [0.36, 0.26]),
  tip: 3.19,
  filletSpan: 0.1,
  tipSpan: 0.12,
  filletWidth: 0.16,
};

const STERN_PLANE: Fin = {
  hull: afterbody,
  panel: quarterPanel(STATION.sternFinsAft, STATION.sternFins),
  section: tapered([-13.95, -15.9], [-14.85, -15.95], [0.42, 0.26]),
  tip: 2.7,
  filletSpan: 0.08,
  tipSpan: 0.11,
  filletWidth: 0.14,
};

const RUDDER: Fin = {
  ...STERN_PLANE,
  section: tapered([-13.95, -15.9], [-14.6, -15.95], [0.42, 0.3]),
  tip: 1.89,
  filletSpan: 0.14,
  tipSpan: 0.2,
};

const BLADES = 5;

const BLADE: Fin = {
  hull: hub,
  panel: { z: [STATION.hubAft, STATION.hub], halfAngle: Math.PI / BLADES, twist: 0.5 },
  section: (span) => ({
    z: (STATION.hub + STATION.hubAft) / 2 - 0.1 * span ** 2,
    y: -0.22 * span ** 2,
    chord: 0.48 + 0.5 * span - 0.3 * span ** 2,
    thickness: 0.17 - 0.05 * span,
    pitch: 0.45 + 1.1 * span - 0.45 * span ** 2,
  }),
  tip: 1.35,
  filletSpan: 0.07,
  tipSpan: 0.36,
  filletWidth: 0.06,
};

/** The four quarters of a ring of hull, towards +x, +y, -x and -y. */
const ring = (radius: (z: number) => number, aft: number, fore: number): Patch[] =>
  revolve((z) => [radius(z), z], { v: [aft, fore] });

/**
 * A submarine in [-3.2, 3.2] × [-1.9, 2.8] × [-19.2, 10.9] m, with its bow towards +z and its sail
 * towards +y. It is one closed surface with no sharp edge: every fin joins the hull by a fillet. The
 * groups are hull, sail, planes, rudders and propeller.
 */
export function submarine(): Surface {
  const { bow, shoulder, bowPlanesAft, sailAft, taper, sternFins, sternFinsAft, hubAft } = STATION;
  const upright = (patches: Patch[]) => turnAboutZ(patches, Math.PI / 2);
  const pair = (patches: Patch[]) => repeatAboutZ(patches, 2);
  const [sail, bowPlane, sternPlane, rudder, blade] = [
    SAIL,
    BOW_PLANE,
    STERN_PLANE,
    RUDDER,
    BLADE,
  ].map(finPatches);
  return surfaceOfParts({
    hull: [
      ...dome((height) => [HULL_RADIUS, shoulder + height * (bow - shoulder)]),
      ...pair(bowPlane.hull),
      ...ring(midbody, bowPlanesAft, shoulder).filter((_, quarter) => quarter % 2 === 1),
      ...upright(sail.hull),
      ...ring(midbody, sailAft, bowPlanesAft).filter((_, quarter) => quarter !== 1),
      ...ring(midbody, taper, sailAft),
      ...ring(afterbody, sternFins, taper),
      ...pair([...sternPlane.hull, ...upright(rudder.hull)]),
      ...ring(afterbody, STATION.hub, sternFinsAft),
    ],
    sail: upright(sail.fin),
    planes: pair([...bowPlane.fin, ...sternPlane.fin]),
    rudders: pair(upright(rudder.fin)),
    propeller: [
      ...repeatAboutZ([...blade.hull, ...blade.fin], BLADES),
      ...dome((height) => [HUB_RADIUS, hubAft + height * (STATION.stern - hubAft)]),
    ],
  });
}
