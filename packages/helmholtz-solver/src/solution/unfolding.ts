// From the outcome on one side of the planes of symmetry to that of the whole model.

import { createGrid, type Grid } from '@scatterwave/rp-quadrature';
import { vectorAt } from '@scatterwave/support';
import { groupingOf } from '../fields/groups.js';
import type { Outcome, Side } from '../fields/outcome.js';
import type { Representation } from '../formulations/body-formulation.js';
import { restoreRepresentation } from '../formulations/catalogue.js';
import { kernelOf } from '../potentials/kernel.js';
import type { Layers } from '../potentials/layers.js';
import { Parts } from '../potentials/parts.js';
import { withImages } from '../problem/contact.js';
import { type Image, imagesOf, isReversed, isSymmetry, mapPoints } from '../problem/mirrors.js';
import type { Problem } from '../problem/problem.js';
import { twinsOf } from '../problem/symmetry.js';
import { complex, times } from '../support/complex.js';

function imageOf({ kind, standingWave: wave }: Representation, image: Image): Representation {
  return restoreRepresentation(
    kind,
    wave && {
      center: vectorAt(mapPoints(image, Float64Array.from(wave.center)), 0),
      amplitude: times(complex(image.sign), wave.amplitude),
    },
  );
}

const wholeGrids = new WeakMap<Grid, { readonly grid: Grid; readonly parts: Parts }>();

/** The outcome of `problem` with its images in the planes of symmetry written out. */
export function unfoldOutcome(outcome: Outcome, { interfaces }: Problem): Outcome {
  const { region, copies } = outcome.kernel;
  if (copies === 1) return outcome;
  const planes = region.mirrors.filter(isSymmetry);
  const images = imagesOf(planes);
  const { patches, nodes, orders } = outcome.grid;
  const count = patches.length;
  const create = () => {
    const grid = createGrid(withImages(patches, planes), {
      nodes,
      order: (_, i) => [orders[2 * (i % count)], orders[2 * (i % count) + 1]],
    });
    return { grid, parts: new Parts(grid, copies) };
  };
  const { grid, parts } = wholeGrids.get(outcome.grid) ?? create();
  wholeGrids.set(outcome.grid, { grid, parts });

  const copied = (density?: Float64Array) => {
    if (!density) return undefined;
    const whole = new Float64Array(2 * grid.size);
    parts.nodes.forEach((own, copy) => {
      const { sign } = images[copy];
      for (let i = 0; i < density.length; i++) whole[2 * own[i >> 1] + (i & 1)] = sign * density[i];
    });
    return whole;
  };
  const unfold = ({ single, double }: Layers) => ({
    single: copied(single),
    double: copied(double),
  });

  const [bodies, sides]: [Representation[], Side[]] = [[], []];
  const bodyOfCopy = interfaces.map((iface, i) => {
    const { twins, count: separate } = twinsOf(iface, planes);
    const first = bodies.length;
    for (let twin = 0; twin < separate; twin++) {
      bodies.push(imageOf(outcome.bodies[i], images[twins.indexOf(twin)]));
      sides.push(outcome.sides[i]);
    }
    return twins.map((twin) => first + twin);
  });
  const { checked, creaseAngles, bodyOfPatch, groups } = outcome;
  const mirrors = region.mirrors.filter((one) => !isSymmetry(one));
  const kernels = outcome.kernels.map((own) =>
    kernelOf({ ...own.region, mirrors }, own.wavenumber),
  );
  return {
    ...{ ...outcome, grid, bodies, sides, kernels, kernel: kernels[0] },
    bodyOfPatch: new Uint32Array(copies * count).map(
      (_, i) => bodyOfCopy[bodyOfPatch[i % count]][Math.floor(i / count)],
    ),
    creaseAngles: new Float64Array(4 * copies * count).map((_, i) => {
      const [copy, own] = [Math.floor(i / (4 * count)), i % (4 * count)];
      return creaseAngles[isReversed(copy) && own % 4 < 2 ? own ^ 1 : own];
    }),
    groups:
      groups &&
      groupingOf(
        images.flatMap(({ reflections }) =>
          Array.from(groups.ofPatch, (place, patch) => ({
            iface: interfaces[bodyOfPatch[patch]],
            id: groups.list[place]?.id,
            reflections,
          })),
        ),
      ),
    layers: unfold(outcome.layers),
    change: unfold(outcome.change),
    checked: checked && {
      residual: checked.residual * Math.sqrt(copies),
      gain: checked.gain / Math.sqrt(copies),
    },
  };
}
