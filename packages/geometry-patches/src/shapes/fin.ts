import { patchesFromFunction, type SurfaceFunction } from '../fit.js';
import type { Interval, Patch, Vec3 } from '../types.js';

/** A fin's section at one height, in metres. */
export interface Section {
  /** The middle of the chord, along the hull. */
  readonly z: number;
  /** The middle of the chord, across the hull. */
  readonly y: number;
  readonly chord: number;
  readonly thickness: number;
  /** The angle from +z to the chord, towards +y, in radians. */
  readonly pitch: number;
}

/** A fin that stands along +x on a hull of revolution about z. */
export interface Fin {
  /** The hull's radius, smooth over the whole `panel`. */
  readonly hull: (z: number) => number;
  /** The part of the hull that the fin replaces: a range of z, and the angle to each side. */
  readonly panel: { readonly z: Interval; readonly halfAngle: number; readonly twist: number };
  /** The section at a share of the span, from 0 at the root to 1 at the tip. */
  readonly section: (span: number) => Section;
  /** The x of the tip. */
  readonly tip: number;
  /** The shares of the span taken by the fillet at the root and by the rounding of the tip. */
  readonly filletSpan: number;
  readonly tipSpan: number;
  /** How far the fillet reaches over the hull. */
  readonly filletWidth: number;
}

/** How much thicker than an ellipse the section is at its nose, and thinner at its tail. */
const TEARDROP = 0.22;

/** The angle around the section, from its nose or its tail, at which the panel's patches meet. */
const PANEL_CORNER = 0.6;

const QUARTER_TURN = Math.PI / 2;

const mix = (from: number, to: number, t: number) => from + t * (to - from);

const fit = (f: SurfaceFunction) =>
  patchesFromFunction(f, { u: [0, 1], v: [0, 1], tolerance: 1e-12, maxDegree: 40 });

/** The y and z of the point (a, b) of the unit disc on a section, widened all round by `flare`. */
function onSection(section: Section, a: number, b: number, flare: number): [number, number] {
  const along = (section.chord / 2 + flare) * a;
  const across = ((section.thickness / 2) * (1 + TEARDROP * a) + flare) * b;
  const [cos, sin] = [Math.cos(section.pitch), Math.sin(section.pitch)];
  return [section.y + along * sin - across * cos, section.z + along * cos + across * sin];
}

/**
 * Maps the unit disc times the span onto the fin. The map is smooth and takes span 0 onto the hull,
 * so pieces that join smoothly before the map also do after it.
 */
function onFin(fin: Fin, a: number, b: number, span: number, flare = 0): Vec3 {
  const [rootY, rootZ] = onSection(fin.section(0), a, b, flare);
  const rootX = Math.sqrt(fin.hull(rootZ) ** 2 - rootY ** 2);
  return [mix(rootX, fin.tip, span), ...onSection(fin.section(span), a, b, flare)];
}

/** Four patches of hull, from the panel's border to the foot of the fillet. */
function collar(fin: Fin): Patch[] {
  const { z: ends, halfAngle, twist } = fin.panel;
  const corners = [
    { around: -PANEL_CORNER, angle: twist + halfAngle, z: ends[1] },
    { around: PANEL_CORNER, angle: twist - halfAngle, z: ends[1] },
    { around: Math.PI - PANEL_CORNER, angle: -twist - halfAngle, z: ends[0] },
    { around: Math.PI + PANEL_CORNER, angle: -twist + halfAngle, z: ends[0] },
    { around: 2 * Math.PI - PANEL_CORNER, angle: twist + halfAngle, z: ends[1] },
  ];
  return corners.slice(1).flatMap((to, k) =>
    fit((u, v) => {
      const from = corners[k];
      const around = mix(from.around, to.around, u);
      const foot = onFin(fin, Math.cos(around), Math.sin(around), 0, fin.filletWidth);
      const angle = mix(mix(from.angle, to.angle, u), Math.atan2(foot[1], foot[0]), v);
      const z = mix(mix(from.z, to.z, u), foot[2], v);
      return [fin.hull(z) * Math.cos(angle), fin.hull(z) * Math.sin(angle), z];
    }),
  );
}

/**
 * The panel of hull with its fin, in 16 patches with no sharp edge. The fin's leading edge, trailing
 * edge and tip, where it is most curved, lie on the borders of patches, where nodes cluster.
 */
export function finPatches(fin: Fin): { hull: Patch[]; fin: Patch[] } {
  const { filletSpan, filletWidth, tipSpan } = fin;
  const quarters = [0, 1, 2, 3].flatMap((quarter) => {
    const rim = (u: number): [number, number] => [
      Math.cos((quarter + u) * QUARTER_TURN),
      Math.sin((quarter + u) * QUARTER_TURN),
    ];
    const fillet = fit((u, v) => {
      const [cos, sin] = [Math.cos(v * QUARTER_TURN), Math.sin(v * QUARTER_TURN)];
      return onFin(fin, ...rim(u), filletSpan * (1 - cos), filletWidth * (1 - sin));
    });
    const wall = fit((u, v) => onFin(fin, ...rim(u), mix(filletSpan, 1 - tipSpan, v)));
    // Half an ellipsoid, with its poles on the leading and the trailing edge.
    const tip = fit((u, v) => {
      const [a, b] = rim(u);
      const rise = tipSpan * Math.abs(b) * Math.sin(v * QUARTER_TURN);
      return onFin(fin, a, b * Math.cos(v * QUARTER_TURN), 1 - tipSpan + rise);
    });
    return [...fillet, ...wall, ...tip];
  });
  return { hull: collar(fin), fin: quarters };
}
