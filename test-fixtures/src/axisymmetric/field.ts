// The scattered field Du - Sq, from its value u and its normal derivative q at the nodes.
import { add, type Complex, complex, multiply, phasor, scale } from '../complex.js';
import { incidentAt } from './incident.js';
import type { RingLayers } from './layers.js';
import { extentOf, footOn, type Segment, SKIN } from './outline.js';
import type { CoaxialCase, CoaxialField, Place } from './problem.js';

/** J₀ and J₁ by their power series, which is enough for the sizes that the kernel takes. */
function cylindricalBessel(x: number): [number, number] {
  let [j0, j1] = [0, 0];
  for (let n = 1, term = 1; Math.abs(term) > 1e-17; n++) {
    j0 += term;
    j1 += (term * x) / (2 * n);
    term *= (-x * x) / (4 * n * n);
  }
  return [j0, j1];
}

export function fieldOf(
  problem: CoaxialCase,
  segments: readonly Segment[],
  layers: RingLayers,
  values: readonly Complex[],
  fluxes: readonly Complex[],
): CoaxialField {
  const { wavenumber: k, bodies } = problem;
  const { nodes, panels, rule, single, double } = layers;
  const skin = SKIN * extentOf(bodies).size;

  function onSurface(segment: Segment, place: Place): Complex {
    if (segment.wall === 'soft') return scale(incidentAt(problem, place).value, -1);
    const { end, s } = footOn(segment, place);
    const index = panels.findLastIndex((panel) => panel.end === end && panel.start <= s);
    const { start, length, power } = panels[index];
    return rule
      .basis(((s - start) / length) ** (1 / power), new Float64Array(rule.order))
      .reduce(
        (sum, share, j) => add(sum, scale(values[index * rule.order + j], share)),
        complex(0),
      );
  }

  return {
    farField(cosine) {
      const sine = Math.sqrt(Math.max(0, 1 - cosine * cosine));
      return nodes.reduce((sum, { place: [r, z], normal, weight }, j) => {
        const [j0, j1] = cylindricalBessel(k * r * sine);
        const dipole = complex(-k * sine * normal[0] * j1, -k * cosine * normal[1] * j0);
        const strength = add(multiply(dipole, values[j]), scale(fluxes[j], -j0));
        return add(sum, scale(multiply(strength, phasor(-k * z * cosine)), (weight * r) / 2));
      }, complex(0));
    },
    scattered(place) {
      const touched = segments.find((segment) => footOn(segment, place).distance < skin);
      if (touched) return onSurface(touched, place);
      layers.aimAt(place);
      return values.reduce((sum, value, j) => {
        const ofValue = multiply(complex(double[2 * j], double[2 * j + 1]), value);
        const ofFlux = multiply(complex(-single[2 * j], -single[2 * j + 1]), fluxes[j]);
        return add(sum, add(ofValue, ofFlux));
      }, complex(0));
    },
  };
}
